"""Turns a table into checked values, a batch at a time.

A batch is read a column at a time through caches, since a book repeats few distinct cells. Only a
batch that holds something odd is gone through row by row, with the same functions.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

from django.utils.translation import gettext as _

from adjustments.formats.tables import limits, saved_layouts, table
from adjustments.formats.tables.archives import Unpacked
from adjustments.formats.tables.captions import Captions
from adjustments.formats.tables.cells import Broken, Cell, Row, is_blank
from adjustments.formats.tables.columns import CACHED_CELLS, Source, units_over, units_row
from adjustments.formats.tables.conventions import Conventions
from adjustments.formats.tables.layout import Layout, key_of
from adjustments.formats.tables.non_data_rows import Furniture, classify
from adjustments.formats.tables.options import Options
from adjustments.formats.tables.problems import BadRows, BadValue, Problem, Question, quoted
from adjustments.formats.tables.row_shapes import Shapes
from adjustments.formats.tables.saved_layouts import SavedLayout
from common.refusals import Refused

NOTES_KEPT = 20

Columns = dict[str, list[Any]]


def _line(row: Row) -> str:
    return " ".join(str(cell) for cell in row if not is_blank(cell))


class Reader:
    """One pass over one file. A subclass gives the layout and checks rows in ``combine``."""

    layout: ClassVar[Layout]
    may_be_empty = False

    def __init__(
        self,
        path: Path,
        options: Options | None = None,
        layouts: Sequence[SavedLayout] | None = None,
    ) -> None:
        """``layouts`` are the saved ones that the file may be in; by default, those we ship."""
        options = options or Options()
        table.check_size(path.stat().st_size)
        self.file = Unpacked(path, options.part)
        self.table = self.find(options, saved_layouts.shipped() if layouts is None else layouts)
        if saved := self.table.saved:
            kept = {name: getattr(options, name) or value for name, value in saved.options.items()}
            options = replace(options, **kept, layout=saved.name, definition=saved.stored)
        # With these, the file reads the same whatever becomes of the saved layouts.
        self.options = options
        self.conventions = Conventions(options, self.table.sheet.separator, self._survey)
        over = units_over(self.table)
        titles = [_line(row) for row in self.table.above if row is not over]
        self.conventions.titles.read([self.table.sheet.name, *titles])
        named = {*self.table.places, *(saved.rules if saved else ())}
        self.columns = [c for c in self.layout.columns if c.name in named]
        # The first place of each column, or -1 for a constant.
        self.place = {c.name: self.table.places.get(c.name, [-1])[0] for c in self.columns}
        below = units_row(self.table) if self.table.header_row else []
        self.sources = {
            c.name: Source(c, self.table, self.conventions, [over, below]) for c in self.columns
        }
        self._shapes = Shapes(self.table, self.layout)
        self.restart()

    def find(self, options: Options, layouts: Sequence[SavedLayout]) -> table.Table:
        return table.find(self.file.path, self.layout, options, layouts)

    def restart(self) -> None:
        """Forget what a pass has found."""
        self.rows, self.share = 0, 0.0
        self.sums: Counter[str] = Counter()
        self.problems: list[Problem] = []
        self._skipped: list[str] = []
        self._skipped_count = self.filtered = 0
        self.footnotes = Captions()
        self._last_total: tuple[int, Row, int] | None = None

    def combine(self, values: Columns) -> Columns:
        """Check the cells of each row together, and give the columns that callers get."""
        raise NotImplementedError

    def wants(self, row: Row) -> bool:
        """Whether to read a row that a saved layout's filters have let through."""
        return True

    def finish(self) -> None:
        """Add the problems that only the whole file shows."""
        for source in self.sources.values():
            source.check_unit(self.footnotes)

    def batches(self) -> Iterator[tuple[Sequence[int], Columns]]:
        """The good rows with their numbers. Ends in a refusal if any row was bad."""
        for numbers, rows, share in self.table.batches():
            self.share = share
            if self.table.saved:
                self.filtered += len(rows)
                numbers, rows = self._shapes.filtered(numbers, rows, self.wants)
                self.filtered -= len(rows)
                if not rows:
                    continue
            try:
                good = [(numbers, self._count(self._convert(rows)))]
            except (BadValue, Question):
                good = list(self._one_by_one(numbers, rows))
            yield from good
            if len(self.problems) >= limits.BAD_ROWS:
                raise BadRows(self.problems, stopped=True, hint=self.table.way_out())
        self.finish()
        if self.problems:
            stopped = len(self.problems) >= limits.BAD_ROWS
            raise BadRows(self.problems, stopped=stopped, hint=self.table.way_out())
        if not self.rows and self.filtered:
            raise Refused(_("The layout passes over every row of the file."), code="empty")
        if not (self.rows or self.may_be_empty):
            raise Refused(_("The file has a header but no rows."), code="empty")

    def once_each(
        self, batches: Iterator[tuple[Sequence[int], Columns]], column: str, cause: str = ""
    ) -> Iterator[tuple[Sequence[int], Columns]]:
        """The batches, with a problem for each row that repeats a value of the column."""
        first: dict[Any, int] = {}
        cause = cause or _("It names the same contract as row %(row)s. Keep one row for each.")
        for numbers, values in batches:
            for number, key in zip(numbers, values[column], strict=True):
                if first.setdefault(key, number) != number:
                    self.problems.append(Problem(number, cause % {"row": first[key]}))
            yield numbers, values

    def notes(self) -> list[str]:
        """What was passed over, so that nothing is dropped unseen."""
        notes = list(self._skipped)
        if more := self._skipped_count - len(notes):
            notes.append(_("Further rows passed over: %(count)s.") % {"count": more})
        if self.file.name:
            notes.append(_("Read from “%(name)s” in the ZIP.") % {"name": quoted(self.file.name)})
        if sheets := ", ".join(map(quoted, self.table.other_sheets[:20])):
            notes.append(_("Sheets not read: %(sheets)s.") % {"sheets": sheets})
        if saved := self.table.saved:
            notes.append(_("Read with the layout “%(name)s”.") % {"name": saved.name})
        if self.filtered:
            notes.append(
                _("Rows that the layout passes over: %(count)s.") % {"count": self.filtered}
            )
        if values := ", ".join(self._shapes.passed_over):
            notes.append(_("Its filters passed over: %(values)s.") % {"values": values})
        if headings := self._headings_used():
            notes.append(_("Headings used: %(columns)s.") % {"columns": ", ".join(headings)})
        if ignored := self.table.ignored:
            notes.append(_("Columns not used: %(columns)s.") % {"columns": ", ".join(ignored[:20])})
        return notes

    def warnings(self) -> list[str]:
        if not self._last_total or not self.sums or self.filtered:
            return []
        number, row, rows_above = self._last_total
        if rows_above < self.rows or self._adds_up(row) is not False:
            return []
        return [
            _("The total in row %(row)s is not the sum of all rows. Check that none is missing.")
            % {"row": number}
        ]

    def _headings_used(self) -> list[str]:
        """Each column with its heading, unless the header has our own names and nothing else."""
        headings = {name: self.table.heading(name) for name in self.table.places}
        if not self.table.ignored and all(key_of(h) == key_of(n) for n, h in headings.items()):
            return []
        return [f"{name} ← {heading}" for name, heading in headings.items()]

    def _convert(self, rows: list[Row]) -> Columns:
        width, lengths = len(self.table.header), set(map(len, rows))
        if lengths != {width}:
            rows = [self._shapes.fitted(row) for row in rows]
        cells = list(zip(*rows, strict=True))
        values = {}
        for name, source in self.sources.items():
            try:
                values[name] = list(map(source.read, source.cells(cells)))
            except BadValue as error:
                if self.table.is_reports and isinstance(rows[0][0], Broken):
                    raise  # A whole report is at fault, and not one column.
                heading = self.table.heading(name)
                raise BadValue(
                    _("%(column)s: %(cause)s") % {"column": heading, "cause": error}
                ) from None
        return self.combine(values)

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
        if self.table.is_reports:
            return False  # Reports have no totals or notes among them.
        is_first = number == self.table.header_row + 1
        kind = classify(row, self.table, self.layout, is_first=is_first)
        if kind is None or (kind is Furniture.BARE_FIGURES and not self._adds_up(row)):
            return False
        if kind is Furniture.HEADER and any(s.is_recounted_by(row) for s in self.sources.values()):
            cause = _("It repeats the header with another unit. Send each table as its own file.")
            self.problems.append(Problem(number, cause))
        if kind is Furniture.TOTAL:
            self._last_total = number, row, self.rows
        if kind is Furniture.NOTE and not is_first:
            self.footnotes.read([_line(row)])
        if kind not in {Furniture.BLANK, Furniture.HEADER}:
            self._skipped_count += 1
            if len(self._skipped) < NOTES_KEPT:
                text = quoted(_line(row))
                self._skipped.append(
                    _("Row %(row)s was passed over as a total or a note: “%(text)s”.")
                    % {"row": number, "text": text}
                )
        return True

    def _adds_up(self, row: Row) -> bool | None:
        """Whether the row's quantities are the sums so far; None if it has none to compare."""
        try:
            stated = {
                name: self.sources[name].read(row[self.place[name]])
                for name in self.sums
                if self.place[name] >= 0
            }
        except (BadValue, Question, IndexError):
            return None
        if not any(stated.values()):
            return None
        return all(total in {0, self.sums[name]} for name, total in stated.items())

    def _survey(self) -> Iterator[tuple[str, Cell]]:
        kinds = [
            (c.read, self.place[c.name])
            for c in self.columns
            if isinstance(c.read, str) and len(self.table.places.get(c.name, [])) == 1
        ]
        seen: set[tuple[str, Cell]] = set()
        for _numbers, rows, _share in self.table.batches():
            found = {(kind, row[i]) for kind, i in kinds for row in rows if i < len(row)} - seen
            yield from found
            if len(seen) < CACHED_CELLS:
                seen |= found
