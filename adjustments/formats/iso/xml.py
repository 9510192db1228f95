"""XML read safely, and by local name, since namespaces and prefixes vary with the version."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from lxml import etree

from adjustments.engine.text import Text
from adjustments.formats.iso.message import MAX_QUOTED, Source, Unreadable

_DECLARATION = re.compile(r"<\?xml\s[^<>]*\?>")
_PATH_STARTS_BELOW = ("CorpActnNtfctn", "CorpActnCxlAdvc", "Document")


@dataclass(frozen=True)
class Node:
    element: Any
    lines_before: int

    def _wrap(self, element: Any) -> "Node | None":
        return None if element is None else Node(element, self.lines_before)

    @property
    def name(self) -> str:
        return str(self.element.tag.rpartition("}")[2])

    @property
    def namespace(self) -> str:
        return str(self.element.tag.rpartition("}")[0].lstrip("{"))

    @property
    def text(self) -> str:
        return str(self.element.text or "").strip()

    @property
    def line(self) -> int:
        return int(self.element.sourceline or 1) + self.lines_before

    @property
    def parent(self) -> "Node | None":
        return self._wrap(self.element.getparent())

    @property
    def previous(self) -> "Node | None":
        return self._wrap(self.element.getprevious())

    def is_inside(self, *names: str) -> bool:
        return next(self.element.iterancestors(*("{*}" + name for name in names)), None) is not None

    @property
    def children(self) -> list["Node"]:
        return [Node(child, self.lines_before) for child in self.element]

    @property
    def source(self) -> Source:
        names, node = [self.name], self.parent
        while node and node.name not in _PATH_STARTS_BELOW and node.parent:
            names.insert(0, node.name)
            node = node.parent
        leaves = (n for n in self.descendants(with_self=True) if n.text)
        raw = " ".join(f"{n.attribute('Ccy')} {n.text}".strip() for n in leaves)
        return Source("/".join(names)[-MAX_QUOTED:], self.line, raw[:MAX_QUOTED])

    def attribute(self, name: str) -> str:
        return str(self.element.get(name, "")).strip()

    def named(self, name: str) -> list["Node"]:
        return [Node(e, self.lines_before) for e in self.element.iterchildren("{*}" + name)]

    def descendants(self, *names: str, with_self: bool = False) -> list["Node"]:
        walk = self.element.iter if with_self else self.element.iterdescendants
        return [Node(e, self.lines_before) for e in walk(*("{*}" + name for name in names))]

    def first(self, path: str) -> "Node | None":
        return self._wrap(self.element.find("/".join("{*}" + name for name in path.split("/"))))

    def text_at(self, path: str) -> str:
        return node.text if (node := self.first(path)) else ""

    def require(self, name: str) -> "Node":
        if node := self.first(name):
            return node
        raise Unreadable(
            Text(
                "Line %(line)s: %(field)s is missing from %(place)s.",
                line=str(self.line),
                field=name,
                place=self.source.field,
            )
        )

    def serialised(self) -> str:
        return str(etree.tostring(self.element, encoding="unicode", with_tail=False))


def cut(text: str, first_line: int) -> Iterator[tuple[int, str]]:
    """The first line number and the text of each document, parted at XML declarations."""
    starts = [0, *(match.start() for match in _DECLARATION.finditer(text)), len(text)]
    line = first_line
    for start, end in pairwise(starts):
        if text[start:end].strip():
            yield line, text[start:end].rstrip()
        line += text.count("\n", start, end)


def parse(chunk: str, first_line: int) -> Node:
    """A root above the chunk's elements, of which there may be several in a row."""
    if doctype := re.search("<!(DOCTYPE|ENTITY)", chunk):
        line = first_line + chunk.count("\n", 0, doctype.start())
        raise Unreadable(
            Text("Line %(line)s: a DOCTYPE or an entity is not allowed.", line=str(line))
        )
    body = _DECLARATION.sub(lambda match: "\n" * match[0].count("\n"), chunk)
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        return Node(etree.fromstring(f"<file>{body}</file>", parser), first_line - 1)
    except etree.XMLSyntaxError as error:
        # The parser counts lines from the chunk's start, and knows of the root added above.
        cause = re.sub(r",? line [0-9]+(, column [0-9]+)?| and file\b", "", error.msg)
        raise Unreadable(
            Text(
                "Line %(line)s: the XML is not well formed (%(cause)s).",
                line=str(first_line - 1 + (error.lineno or 1)),
                cause=cause[:MAX_QUOTED],
            )
        ) from None
