"""Makes a notice's files one by one, with a plainer rendering in place of any that fails."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from typing import TypeVar

from django.db import Error as DatabaseError
from django.utils import translation

from notices.content.bare import bare_content
from notices.content.blocks import Content
from notices.content.document import compose
from notices.editions import Edition
from notices.models import Format
from notices.renderers import files, plain

logger = logging.getLogger(__name__)

T = TypeVar("T")
_PLAIN: dict[str, Callable[[Content], bytes]] = {
    Format.PDF: plain.pdf_bytes,
    Format.HTML: plain.html_bytes,
}


@dataclass
class Rendering:
    content: dict[str, Content] = field(default_factory=dict)
    # By language and format.
    files: dict[tuple[str, str], bytes] = field(default_factory=dict)
    # What did not come out as it should, and why.
    faults: list[str] = field(default_factory=list)


def salvage(edition: Edition, titles: dict[str, str], *, now: datetime, typeset: bool) -> Rendering:
    """A file for programs that fails is left out, since a partial one would be acted upon.

    ``typeset`` is false once setting the PDF may be what kills the process.
    """
    made = Rendering()

    def attempt(name: str, make: Callable[[], T]) -> T | None:
        try:
            return make()
        except DatabaseError:
            raise
        except Exception as error:
            logger.exception("Notice %s: %s failed", edition.number, name)
            made.faults.append(f"{name}: {type(error).__name__}: {error}"[:300])
            return None

    for language, title in titles.items():
        content = attempt(language, partial(compose, edition, language))
        content = made.content[language] = content or bare_content(edition, language, title)
        for kind in Format.values:
            name, body = f"{language}.{kind}", None
            if typeset or kind != Format.PDF:
                body = attempt(name, partial(files.file_of, kind, edition, content, now=now))
            else:
                made.faults.append(f"{name}: every earlier try was cut short")
            if body is None and kind in _PLAIN:
                with translation.override(language):
                    body = _PLAIN[kind](content)
            if body is not None:
                made.files[language, kind] = body
    return made
