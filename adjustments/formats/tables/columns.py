"""Where each of a table's columns gets its cells, and the function that reads one."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

from adjustments.formats.tables import captions, units
from adjustments.formats.tables.cells import Cell, Row, folded, is_blank
from adjustments.formats.tables.conventions import Conventions
from adjustments.formats.tables.layout import FIGURES, Column
from adjustments.formats.tables.saved_layouts import Rule
from adjustments.formats.tables.table import Table

CACHED_CELLS = 65_536


class _Remembered(dict[Cell, Any]):
    """What each cell was read as. It starts afresh when full, which makes it twice as quick as
    ``lru_cache``.
    """

    def __init__(self, read: Callable[[Cell], Any]) -> None:
        self.read = read

    def __missing__(self, cell: Cell) -> Any:
        if len(self) >= CACHED_CELLS:
            self.clear()
        value = self[cell] = self.read(cell)
        return value


class Source:
    """One column of one file. ``read`` goes through a cache, since a book repeats few cells."""

    def __init__(
        self, column: Column, table: Table, conventions: Conventions, beside: Sequence[Row]
    ) -> None:
        """``beside`` are the rows over and under the header that give units and no data."""
        self.column, self.table, self.conventions = column, table, conventions
        self.places = table.places.get(column.name, [])
        self.rule = table.saved.rules.get(column.name, Rule()) if table.saved else Rule()
        said = [row[p] for row in beside for p in self.places if p < len(row)]
        remarks = [f"({cell})" for cell in said if not is_blank(cell)]
        self.caption = " ".join([*(str(table.header[place]) for place in self.places), *remarks])
        self.read: Callable[[Cell], Any] = _Remembered(self._reading()).__getitem__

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
            self.check_unit(self.conventions.titles)
            read = partial(read, scale=rule.scale)
        if kind == "money":
            read = partial(read, name=self.column.name, unit=self.unit)
            if self._implies_decimals():
                self.conventions.implied.add(self.column.name)
        return (lambda cell: read(rule.translated(cell))) if rule.values else read

    def check_unit(self, said: captions.Captions) -> None:
        """Refuse figures that the heading, or a title or a footnote, counts in something else."""
        name, kind = self.column.name, str(self.column.read)
        if self.rule.scale or kind not in FIGURES:
            return
        if getattr(self.conventions.options, f"{name}_decimals", ""):
            return
        kind = "count" if kind == "net" or name == "position_limit" else kind
        if units.is_foreign(self.caption, kind):
            raise captions.needs_a_scale(self.caption)
        if self.column.read != "amount":
            said.check_unscaled(name if kind == "money" else kind)

    def is_recounted_by(self, header: Row) -> bool:
        """Whether a repeated header gives its figures another unit than the first one did."""
        if self.column.read not in FIGURES or self.rule.scale:
            return False
        caption = " ".join(str(header[place]) for place in self.places if place < len(header))
        kind = "count" if self.column.read == "net" else str(self.column.read)
        is_scaled = units.is_foreign(caption, kind) and not units.is_foreign(self.caption, kind)
        return is_scaled or units.named_in(caption) not in ("", self.unit)

    def _implies_decimals(self) -> bool:
        """Whether a title, its heading or that of an unused column says so."""
        beside = rf"{self.column.name}.*(?:decimal|divisor|denominator|scale)|^decimal"
        return bool(
            self.conventions.titles.implies_decimals
            or captions.IMPLIED.search(folded(self.caption))
            or any(re.search(beside, folded(heading)) for heading in self.table.ignored)
        )


def units_over(table: Table) -> Row:
    """The row over the header, if it holds nothing but units, each over its own column."""
    row = table.above[-1] if table.above else []
    filled = [units.plain(str(cell)) for cell in row if not is_blank(cell)]
    only_units = all(re.fullmatch(rf"\W*?(?:(?:in|en) )?(?:{units.NAMED}|p)\W*", t) for t in filled)
    return row if filled and only_units and is_blank(row[0]) else []


def units_row(table: Table) -> Row:
    """The row under the header, if it holds nothing but units."""
    row = next(table.rows(), [])
    filled = [str(cell).strip() for cell in row if not is_blank(cell)]
    bracketed = all(re.fullmatch(r"\(.*\)|\[.*\]", text) for text in filled)
    wordy = not any(re.search("[1-9]", text) for text in filled)
    first = min(map(min, table.places.values()))
    return row if bracketed or (wordy and (first >= len(row) or is_blank(row[first]))) else []
