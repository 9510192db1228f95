"""The columns that a kind of file has, and the names that they go by."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from adjustments.formats.tables.cells import Cell, Row, folded

_FILLERS = {"de", "d", "du", "des", "la", "le", "l", "of", "the", "en", "in"}
# These add nothing to the heading of a column of contracts, as in "Qté longue".
_MEASURES = {"position", "pos", "quantity", "qty", "quantite", "qte", "contract", "contrat", "nb"}
_LOOSE_RANK = 1000


@dataclass(frozen=True)
class Column:
    name: str
    # A function, or the name of the method of Conventions that reads it.
    read: Callable[[Cell], Any] | Literal["day", "amount", "count"]
    # Other headings, parted by commas. Where a file has two of them, the earlier one wins.
    headings: str = ""
    # Whether a value here shows that a row is data, and not a total or a note.
    marks_data: bool = False


def _words(heading: str) -> list[str]:
    words = re.findall("[a-z0-9]+", folded(heading.replace("°", "o")))
    return [word for word in words if word not in _FILLERS]


def _key(heading: str) -> str:
    return "".join(_words(heading))


def _loose_key(heading: str, column: Column) -> str:
    """The same for singular and plural, and for contracts with or without their measure."""
    idle = _MEASURES if column.read == "count" else ()
    singular = (
        word[:-1] if len(word) > 3 and word[-1] == "s" else word for word in _words(heading)
    )
    return "".join(word for word in singular if word not in idle)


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

    @cached_property
    def _loosely_known(self) -> dict[Column, set[str]]:
        return {
            column: {_loose_key(h, column) for h in [column.name, *column.headings.split(",")] if h}
            for column in self.columns
        }

    def _recognise(self, heading: str) -> tuple[str, int] | None:
        bare = re.sub(r"\(.*?\)|\[.*?\]|\b(?:CAD|USD|EUR|GBP)\b", "", heading)
        if found := self._known.get(_key(heading)):
            return found
        if found := self._known.get(_key(bare)):
            return found[0], found[1] + 1
        for column, keys in self._loosely_known.items():
            if _loose_key(bare, column) in keys:
                return column.name, _LOOSE_RANK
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
