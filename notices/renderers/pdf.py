"""A notice as a PDF."""

import re
from datetime import datetime
from importlib import resources
from typing import Any

from django.template.loader import render_to_string

from notices.content.blocks import Content
from notices.models import Logo
from notices.renderers import html, typesetting

# A word too long for a line would run off the page, so it is given places to break.
_LONG_WORD = re.compile(r"[^ \n]{40}(?=[A-Za-z0-9/._=-])")


def pdf_bytes(content: Content, *, now: datetime | None) -> bytes:
    logo = Logo.objects.get(pk=content["logo"]) if content["logo"] else None
    data = _prepared(content) | {"logo": logo and list(bytes(logo.content))}
    # PDF/UA wants words for a logo, which a name of invisible characters does not give.
    data["organisation"] = data["organisation"].strip() or data["kind"]
    source = resources.files(__package__).joinpath("notice.typ").read_bytes()
    return typesetting.typeset(source, data, created=now)


def _prepared(data: Any) -> Any:
    if isinstance(data, str):
        return _LONG_WORD.sub("\\g<0>\u200b", typesetting.printable(data))
    if isinstance(data, list):
        return [_prepared(item) for item in data]
    if not isinstance(data, dict):
        return data
    prepared = {key: _prepared(value) for key, value in data.items()}
    if data.get("type") == "chart":
        context = {"chart": prepared, "font": "Libertinus Serif"}
        prepared["svg"] = render_to_string("notices/chart.html", context)
    if data.get("notice"):
        prepared["address"] = html.address_of(data["notice"])
    return prepared
