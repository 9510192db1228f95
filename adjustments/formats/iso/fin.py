"""The SWIFT FIN envelope: cutting a file into messages, and a message into nested fields."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from adjustments.engine.text import Text
from adjustments.formats.iso.message import (
    MAX_FIELDS,
    MAX_QUOTED,
    Source,
    Unreadable,
    misplaced,
    too_long,
)

MAX_NESTING = 8

# The marks that open a message, in the order they come. One out of order opens the next message.
_MARKS = re.compile(
    r"(\{1:[FAL][0-9]{2})|(\{2:[IO][0-9]{3})|(\{4:)|(:16R:GENL\b)"
    r"|(?:(?<=[}\n-])|\A)(\$)(?=[ \t]*(?:[\n{]|:16R:|\Z))"
)
_SEPARATOR = 5
_FIELD = re.compile(r":([0-9]{2}[A-Z]?):(.*)")
_END = re.compile(r"-[ \t]*\}|^[ \t]*-?\}|^-[ \t]*\n?\Z", re.MULTILINE)
_FREE_TEXT = ("35", "70", "77", "94", "95")


# The sequences that each may stand in. Terms in a misplaced one would never be looked at.
_PARENTS = {
    **dict.fromkeys(["GENL", "USECU", "INTSEC", "CADETL", "CAOPTN", "ADDINFO"], ("",)),
    **dict.fromkeys(["SECMOVE", "CASHMOVE"], ("CAOPTN",)),
    "LINK": ("GENL",),
    "ACCTINFO": ("USECU",),
    "FIA": ("USECU", "SECMOVE", "CAOPTN", "INTSEC"),
}


@dataclass
class Field:
    tag: str
    line: int
    lines: list[str]

    @property
    def text(self) -> str:
        return "\n".join(self.lines)

    @property
    def qualifier(self) -> str:
        return self.lines[0][1:5] if self.lines[0].startswith(":") else ""

    @property
    def source(self) -> Source:
        name = f"{self.tag}::{self.qualifier}" if self.qualifier else self.tag
        return Source(name, self.line, " ".join(self.lines)[:MAX_QUOTED])


@dataclass
class Sequence:
    """What stands between a ``:16R:`` and its ``:16S:``."""

    name: str
    line: int
    fields: list[Field] = field(default_factory=list)
    children: list["Sequence"] = field(default_factory=list)

    def named(self, name: str) -> list["Sequence"]:
        return [child for child in self.children if child.name == name]

    def find(self, tag: str, qualifier: str = "") -> Field | None:
        found = (f for f in self.fields if f.tag.startswith(tag) and f.qualifier == qualifier)
        return next(found, None)

    def walk(self) -> Iterator[Field]:
        yield from self.fields
        for child in self.children:
            yield from child.walk()


def cut(text: str, first_line: int) -> Iterator[tuple[int, str]]:
    """Each message's first line number and text, less acknowledgements and banners."""
    line, position = first_line, 0
    for start, end in _spans(text):
        line, position = line + text.count("\n", position, start), start
        chunk = text[start:end].rstrip()
        if not chunk.startswith("{1:F21") and re.search(r"\{[124]:|:[0-9]{2}[A-Z]:", chunk):
            yield line, chunk


def _spans(text: str) -> Iterator[tuple[int, int]]:
    start, last = 0, _SEPARATOR
    for mark in _MARKS.finditer(text):
        rank = mark.lastindex or 0
        if rank == _SEPARATOR or rank <= last:
            yield start, mark.start()
            start = mark.end() if rank == _SEPARATOR else mark.start()
        last = rank
    yield start, len(text)


def header(chunk: str) -> tuple[str, str]:
    """The message type and the sender's BIC, where the headers give them."""
    kind = re.search(r"\{2:[IO]([0-9]{3})", chunk)
    # A delivered message names its sender in block 2; one yet to be sent, in block 1.
    pattern = r"\{2:O[0-9]{13}" if "{2:O" in chunk else r"\{1:F01"
    sender = re.search(pattern + "([A-Z0-9]{8})", chunk)
    return kind[1] if kind else "", sender[1] if sender else ""


def parse(chunk: str, first_line: int) -> Sequence:
    stack = [Sequence("", first_line)]
    for item in _fields(chunk, first_line):
        if item.tag == "16R":
            if len(stack) > MAX_NESTING:
                raise item.source.error(Text("sequences are nested too deeply."))
            stack[-1].children.append(Sequence(item.text, item.line))
            stack.append(stack[-1].children[-1])
        elif len(stack) == 1:
            raise item.source.error(Text("no sequence is open here; a 16R field is missing."))
        elif item.tag != "16S":
            stack[-1].fields.append(item)
        elif item.text == stack[-1].name:
            stack.pop()
        else:
            raise _unclosed(stack[-1])
    if len(stack) > 1:
        raise _unclosed(stack[-1])
    _check_nesting(stack[0])
    return stack[0]


def _check_nesting(parent: Sequence) -> None:
    for child in parent.children:
        source = Source("16R", child.line, child.name)
        if child.name not in _PARENTS:
            if any(item.tag.startswith(("22H", "35", "90", "92")) for item in child.walk()):
                raise source.error(Text("the standard has no such sequence, and it holds terms."))
        elif parent.name not in _PARENTS[child.name]:
            raise source.error(misplaced(parent.name, _PARENTS[child.name][0]))
        _check_nesting(child)


def _unclosed(sequence: Sequence) -> Unreadable:
    source = Source("16R", sequence.line, sequence.name)
    return source.error(Text("no 16S field closes this sequence."))


def _fields(chunk: str, first_line: int) -> list[Field]:
    before, opened, body = chunk.partition("{4:")
    if not opened:
        before, body = "", chunk
    first_line += before.count("\n")
    if end := _END.search(body):
        if (stray := body.find(":16R:", end.end())) > 0:
            source = Source("16R", first_line + body.count("\n", 0, stray), ":16R:")
            raise source.error(Text("this stands after the end of the message."))
        body = body[: end.start()]
    elif opened:
        last = str(first_line + body.count("\n"))
        raise Unreadable(
            Text("Line %(line)s: the message is cut short; block 4 has no end.", line=last)
        )
    fields: list[Field] = []
    for number, line in enumerate(body.split("\n"), first_line):
        if not (line := line.strip()):
            continue
        if match := _FIELD.fullmatch(line):
            if len(fields) == MAX_FIELDS:
                raise too_long(number)
            fields.append(Field(match[1], number, [match[2].strip()]))
        elif fields and fields[-1].tag.startswith(_FREE_TEXT) and not _like_a_tag(line):
            fields[-1].lines.append(line)
        else:
            raise Unreadable(
                Text(
                    "Line %(line)s, “%(raw)s”: a field must start with a tag such as :92D:.",
                    line=str(number),
                    raw=line[:MAX_QUOTED],
                )
            )
    return fields


def _like_a_tag(line: str) -> bool:
    """A damaged field after free text must not pass for one more line of that text."""
    return bool(
        re.match(r"[0-9]{2}[A-Za-z]?(?:::[A-Z]{4}/|:[A-Z]{4}//)|:[0-9]{2}[A-Za-z]?[ :]*:", line)
    )
