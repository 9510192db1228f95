"""Which encoding a text file is in."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from django.utils.translation import gettext as _

from adjustments.formats.tables import limits
from adjustments.formats.tables.options import ENCODINGS
from adjustments.formats.tables.problems import Question
from common.refusals import Refused

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_WESTERN_UTF8 = re.compile(
    rb"\xc3[\x80-\xbf]|\xc2[\xa0-\xbf]|\xe2[\x80\x82][\x80-\xbf]|\xef\xbb\xbf"
)
# Western text has no long run of accents, and none of the signs that DOS and Mac use for letters.
_NOT_WESTERN = re.compile(rb"[\x81-\x84\x86-\x89\x8d-\x90\x98\x9d]|[\xc0-\xff]{3}|[\xa1-\xff]{4}")


def _stray_bytes(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# An error handler for UTF-8, which reads what is not UTF-8 as Windows-1252.
STRAY_BYTES = "exdate-stray-bytes"
codecs.register_error(STRAY_BYTES, _stray_bytes)


def marked_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark says so."""
    return next((name for mark, name in _MARKS if start.startswith(mark)), None)


def detect(path: Path, chosen: str) -> tuple[str, str]:
    """The ``encoding`` and ``errors`` to open the file with."""
    with path.open("rb") as file:
        start = file.read(1024)
    wide = marked_encoding(start)
    if not wide and start.count(0) > len(start) // 4:
        wide = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    decoder, is_utf8 = codecs.getincrementaldecoder("utf-8")(), not wide
    for block in _blocks(path):
        if len(block) == limits.LINE_BYTES and b"\n" not in block and b"\r" not in block:
            raise Refused(
                _("A line is longer than %(limit)s bytes, so this is not a table.")
                % {"limit": limits.LINE_BYTES},
                code="too_large",
            )
        try:
            is_utf8 = is_utf8 and decoder.decode(block, final=not block) is not None
        except UnicodeDecodeError:
            is_utf8 = False
    # What cannot be decoded becomes U+FFFD, which is refused in the cell where it matters.
    if wide:
        return wide, "replace"
    if is_utf8 or chosen == "utf-8":
        return "utf-8-sig", "replace"
    if chosen:
        return chosen, "replace"
    return _western(path)


def _western(path: Path) -> tuple[str, str]:
    """Windows-1252, or UTF-8 with some of it pasted in. Any other code page must be named."""
    mixed, line, odd_line = False, 1, 0
    for block in _blocks(path, whole_lines=True):
        rest, found = _WESTERN_UTF8.subn(b"", block)
        mixed = mixed or bool(found)
        if odd := _NOT_WESTERN.search(rest):
            odd_line = line + rest.count(b"\n", 0, odd.start())
            break
        line += block.count(b"\n")
    if odd_line:
        raise Question(
            _("Line %(line)s is neither UTF-8 nor Windows-1252. Which encoding is the file in?")
            % {"line": odd_line},
            option="encoding",
            choices=[(name, str(label)) for name, label in ENCODINGS.items()],
        )
    return ("utf-8-sig", STRAY_BYTES) if mixed else ("cp1252", "replace")


def _blocks(path: Path, *, whole_lines: bool = False) -> Iterator[bytes]:
    with path.open("rb") as file:
        while block := file.read(limits.LINE_BYTES):
            yield block + file.readline(limits.LINE_BYTES) if whole_lines else block
    yield b""
