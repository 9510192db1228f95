"""Turns a table into checked values, a batch at a time.

A batch is read a column at a time through caches, since a book repeats few distinct cells. Only a
batch that holds something odd is gone through row by row, with the same functions.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, ClassVar

from django.utils.translation import gettext as _

from adjustments.formats.tables import limits, table
from adjustments.formats.tables.cells import Broken, Cell, Row, is_blank
from adjustments.formats.tables.conventions import Conventions
from adjustments.formats.tables.layout import Layout
from adjustments.formats.tables.non_data_rows import Furniture, classify
from adjustments.formats.tables.options import Options
from adjustments.formats.tables.problems import BadRows, BadValue, Problem, Question, quoted
from common.refusals import Refused

CACHED_CELLS = 65_536
NOTES_KEPT = 20
_THOUSANDS = re.compile("[1-9][0-9]{0,2},[0-9]{3}")

Columns = dict[str, list[Any]]


class Reader:
    """One pass over one file. A subclass gives the layout and checks rows in ``combine``."""

    layout: ClassVar[Layout]

    def __init__(self, path: Path, options: Options | None = None) -> None:
        options = options or Options()
        self.path = path
        self.table = table.find(path, self.layout, options)
        self.conventions = Conventions(options, self.table.sheet.separator, self._survey)
        self.columns = [c for c in self.layout.columns if c.name in self.table.places]
        self.place = {name: places[0] for name, places in self.table.places.items()}
        self._read: dict[str, Callable[[Cell], Any]] = {
            c.name: lru_cache(CACHED_CELLS)(
                getattr(self.conventions, c.read) if isinstance(c.read, str) else c.read
            )
            for c in self.columns
        }
        self.rows, self.share = 0, 0.0
        self.sums: Counter[str] = Counter()
        self.problems: list[Problem] = []
        self._skipped: list[str] = []
        self._skipped_count = 0
        self._last_total: tuple[int, Row, int] | None = None

    def combine(self, values: Columns) -> Columns:
        """Check the cells of each row together, and give the columns that callers get."""
        raise NotImplementedError

    def finish(self) -> None:
        """Add the problems that only the whole file shows."""

    def batches(self) -> Iterator[tuple[Sequence[int], Columns]]:
        """The good rows with their numbers. Ends in a refusal if any row was bad."""
        for numbers, rows, share in self.table.batches():
            self.share = share
            try:
                good = [(numbers, self._count(self._convert(rows)))]
            except (BadValue, Question):
                good = list(self._one_by_one(numbers, rows))
            yield from good
            if len(self.problems) >= limits.BAD_ROWS:
                raise BadRows(self.problems, stopped=True)
        self.finish()
        if self.problems:
            raise BadRows(self.problems, stopped=len(self.problems) >= limits.BAD_ROWS)
        if not self.rows:
            raise Refused(_("The file has a header but no rows."), code="empty")

    def once_each(
        self, batches: Iterator[tuple[Sequence[int], Columns]], column: str
    ) -> Iterator[tuple[Sequence[int], Columns]]:
        """The batches, with a problem for each row that repeats a value of the column."""
        first: dict[Any, int] = {}
        for numbers, values in batches:
            for number, key in zip(numbers, values[column], strict=True):
                if first.setdefault(key, number) != number:
                    cause = _("It names the same contract as row %(row)s. Keep one row for each.")
                    self.problems.append(Problem(number, cause % {"row": first[key]}))
            yield numbers, values

    def notes(self) -> list[str]:
        """What was passed over, so that nothing is dropped unseen."""
        notes = list(self._skipped)
        if more := self._skipped_count - len(notes):
            notes.append(_("Further rows passed over: %(count)s.") % {"count": more})
        if ignored := self.table.ignored:
            notes.append(_("Columns not used: %(columns)s.") % {"columns": ", ".join(ignored[:20])})
        return notes

    def warnings(self) -> list[str]:
        if not self._last_total or not self.sums:
            return []
        number, row, rows_above = self._last_total
        if rows_above < self.rows or self._adds_up(row) is not False:
            return []
        return [
            _("The total in row %(row)s is not the sum of all rows. Check that none is missing.")
            % {"row": number}
        ]

    def _convert(self, rows: list[Row]) -> Columns:
        width, lengths = len(self.table.header), set(map(len, rows))
        if lengths != {width}:
            rows = [self._fitted(row) for row in rows]
        cells = list(zip(*rows, strict=True))
        values = {}
        for name, read in self._read.items():
            try:
                values[name] = list(map(read, cells[self.place[name]]))
            except BadValue as error:
                heading = quoted(self.table.header[self.place[name]])
                raise BadValue(
                    _("%(column)s: %(cause)s") % {"column": heading, "cause": error}
                ) from None
        return self.combine(values)

    def _fitted(self, row: Row) -> Row:
        width = len(self.table.header)
        spare = len(row) > width and all(not cell or is_blank(cell) for cell in row[width:])
        if spare and (len(row) in self._usual_lengths or not self._may_split_a_count(row)):
            return row[:width]
        # Some programs leave out empty cells at the end, but a row cut short looks the same.
        needed = (self.place[c.name] for c in self.columns if c.read == "count")
        if max(needed, default=0) < len(row) <= width and not isinstance(row[0], Broken):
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
        places = (self.place[c.name] for c in self.columns if c.read == "count")
        pairs = (row[place : place + 2] for place in places)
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

    def _count(self, values: Columns) -> Columns:
        self.rows += len(next(iter(values.values())))
        for column in self.columns:
            if column.read == "count":
                self.sums[column.name] += sum(values[column.name])
        return values

    def _one_by_one(
        self, numbers: Sequence[int], rows: list[Row]
    ) -> Iterator[tuple[Sequence[int], Columns]]:
        for number, row in zip(numbers, rows, strict=True):
            if not any(row):
                continue
            try:
                yield [number], self._count(self._convert([row]))
            except BadValue as error:
                if not self._passes_over(number, row):
                    self.problems.append(Problem(number, str(error)))
            except Question as question:
                if not self._passes_over(number, row):
                    question.message = str(Problem(number, question.message))
                    question.args = (question.message,)
                    raise

    def _passes_over(self, number: int, row: Row) -> bool:
        is_first = number == self.table.header_row + 1
        kind = classify(row, self.table, self.layout, is_first=is_first)
        if kind is None or (kind is Furniture.BARE_FIGURES and not self._adds_up(row)):
            return False
        if kind is Furniture.TOTAL:
            self._last_total = number, row, self.rows
        if kind not in {Furniture.BLANK, Furniture.HEADER}:
            self._skipped_count += 1
            if len(self._skipped) < NOTES_KEPT:
                text = quoted(" ".join(str(cell) for cell in row if not is_blank(cell)))
                self._skipped.append(
                    _("Row %(row)s was passed over as a total or a note: “%(text)s”.")
                    % {"row": number, "text": text}
                )
        return True

    def _adds_up(self, row: Row) -> bool | None:
        """Whether the row's quantities are the sums so far; None if it has none to compare."""
        try:
            stated = {name: self._read[name](row[self.place[name]]) for name in self.sums}
        except (BadValue, Question, IndexError):
            return None
        if not any(stated.values()):
            return None
        return all(total in {0, self.sums[name]} for name, total in stated.items())

    def _survey(self) -> Iterator[tuple[str, Cell]]:
        kinds = [(c.read, self.place[c.name]) for c in self.columns if isinstance(c.read, str)]
        seen: set[tuple[str, Cell]] = set()
        for _numbers, rows, _share in self.table.batches():
            found = {(kind, row[i]) for kind, i in kinds for row in rows if i < len(row)} - seen
            yield from found
            if len(seen) < CACHED_CELLS:
                seen |= found
