"""The columns that a kind of file has, and the names that they go by."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from adjustments.tabular.cells import Cell, Row, folded

_FILLERS = {"de", "d", "du", "des", "la", "le", "l", "of", "the", "en", "in"}


@dataclass(frozen=True)
class Column:
    name: str
    # A function, or the name of the method of Conventions that reads it.
    read: Callable[[Cell], Any] | Literal["day", "amount", "count"]
    # Other headings, parted by commas. Where a file has two of them, the earlier one wins.
    headings: str = ""
    # Whether a value here shows that a row is data, and not a total or a note.
    marks_data: bool = False


def _key(heading: str) -> str:
    words = re.findall("[a-z0-9]+", folded(heading.replace("°", "o")))
    return "".join(word for word in words if word not in _FILLERS)


@dataclass(frozen=True)
class Layout:
    columns: tuple[Column, ...]
    # The columns that a header still lacks, given those it has and whether it has unknown ones.
    missing: Callable[[Collection[str], bool], list[str]]

    @cached_property
    def _known(self) -> dict[str, tuple[str, int]]:
        return {
            _key(heading): (column.name, rank)
            for column in self.columns
            for rank, heading in enumerate([column.name, *column.headings.split(",")])
            if heading
        }

    def _recognise(self, heading: str) -> tuple[str, int] | None:
        bare = re.sub(r"\(.*?\)|\[.*?\]|\b(?:CAD|USD|EUR|GBP)\b", "", heading)
        if found := self._known.get(_key(heading)):
            return found
        if found := self._known.get(_key(bare)):
            return found[0], found[1] + 1
        # A heading in both languages, such as "Member / Membre".
        halves = [self._known.get(_key(half)) for half in re.split(r"[/\n|]| - ", bare)]
        names = {half[0] if half else None for half in halves}
        return halves[0] if len(names) == 1 else None

    def places(self, row: Row) -> dict[str, list[int]]:
        """Where each known column is, if the row is read as a header. Ties give several places."""
        found: dict[str, dict[int, list[int]]] = {}
        for place, cell in enumerate(row):
            if isinstance(cell, str) and 0 < len(cell) < 100 and (known := self._recognise(cell)):
                found.setdefault(known[0], {}).setdefault(known[1], []).append(place)
        return {name: ranks[min(ranks)] for name, ranks in found.items()}
