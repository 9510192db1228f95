"""Finds the table in a file: its format, its sheet or separator, and its header."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from django.conf import settings
from django.utils.translation import gettext as _

from adjustments.formats.tables import delimited, limits, workbook
from adjustments.formats.tables.cells import Row, Sheet, is_blank
from adjustments.formats.tables.layout import Layout
from adjustments.formats.tables.options import Options
from adjustments.formats.tables.problems import Question, quoted
from common.refusals import Refused


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header_row: int
    header: Row
    places: dict[str, list[int]]
    missing: list[str]

    @property
    def ignored(self) -> list[str]:
        used = {place for places in self.places.values() for place in places}
        return [quoted(c) for i, c in enumerate(self.header) if i not in used and not is_blank(c)]

    def batches(self) -> Iterator[tuple[Sequence[int], list[Row], float]]:
        """The rows below the header."""
        for numbers, rows, share in self.sheet.batches():
            if numbers[-1] > limits.ROWS + self.header_row:
                raise Refused(
                    _("The file has more than %(limit)s rows.") % {"limit": limits.ROWS},
                    code="too_large",
                )
            if numbers[0] <= self.header_row:
                above = sum(number <= self.header_row for number in numbers)
                numbers, rows = numbers[above:], rows[above:]
            if not self.sheet.separator:
                # A workbook leaves out empty cells, and a remark beside the table shifts nothing.
                width = len(self.header)
                rows = [row[:width] + [""] * (width - len(row)) for row in rows]
            if rows:
                yield numbers, rows, share


def check_size(size: int) -> None:
    if not size:
        raise Refused(_("The file is empty."), code="empty", field="file")
    if size > settings.EXDATE_MAX_UPLOAD_MB * limits.MEGABYTE:
        raise Refused(
            _("The file is larger than %(limit)s MB.") % {"limit": settings.EXDATE_MAX_UPLOAD_MB},
            code="too_large",
            field="file",
        )


def find(path: Path, layout: Layout, options: Options) -> Table:
    tables = [table for sheet in _sheets(path, options) if (table := _best_header(sheet, layout))]
    if not tables:
        raise Refused(
            _("No header row was found. It should name these columns: %(columns)s.")
            % {"columns": ", ".join(layout.missing([], False))},
            code="no_header",
        )
    whole = [table for table in tables if not table.missing]
    if len(whole) > 1 and whole[0].sheet.name:
        raise Question(
            _("Several sheets hold such a table: %(sheets)s. Which one is meant?")
            % {"sheets": ", ".join(quoted(table.sheet.name) for table in whole)},
            option="sheet",
            choices=[(table.sheet.name, table.sheet.name) for table in whole],
        )
    table = max(whole or tables, key=lambda table: len(table.places))
    if table.missing:
        message = _("The header in row %(row)s lacks these columns: %(columns)s.") % {
            "row": table.header_row,
            "columns": ", ".join(table.missing),
        }
        if table.ignored:
            unknown = ", ".join(table.ignored[:20])
            message += " " + _("These were not recognised: %(columns)s.") % {"columns": unknown}
        raise Refused(message, code="missing_column")
    if twice := [name for name, places in table.places.items() if len(places) > 1]:
        raise Refused(
            _("The header in row %(row)s has these columns twice: %(columns)s.")
            % {"row": table.header_row, "columns": ", ".join(twice)},
            code="repeated_column",
        )
    return table


def _sheets(path: Path, options: Options) -> Sequence[Sheet]:
    """The content decides the format, since files are often misnamed."""
    check_size(path.stat().st_size)
    with path.open("rb") as file:
        start = file.read(8)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise Refused(
            _("This is an old XLS workbook, or one with a password. Save it as XLSX or CSV."),
            code="unreadable",
        )
    if start.startswith((b"%PDF", b"\x1f\x8b", b"\x89PNG", b"\xff\xd8\xff", b"<?xml", b"<html")):
        raise Refused(_("The file is neither CSV nor XLSX."), code="unreadable")
    if not start.startswith(b"PK\x03\x04"):
        return delimited.readings(path, options)
    sheets = workbook.sheets(path)
    if not options.sheet:
        return [sheet for sheet in sheets if not sheet.hidden]
    if named := [sheet for sheet in sheets if sheet.name.casefold() == options.sheet.casefold()]:
        return named
    raise Question(
        _("The workbook has no sheet named “%(name)s”. Which one is meant?")
        % {"name": quoted(options.sheet)},
        option="sheet",
        choices=[(sheet.name, sheet.name) for sheet in sheets],
    )


def _best_header(sheet: Sheet, layout: Layout) -> Table | None:
    """The first row that names every column needed, or else the one that comes closest."""
    numbers, rows, _share = next(sheet.batches(), ([], [], 0))
    best = None
    for number, row in islice(zip(numbers, rows, strict=True), limits.ROWS_ABOVE_HEADER + 1):
        if len(places := layout.places(row)) < 2:
            continue
        header = row[: max(i for i, cell in enumerate(row) if not is_blank(cell)) + 1]
        has_unknown = sum(not is_blank(cell) for cell in header) > len(places)
        table = Table(sheet, number, header, places, layout.missing(places, has_unknown))
        if not table.missing:
            return table
        if not best or len(places) > len(best.places):
            best = table
    return best
