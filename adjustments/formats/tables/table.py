"""Finds the table in a file: its sheet or separator, its header, and which column is which."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import Path

from django.conf import settings
from django.utils.translation import gettext as _

from adjustments.formats.tables import limits, saved_layouts, sheets
from adjustments.formats.tables.cells import Row, Sheet, is_blank
from adjustments.formats.tables.layout import Candidate, Layout
from adjustments.formats.tables.options import Options
from adjustments.formats.tables.problems import Question, quoted
from adjustments.formats.tables.rivals import Rivals
from adjustments.formats.tables.saved_layouts import SavedLayout
from common.refusals import Refused

Top = list[tuple[int, Row]]


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header_row: int
    header: Row
    # The columns that come from the file. One that a saved layout joins has several places.
    places: dict[str, list[int]]
    missing: list[str] = field(default_factory=list)
    above: list[Row] = field(default_factory=list)
    saved: SavedLayout | None = None
    # The names of the workbook's other visible sheets that hold anything.
    other_sheets: list[str] = field(default_factory=list)

    @property
    def is_reports(self) -> bool:
        """Whether its rows are made from messages, and so have no titles or totals among them."""
        return not (self.header_row or self.saved)

    @property
    def ignored(self) -> list[str]:
        used = {place for places in self.places.values() for place in places}
        if self.saved:
            used.update(chain.from_iterable(self.saved.places(self.header).values()))
        return [quoted(c) for i, c in enumerate(self.header) if i not in used and not is_blank(c)]

    def heading(self, name: str) -> str:
        return " + ".join(quoted(self.header[place]) for place in self.places.get(name, [])) or name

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

    def rows(self) -> Iterator[Row]:
        return (row for _numbers, rows, _share in self.batches() for row in rows)

    def way_out(self) -> str:
        """What to add to a refusal that a heading may be behind."""
        if self.saved or not self.ignored:
            return ""
        unknown = ", ".join(self.ignored[:20])
        return " " + _("These were not recognised: %(columns)s.") % {"columns": unknown} + _offer()

    def lacking(self, missing: list[str]) -> Refused:
        message = _("The header in row %(row)s lacks these columns: %(columns)s.")
        message %= {"row": self.header_row, "columns": ", ".join(missing)}
        way_out = self.way_out() or ("" if self.saved else _offer())
        return Refused(message + way_out, code="missing_column")


def _offer() -> str:
    return " " + _("A saved layout can say which column is which.")


def check_size(size: int) -> None:
    if not size:
        raise Refused(_("The file is empty."), code="empty", field="file")
    if size > settings.EXDATE_MAX_UPLOAD_MB * limits.MEGABYTE:
        raise Refused(
            _("The file is larger than %(limit)s MB.") % {"limit": settings.EXDATE_MAX_UPLOAD_MB},
            code="too_large",
            field="file",
        )


def tops(path: Path, options: Options) -> list[tuple[Sheet, Top]]:
    """Each sheet with the numbered rows among which its header must be."""
    found = []
    for sheet in sheets.of(path, options):
        numbers, rows, _share = next(sheet.batches(), ([], [], 0))
        top = islice(zip(numbers, rows, strict=True), limits.ROWS_ABOVE_HEADER + 1)
        found.append((sheet, list(top)))
    return found


def find(path: Path, layout: Layout, options: Options, known: Sequence[SavedLayout]) -> Table:
    """``known`` are the saved layouts that the file may be in, or that the options may name."""
    found = tops(path, options)
    known = [each for each in known if each.kind == layout.kind]
    saved = _saved_layout(known, options, found)
    tables = [
        table
        for sheet, top in found
        if (table := _by_layout(sheet, top, saved) if saved else _by_headings(sheet, top, layout))
    ]
    if not saved and all(table.missing for table in tables):
        _suggest(known, found)
    if not tables and saved and saved.headerless:
        message = _("No row has the %(count)s columns of the layout “%(name)s”.")
        raise Refused(
            message % {"count": len(saved.headings), "name": saved.name}, code="no_header"
        )
    if not tables:
        wanted = saved.needs if saved else layout.missing([], False)
        message = _("No header row was found. It should name these columns: %(columns)s.")
        message %= {"columns": ", ".join(map(quoted, wanted))}
        raise Refused(message + ("" if saved else _unknown_header(found)), code="no_header")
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
        raise table.lacking(table.missing)
    others = [sheet.name for sheet, top in found if top and sheet.name != table.sheet.name]
    table = replace(table, other_sheets=others)
    rivals = Rivals(layout, table.header, table.rows, options)
    candidates = layout.candidates(table.header)
    if saved:
        _check_once_each(table, saved)
        candidates = _unmentioned_currency(table, saved, candidates.get("currency", []))
    places = {n: [rivals.settle(n, each, table.header_row)] for n, each in candidates.items()}
    return replace(table, places=table.places | places)


def _unmentioned_currency(
    table: Table, saved: SavedLayout, found: list[Candidate]
) -> dict[str, list[Candidate]]:
    """The currency of prices holds although a layout leaves it out, unless it scales them."""
    price = saved.rules.get("price")
    if not price or price.scale or "currency" in saved.rules:
        return {}
    used = set(chain.from_iterable(table.places.values()))
    found = [each for each in found if each.place not in used]
    return {"currency": found} if found else {}


def likeliest_header(found: list[tuple[Sheet, Top]]) -> tuple[Top, int]:
    """A sheet's top and a place in it: the first row with the most cells that start as words."""
    scored = (
        (sum(isinstance(c, str) and c.strip(" #")[:1].isalpha() for c in row), -order, -place)
        for order, (_sheet, top) in enumerate(found)
        for place, (_number, row) in enumerate(top)
    )
    words, order, place = max(scored, default=(0, 0, 0))
    return (found[-order][1], -place) if words > 1 else ([], 0)


def widest(found: list[tuple[Sheet, Top]]) -> Top:
    """The top of the sheet, or of the way to split a text, that has the most cells."""
    return max(
        (top for _sheet, top in found), key=lambda top: sum(len(r) for _n, r in top), default=[]
    )


def _suggest(known: list[SavedLayout], found: list[tuple[Sheet, Top]]) -> None:
    """Some of a layout's headings, or its count of columns, is too little to choose it by."""
    fitting = [
        saved.name
        for saved in known
        if any((table := _by_layout(*each, saved)) and not table.missing for each in found)
    ]
    if fitting:
        raise Question(
            _("The headings are not understood. Is the file in one of these saved layouts?"),
            option="layout",
            choices=[(name, name) for name in fitting],
        )


def _unknown_header(found: list[tuple[Sheet, Top]]) -> str:
    top, place = likeliest_header(found)
    return Table(found[0][0], *top[place], {}).way_out() if top else ""


def _saved_layout(
    known: list[SavedLayout], options: Options, found: list[tuple[Sheet, Top]]
) -> SavedLayout | None:
    if options.definition:
        return saved_layouts.from_json(json.loads(options.definition))
    if options.layout:
        return saved_layouts.named(options.layout, known)
    rows = [row for _sheet, top in found for _number, row in top]
    fitting = [
        saved
        for saved in known
        if not saved.headerless
        and any(len(row) >= len(saved.headings) and saved.is_header(row) for row in rows)
    ]
    # A desk's own way with a file comes before the one that we ship.
    fitting = [saved for saved in fitting if saved not in saved_layouts.shipped()] or fitting
    if len(fitting) > 1:
        raise Question(
            _("Several saved layouts have this file's headings. Which one is meant?"),
            option="layout",
            choices=[(saved.name, saved.name) for saved in fitting],
        )
    return fitting[0] if fitting else None


def trimmed(row: Row) -> Row:
    return row[: max((i for i, cell in enumerate(row) if not is_blank(cell)), default=-1) + 1]


def _by_layout(sheet: Sheet, top: Top, saved: SavedLayout) -> Table | None:
    if saved.headerless:
        header: Row = list(saved.headings)
        last = max(max(places, default=0) for places in saved.places(header).values())
        # A workbook leaves out the empty cells that end a row.
        least = len(header) if sheet.separator else last
        if not any(len(trimmed(row)) <= len(header) and len(row) >= least for _n, row in top):
            return None
        top = [(0, header)]
    best = None
    for index, (number, row) in enumerate(top):
        if any((at := saved.places(row)).values()):
            places = {
                name: [at[heading][0] for heading in rule.headings]
                for name, rule in saved.rules.items()
                if rule.headings and all(at[heading] for heading in rule.headings)
            }
            missing = [quoted(heading) for heading in at if not at[heading]]
            above = [row for _number, row in top[:index]]
            table = Table(sheet, number, trimmed(row), places, missing, above, saved)
            if not missing:
                return table
            best = table if not best or len(missing) < len(best.missing) else best
    return best


def _check_once_each(table: Table, saved: SavedLayout) -> None:
    if twice := [quoted(h) for h, places in saved.places(table.header).items() if len(places) > 1]:
        raise Refused(
            _("The header in row %(row)s has these columns twice: %(columns)s.")
            % {"row": table.header_row, "columns": ", ".join(twice)},
            code="repeated_column",
        )


def _by_headings(sheet: Sheet, top: Top, layout: Layout) -> Table | None:
    """The first row that names every column needed, or else the one that comes closest."""
    best = None
    for index, (number, row) in enumerate(top):
        if len(found := layout.candidates(row)) < 2:
            continue
        places = {name: [each.place for each in candidates] for name, candidates in found.items()}
        has_unknown = sum(not is_blank(cell) for cell in row) > len(places)
        above = [row for _number, row in top[:index]]
        table = Table(
            sheet, number, trimmed(row), places, layout.missing(places, has_unknown), above
        )
        if not table.missing:
            return table
        if not best or len(places) > len(best.places):
            best = table
    return best
