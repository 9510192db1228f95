"""Runs typst. Data goes in as JSON, so that nothing in it is ever read as markup."""

import json
import re
import unicodedata
from collections.abc import Iterator
from datetime import datetime
from functools import cache, lru_cache
from typing import Any

import typst
from django.conf import settings

# A text is tried in each style that a notice sets it in.
_PROBE = b"""#set document(title: "probe")
#set text(font: "Libertinus Serif", ligatures: false)
#let data = json(bytes(sys.inputs.data))
#if type(data) == str [
  #data #text(weight: "semibold", data) #text(weight: "bold", data) #text(style: "italic", data)
] else { image(bytes(data), alt: "probe", width: 1cm) }"""
# Whatever is outside the Latin letters and the signs that notices use.
_UNUSUAL = re.compile("[^\n\x20-\x7e\xa0-\xac\xae-\u017f–—‘’“”†•…€→−\u202f\u200b]")
_MOST_MARKS = 8
# Drafts and proofs have no date, so one that is made again is not set again.
_REMEMBERED, _LONGEST_REMEMBERED = 64, 100_000


@cache
def _fonts(*, installed: bool) -> typst.Fonts:
    """Typst's own come first, so that every machine makes the same document where it can."""
    if not installed:
        return typst.Fonts(include_system_fonts=False)
    return typst.Fonts(font_paths=[str(settings.EXDATE_HOME / "fonts")])


def typeset(source: bytes, data: Any, *, created: datetime | None = None) -> bytes:
    """A tagged PDF/UA file."""
    text = json.dumps(data, ensure_ascii=False)
    if created is None and len(text) <= _LONGEST_REMEMBERED:
        return _undated(source, text)
    return _compiled(source, text, created)


@lru_cache(_REMEMBERED)
def _undated(source: bytes, text: str) -> bytes:
    return _compiled(source, text, None)


def _compiled(source: bytes, text: str, created: datetime | None) -> bytes:
    fonts = _fonts(installed=bool(_UNUSUAL.search(text)))
    pdf = typst.Compiler(source, font_paths=fonts, sys_inputs={"data": text}).compile(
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
    if not _UNUSUAL.search(text):
        return text.replace("\u200b", "")
    return "".join(_stand_in(letter)[0] for letter in _letters(text))


def unprintable(text: str) -> list[str]:
    """The characters that would be shown by their codes."""
    letters = _letters(text) if _UNUSUAL.search(text) else ()
    return list(dict.fromkeys(c for letter in letters for c in _stand_in(letter)[1]))


def _letters(text: str) -> Iterator[str]:
    """Each visible character with the marks that it carries, which one font must draw together."""
    letter = ""
    for character in unicodedata.normalize("NFC", text):
        category = unicodedata.category(character)
        if category.startswith("M") and letter.strip() and len(letter) <= _MOST_MARKS:
            letter += character
        elif character.isspace() or category not in ("Cc", "Cf"):
            yield letter
            letter = " " if character.isspace() and _UNUSUAL.match(character) else character
    yield letter


@lru_cache(maxsize=8192)
def _stand_in(letter: str) -> tuple[str, str]:
    """What is printed for it, and the characters that are lost to codes."""
    if not _UNUSUAL.search(letter):
        return letter, ""
    assigned = not any(unicodedata.category(c).startswith("C") for c in letter)
    if assigned and _typesets(letter):
        return letter, ""
    kept, lost = _stand_in(letter[:-1])
    return f"{kept}[U+{ord(letter[-1]):04X}]", lost + letter[-1]


def _typesets(data: Any) -> bool:
    try:
        _compiled(_PROBE, json.dumps(data, ensure_ascii=False), None)
    except typst.TypstError:
        return False
    return True
