import zipfile
from datetime import date, datetime

import pytest

from adjustments.formats.tables import limits
from adjustments.formats.tables.positions import PositionReader
from adjustments.formats.tables.problems import BadRows, Question
from common.refusals import Refused
from tests.formats.tables.files import HEADER, rows_of, workbook

HEAD = HEADER.split(",")
ROW = ["M1", "007", "HOU", "2027-01-15", 2.5, "C", 10, 0]
UNDERSTOOD = "M1,007,HOU,2027-01-15,2.50,C,10,0"


def with_cell(column, cell):
    return [cell if name == column else value for name, value in zip(HEAD, ROW, strict=True)]


@pytest.mark.parametrize("saved_with", [{}, {"date_1904": True}, {"constant_memory": True}])
@pytest.mark.parametrize(
    ("column", "cell"),
    [
        ("account", (7, "000")),
        ("expiry", (date(2027, 1, 15), 14)),
        ("expiry", (datetime.fromisoformat("2027-01-15 16:00"), "[$-C0C]d mmmm yyyy h:mm")),
        ("expiry", (date(2027, 1, 15), "General")),
        ("expiry", 20270115),
        ("strike", (2.500000000000001, '#,##0.00 "CAD"')),
        ("strike", "2,50 $"),
        ("long", 9.999999999999998),
        ("short", ""),
    ],
)
def test_a_cell_is_read_as_the_spreadsheet_shows_it(tmp_path, saved_with, column, cell):
    rows = [["Positions"], [], ["", *HEAD], ["", *with_cell(column, cell), "a remark"]]
    rows.append(["", "Total", "", "", "", "", "", "=SUM(H4:H4)"])
    assert rows_of(workbook(tmp_path, {"Book": rows}, **saved_with)) == [UNDERSTOOD]


def test_a_number_cell_is_never_ambiguous(tmp_path):
    rows = [HEAD, with_cell("strike", 1.125), with_cell("strike", "2,50")]
    assert rows_of(workbook(tmp_path, {"Book": rows}))[0] == UNDERSTOOD.replace("2.50", "1.125")


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        ("account", (date(2027, 1, 2), 14), "turned this into a date"),
        ("account", 12345678901234567, "rounded"),
        ("strike", (date(2027, 2, 5), 14), "not a number"),
        ("long", True, "not a number"),
        ("long", 1.5, "not a whole number"),
    ],
)
def test_a_cell_that_the_spreadsheet_spoiled_is_refused(tmp_path, column, cell, cause):
    with pytest.raises(BadRows) as refusal:
        rows_of(workbook(tmp_path, {"Book": [[], HEAD, with_cell(column, cell)]}))
    [problem] = refusal.value.problems
    assert (problem.row, cause in problem.cause) == (3, True)


def test_the_one_visible_sheet_of_positions_is_found(tmp_path):
    sheets = {"Cover": [["Read me"]], "Old": [HEAD, with_cell("long", 1)], "Book": [HEAD, ROW]}
    assert rows_of(workbook(tmp_path, sheets, hidden=["Old"])) == [UNDERSTOOD]


def test_two_sheets_of_positions_raise_a_question(tmp_path):
    path = workbook(tmp_path, {"Monday": [HEAD, with_cell("long", 1)], "Tuesday": [HEAD, ROW]})
    with pytest.raises(Question, match="Monday, Tuesday"):
        rows_of(path)
    assert rows_of(path, sheet="tuesday") == [UNDERSTOOD]


def test_a_workbook_that_unpacks_too_large_is_refused(tmp_path):
    path = workbook(tmp_path, {"Book": [HEAD, ROW]})
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/padding.xml", "")
        archive.getinfo("xl/padding.xml").file_size = limits.UNPACKED_BYTES
    with pytest.raises(Refused, match="unpacks to more than 1024 MB"):
        rows_of(path)


def test_a_totals_row_may_start_with_a_formula_that_was_never_calculated(tmp_path):
    order = [6, 7, 0, 1, 2, 3, 4, 5]
    rows = [[HEAD[i] for i in order], [ROW[i] for i in order], ["=SUM(A2)", "=SUM(B2)", "Total"]]
    with zipfile.ZipFile(workbook(tmp_path, {"Book": rows})) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    with zipfile.ZipFile(tmp_path / "unsaved.xlsx", "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content.replace(b"</f><v>0</v>", b"</f>"))
    assert rows_of(tmp_path / "unsaved.xlsx") == [UNDERSTOOD]


def test_a_sheet_that_is_not_read_is_named(tmp_path):
    path = workbook(tmp_path, {"Options": [HEAD, ROW], "Continued": [ROW], "Empty": []})
    assert PositionReader(path).notes() == ["Sheets not read: Continued."]
