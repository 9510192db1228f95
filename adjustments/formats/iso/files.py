"""A file of messages, in either standard and any usual encoding."""

import re
from collections.abc import Iterator
from itertools import islice

from adjustments.engine.text import Text
from adjustments.formats.iso import mt564, seev
from adjustments.formats.iso.message import Message, Piece, Unreadable
from adjustments.formats.tables.encoding import STRAY_BYTES, marked_encoding

MAX_MEGABYTES = 10
MAX_BYTES = MAX_MEGABYTES * 1024 * 1024
MAX_MESSAGES = 2000

# Marks of files joined end to end, and the frames and padding of the DOS-PCC batch format.
_FRAMING = dict.fromkeys(map(ord, "\ufeff\u200b\x01\x03\x1a")) | {0xA0: " ", 0x0C: " "}
_XML_THEN_FIN = re.compile(r"</[\w:.-]{1,99}>[\s$]{0,99}(?=\{[124]:|:16R:GENL)")
_FIN_THEN_XML = re.compile(r"(?:\}|:16S:[A-Z]{1,16}(?:\n-)?)[\s$]{0,99}(?=<[?A-Za-z])")


def read(data: bytes) -> list[Piece]:
    """Every message in the file. A broken one takes its place without spoiling the others."""
    if len(data) > MAX_BYTES:
        raise Unreadable(
            Text("The file is larger than %(limit)s MB.", limit=str(MAX_MEGABYTES)),
            code="too_large",
        )
    text = _decode(data).replace("\r\n", "\n").replace("\r", "\n").translate(_FRAMING)
    if "\0" in text:
        line = str(text.count("\n", 0, text.index("\0")) + 1)
        raise Unreadable(Text("Line %(line)s: a NUL byte; this is not a text file.", line=line))
    pieces = list(islice(_pieces(text), MAX_MESSAGES + 1))
    if len(pieces) > MAX_MESSAGES:
        raise Unreadable(
            Text("The file holds more than %(limit)s messages.", limit=str(MAX_MESSAGES)),
            code="too_large",
        )
    if not pieces:
        raise Unreadable(Text("Line 1: the file holds no MT564, seev.031 or seev.039 message."))
    return _with_narratives(pieces)


def _with_narratives(pieces: list[Piece]) -> list[Piece]:
    """An MT568 adds its words to the file's MT564 about the same event, if there is one."""
    messages = [piece.content for piece in pieces if isinstance(piece.content, Message)]
    events = {(m.sender, m.event_reference): m for m in messages if m.standard == "MT564"}
    joined = set()
    for message in messages:
        main = message.event_reference and events.get((message.sender, message.event_reference))
        if main and message.standard == "MT568":
            main.narrative += message.narrative
            main.companions += 1
            joined.add(id(message))
    return [piece for piece in pieces if id(piece.content) not in joined]


def _pieces(text: str) -> Iterator[Piece]:
    """Each run of messages goes to the reader of its standard, which would pass over the other."""
    is_xml, start, line = text.lstrip().startswith("<"), 0, 1
    while start < len(text):
        change = (_XML_THEN_FIN if is_xml else _FIN_THEN_XML).search(text, start)
        end = change.end() if change else len(text)
        yield from (seev if is_xml else mt564).pieces(text[start:end], line)
        is_xml, start, line = not is_xml, end, line + text.count("\n", start, end)


def _decode(data: bytes) -> str:
    if encoding := marked_encoding(data):
        return data.decode(encoding, "replace")
    if re.match(rb"(?:[^\0]\0){4}", data):
        return data.decode("utf-16-le", "replace")
    if re.match(rb"(?:\0[^\0]){4}", data):
        return data.decode("utf-16-be", "replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Terms are ASCII, so a wrong code page can only spoil a name or a narrative.
        declared = re.match(
            rb"""\s*<\?xml[^>]*encoding=["'](iso-8859-[1-9]|iso-8859-15|windows-125[0-8])["']""",
            data,
            re.IGNORECASE,
        )
        if declared:
            return data.decode(declared[1].decode(), "replace")
        return data.decode("utf-8", STRAY_BYTES)
