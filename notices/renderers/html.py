"""A notice as part of a page, and as a file that stands alone."""

import base64
from collections.abc import Mapping
from pathlib import Path

from django.conf import settings
from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

from notices.content.blocks import Block, Content
from notices.models import Logo, Notice


def address_of(notice_id: int) -> str:
    return settings.EXDATE_BASE_URL + Notice(pk=notice_id).get_absolute_url()


def data_address(logo_id: str | None) -> str:
    if not logo_id:
        return ""
    logo = Logo.objects.get(pk=logo_id)
    return f"data:image/{logo.format};base64,{base64.b64encode(logo.content).decode()}"


def fragment(
    content: Content, *, level: int = 2, base: str = "", most_rows: int | None = None
) -> SafeString:
    """``level`` is that of the title's heading, and ``base`` goes before links."""

    def ready(block: Block) -> Mapping[str, object]:
        if block["type"] != "table":
            return block
        rows = block["rows"][:most_rows]
        return {**block, "body": _rows(rows, block["words"]), "cut": len(block["rows"]) - len(rows)}

    context = {
        "doc": content,
        "sections": [{**s, "blocks": list(map(ready, s["blocks"]))} for s in content["sections"]],
        "logo": data_address(content["logo"]),
        "base": base,
        **{name: level + depth for depth, name in enumerate(("title", "section", "part"))},
    }
    with translation.override(content["language"]):
        return render_to_string("notices/body.html", context)


def html_bytes(content: Content) -> bytes:
    styles = Path(str(finders.find("css/notice.css"))).read_text(encoding="utf-8")
    body = fragment(content, level=1, base=settings.EXDATE_BASE_URL)
    context = {"doc": content, "body": body, "styles": mark_safe(styles)}
    return render_to_string("notices/file.html", context).encode()


def _rows(rows: list[list[str]], words: int) -> SafeString:
    """In Python, since a template takes a second over a few thousand series."""
    starts = ["<td>"] * words + ['<td class="num">'] * (len(rows[0]) - words)
    lines = (
        "".join(f"{start}{escape(cell)}</td>" for start, cell in zip(starts, row, strict=True))
        for row in rows
    )
    return mark_safe("".join(f"<tr>{line}</tr>\n" for line in lines))
