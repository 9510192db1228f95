"""Where each of a table's columns gets its cells, and the function that reads one."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache, partial
from typing import Any

from django.utils.translation import gettext as _

from adjustments.formats.tables import units
from adjustments.formats.tables.cells import Cell, Row, is_blank
from adjustments.formats.tables.conventions import Conventions
from adjustments.formats.tables.layout import FIGURES, Column
from adjustments.formats.tables.problems import quoted
from adjustments.formats.tables.saved_layouts import Rule
from adjustments.formats.tables.table import Table
from common.refusals import Refused

CACHED_CELLS = 65_536


class Source:
    """One column of one file. ``read`` goes through a cache, since a book repeats few cells."""

    def __init__(self, column: Column, table: Table, conventions: Conventions, below: Row) -> None:
        """``below`` is the row under the header, if it gives units and no data."""
        self.column, self.table, self.conventions = column, table, conventions
        self.places = table.places.get(column.name, [])
        self.rule = table.saved.rules[column.name] if table.saved else Rule()
        under = [f"({below[p]})" for p in self.places if p < len(below) and not is_blank(below[p])]
        self.caption = " ".join([*(str(table.header[place]) for place in self.places), *under])
        self.read: Callable[[Cell], Any] = lru_cache(CACHED_CELLS)(self._reading())

    @cached_property
    def unit(self) -> str:
        """The unit that the heading states. A layout's scale says how to leave it behind."""
        return "" if self.rule.scale else units.named_in(self.caption)

    def cells(self, columns: Sequence[Sequence[Cell]]) -> Sequence[Cell]:
        """Its cells in a batch, given all of the batch's columns."""
        if len(self.places) == 1:
            return columns[self.places[0]]
        if not self.places:
            return [self.rule.constant] * len(columns[0])
        return list(map(self.rule.joined, *(columns[place] for place in self.places)))

    def _reading(self) -> Callable[[Cell], Any]:
        kind, rule = self.column.read, self.rule
        read: Callable[..., Any] = (
            getattr(self.conventions, kind) if isinstance(kind, str) else kind
        )
        if kind in FIGURES:
            self._check_unit()
            read = partial(read, scale=rule.scale)
        if kind == "money":
            read = partial(read, name=self.column.name, unit=self.unit)
        return (lambda cell: read(rule.translated(cell))) if rule.values else read

    def _check_unit(self) -> None:
        kind = self.column.read
        if self.rule.scale or kind == "amount":
            return
        if units.is_foreign(self.caption, to_contracts=kind != "money"):
            raise Refused(
                _(
                    "“%(heading)s” is counted in a unit that cannot be taken as it stands. A saved "
                    "layout can give the column a scale."
                )
                % {"heading": quoted(self.caption)},
                code="unknown_unit",
            )


def units_row(table: Table) -> Row:
    """The row under the header, if it holds nothing but units."""
    row = next(table.rows(), [])
    filled = [str(cell).strip() for cell in row if not is_blank(cell)]
    bracketed = all(re.fullmatch(r"\(.*\)|\[.*\]", text) for text in filled)
    wordy = not any(re.search("[1-9]", text) for text in filled)
    first = min(map(min, table.places.values()))
    return row if bracketed or (wordy and (first >= len(row) or is_blank(row[first]))) else []
