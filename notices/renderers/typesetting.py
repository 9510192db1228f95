"""Runs typst. Data goes in as JSON, so that nothing in it is ever read as markup."""

import json
import re
import unicodedata
from datetime import datetime
from functools import cache, lru_cache
from typing import Any

import typst

_PROBE = b"""#set document(title: "probe")
#set text(font: "Libertinus Serif")
#let data = json(bytes(sys.inputs.data))
#if type(data) == str [a#data] else { image(bytes(data), alt: "probe", width: 1cm) }"""
# Whatever is outside the Latin letters and the signs that notices use.
_UNUSUAL = re.compile("[^\n\x20-\x7e\xa0-\xac\xae-\u017f–—‘’“”†•…€→−]")


@cache
def _fonts() -> typst.Fonts:
    """Only those in typst's wheel, so that every machine makes the same document."""
    return typst.Fonts(include_system_fonts=False)


def typeset(source: bytes, data: Any, *, created: datetime | None = None) -> bytes:
    """A tagged PDF/UA file."""
    inputs = {"data": json.dumps(data, ensure_ascii=False)}
    compiler = typst.Compiler(source, font_paths=_fonts(), sys_inputs=inputs)
    pdf = compiler.compile(
        format="pdf",
        pdf_standards=["ua-1"],
        timestamp=int(created.timestamp()) if created else None,
    )
    assert isinstance(pdf, bytes)
    return pdf


def can_draw(picture: bytes) -> bool:
    return _typesets(list(picture))


def printable(text: str) -> str:
    """PDF/UA forbids a character that no font has, so such a one is shown by its code."""
    return _UNUSUAL.sub(lambda match: _stand_in(match[0]), text)


@lru_cache(maxsize=4096)
def _stand_in(character: str) -> str:
    category = unicodedata.category(character)
    if character.isspace():
        return " "
    if category in ("Cc", "Cf"):
        return ""
    known = not category.startswith("C") and _typesets(character)
    return character if known else f"[U+{ord(character):04X}]"


def _typesets(data: Any) -> bool:
    try:
        typeset(_PROBE, data)
    except typst.TypstError:
        return False
    return True
