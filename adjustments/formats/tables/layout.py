"""The columns that a kind of file has, and the names that they go by."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

from adjustments.formats.tables import units
from adjustments.formats.tables.cells import Cell, Row, folded

_FILLERS = {"de", "d", "du", "des", "la", "le", "l", "of", "the", "en", "in"}
# These add nothing to the heading of a column of contracts, as in "Qté longue".
_MEASURES = {"position", "pos", "quantity", "qty", "quantite", "qte", "contract", "contrat", "nb"}
_REMARK = re.compile(r"\(.*?\)|\[.*?\]")
_UNIT = re.compile(units.NAMED)
# A figure of another moment, or a movement, is never the close's own.
_NOT_THE_CLOSE = re.compile(
    r"(?<![a-z])(?:prev|prvs|prior|old(?![a-z])|yesterday|sod(?![a-z])|start|opening|change|chg"
    r"|veille|preced|anterieur|ancien|ouverture|variation|[tjd] ?- ?1)"
)
_OF_SHARE = re.compile("underl|sous.jacent")
# How Conventions reads a figure: contracts, signed contracts, an amount, an amount with its unit.
FIGURES = ("count", "net", "amount", "money")


@dataclass(frozen=True)
class Column:
    name: str
    # A function, or the name of the method of Conventions that reads it.
    read: Callable[[Cell], Any] | Literal["day", "count", "net", "amount", "money"]
    # Other headings, parted by commas. A semicolon starts a vaguer group, which yields to those
    # before it. The column's name is in the first group unless it is listed.
    headings: str = ""
    # Whether a value here shows that a row is data, and not a total or a note.
    marks_data: bool = False
    # A pattern for unknown headings that may be the column, and so rival a vague one.
    hint: str = ""
    # Whether a cell could belong to this column and no other, which settles two equal headings.
    is_telling: Callable[[Cell], bool] | None = None
    # Whether a cell says too much for its heading to yield to a more exact one.
    is_rival: Callable[[Cell], bool] | None = None
    # Only a saved layout can name it, since its headings mean too many things.
    by_layout: bool = False

    @property
    def groups(self) -> dict[str, int]:
        listed = {
            heading.strip(): rank
            for rank, group in enumerate(self.headings.split(";"))
            for heading in group.split(",")
            if heading.strip()
        }
        return {} if self.by_layout else {self.name: 0} | listed


class Candidate(NamedTuple):
    rank: int
    place: int
    # A remark in brackets may make the heading more exact than its rank says, or less.
    qualified: bool


def _words(heading: str) -> list[str]:
    words = re.findall(r"[^\W_]+", folded(heading.replace("°", "o")))
    return [word for word in words if word not in _FILLERS]


def key_of(heading: object) -> str:
    """The same for a heading in any case, spacing and punctuation."""
    return "".join(_words(str(heading)))


def _loose_key(heading: str, counts: bool) -> str:
    """The same for singular and plural, and for contracts with or without their measure."""
    idle = _MEASURES if counts else ()
    singular = (
        word[:-1] if len(word) > 3 and word[-1] == "s" else word for word in _words(heading)
    )
    return "".join(word for word in singular if word not in idle)


@dataclass(frozen=True)
class Layout:
    columns: tuple[Column, ...]
    # The columns that a header still lacks, given those it has and whether it has unknown ones.
    missing: Callable[[Collection[str], bool], list[str]]
    # What saved layouts call this kind of file.
    kind: str = ""

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @cached_property
    def _known(self) -> dict[str, tuple[Column, int]]:
        return {key_of(h): (c, rank) for c in self.columns for h, rank in c.groups.items()}

    @cached_property
    def _loosely_known(self) -> dict[Column, dict[str, int]]:
        return {
            column: {
                _loose_key(h, column.read == "count"): rank
                for h, rank in reversed(column.groups.items())
            }
            for column in self.columns
        }

    def _recognise(self, heading: str) -> tuple[Column, int, bool] | None:
        if found := self._known.get(key_of(heading)):
            return *found, False
        plain = _UNIT.sub("", folded(heading.replace("°", "o")))
        remarks, bare = " ".join(_REMARK.findall(plain)), _REMARK.sub("", plain)
        if _NOT_THE_CLOSE.search(remarks) or not (found := self._bare(bare)):
            return None
        return *found, len(key_of(remarks)) > 1

    def _bare(self, heading: str) -> tuple[Column, int] | None:
        if found := self._known.get(key_of(heading)):
            return found
        keys = {counts: _loose_key(heading, counts) for counts in (False, True)}
        for column, ranks in self._loosely_known.items():
            if (key := keys[column.read == "count"]) in ranks:
                return column, ranks[key]
        # A heading in both languages, such as "Member / Membre".
        halves = [self._known.get(key_of(half)) for half in re.split(r"[/\n|]| - ", heading)]
        names = {half[0].name if half else None for half in halves}
        return halves[0] if len(names) == 1 else None

    def candidates(self, row: Row) -> dict[str, list[Candidate]]:
        """The headings that could be each column, if the row is read as a header."""
        found: dict[str, list[Candidate]] = {}
        for place, cell in enumerate(row):
            if isinstance(cell, str) and 0 < len(cell) < 100 and (known := self._recognise(cell)):
                column, rank, qualified = known
                is_value = column.read == "count" and units.named_in(cell)  # as in "Long ($)"
                if not (is_value or (column.name == "price" and _OF_SHARE.search(folded(cell)))):
                    found.setdefault(column.name, []).append(Candidate(rank, place, qualified))
        return found

    def hinted(self, row: Row, name: str) -> list[int]:
        """The unknown headings that sound like the column."""
        if not (hint := self.by_name[name].hint):
            return []
        return [
            place
            for place, heading in enumerate(folded(str(cell)) for cell in row)
            if re.search(hint, heading)
            and not _NOT_THE_CLOSE.search(heading)
            and not self._recognise(heading)
        ]
