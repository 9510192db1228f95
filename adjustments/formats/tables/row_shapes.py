"""Rows that have more or fewer cells than their header, and rows that a layout leaves out."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache, partial

from django.utils.translation import gettext as _

from adjustments.formats.tables.cells import Broken, Cell, Row, is_blank
from adjustments.formats.tables.columns import CACHED_CELLS
from adjustments.formats.tables.layout import Layout
from adjustments.formats.tables.problems import BadValue, quoted
from adjustments.formats.tables.saved_layouts import Filter
from adjustments.formats.tables.table import Table

_THOUSANDS = re.compile("-?[1-9][0-9]{0,2},[0-9]{3}")


class Shapes:
    def __init__(self, table: Table, layout: Layout) -> None:
        self.table = table
        self._counts = [
            places[0]
            for name, places in table.places.items()
            if layout.by_name[name].read in ("count", "net")
        ]
        # The first few values for which a filter has passed a row over.
        self.passed_over: list[str] = []
        at = table.saved.places(table.header) if table.saved else {}
        self._filters = [
            (at[each.heading][0], lru_cache(CACHED_CELLS)(partial(self._passes, each)))
            for each in (table.saved.filters if table.saved else ())
        ]
        self._last_needed = max([0, *self._counts, *(place for place, _passes in self._filters)])

    def filtered(
        self, numbers: Sequence[int], rows: list[Row], is_wanted: Callable[[Row], bool]
    ) -> tuple[list[int], list[Row]]:
        """The rows that the layout's filters let through. ``is_wanted`` sees only whole ones."""
        kept = [place for place, row in enumerate(rows) if self._keeps(row, is_wanted)]
        return [numbers[place] for place in kept], [rows[place] for place in kept]

    def _passes(self, rule: Filter, cell: Cell) -> bool:
        if not (passes := rule.passes(cell)) and len(self.passed_over) < 20:
            self.passed_over.append(f"{quoted(rule.heading)} “{quoted(cell)}”")
        return passes

    def _keeps(self, row: Row, is_wanted: Callable[[Row], bool]) -> bool:
        if not any(row):
            return True
        width = len(self.table.header)
        # In a row that is too long, any cell but the first may have shifted.
        sure = 1 if any(row[width:]) else len(row)
        if not all(passes(row[place]) for place, passes in self._filters if place < sure):
            return False
        return sure < width or is_wanted(row)

    def fitted(self, row: Row) -> Row:
        width = len(self.table.header)
        spare = len(row) > width and all(not cell or is_blank(cell) for cell in row[width:])
        if spare and (len(row) in self._usual_lengths or not self._may_split_a_count(row)):
            return row[:width]
        # Some programs leave out empty cells at the end, but a row cut short looks the same.
        if self._last_needed < len(row) <= width and not isinstance(row[0], Broken):
            return row + [""] * (width - len(row))
        if row and isinstance(row[0], Broken):
            raise BadValue(row[0].cause)
        if len(row) > width:
            cause = _(
                "It has %(found)s cells where the header has %(width)s. A value that holds the "
                "separator needs quotation marks."
            )
        else:
            cause = _("It has %(found)s cells where the header has %(width)s. Is it cut short?")
        raise BadValue(cause % {"found": len(row), "width": width})

    def _may_split_a_count(self, row: Row) -> bool:
        """An unquoted 1,200 long before an empty short looks like 1 long and 200 short."""
        pairs = (row[place : place + 2] for place in self._counts)
        return self.table.sheet.separator == "," and any(
            _THOUSANDS.fullmatch(",".join(map(str, pair))) for pair in pairs
        )

    @cached_property
    def _usual_lengths(self) -> set[int]:
        """How many cells the header has, spare ones too, and the first rows that leave no doubt."""
        numbers, rows, _share = next(self.table.sheet.batches())
        return {
            len(row)
            for number, row in zip(numbers, rows, strict=True)
            if number >= self.table.header_row and not self._may_split_a_count(row)
        }
