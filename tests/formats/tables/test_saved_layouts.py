from datetime import date

import pytest

from adjustments.formats.tables import clean_rows, saved_layouts
from adjustments.formats.tables.options import Options
from adjustments.formats.tables.positions import PositionReader
from adjustments.formats.tables.prices import PriceReader
from adjustments.formats.tables.problems import BadRows, Question
from common.refusals import Refused
from tests.formats.tables.files import prices_of, saved

FILE = """Daily positions
Rec,Acct,Sub,Prod,Mat,Px,PC,Net
POS,C,AAA,HOU,03/04/2027,00002500,0,35
TRD,C,AAA,HOU,03/04/2027,00002500,0,7
POS,C,,HOU,03/04/2027,00002500,1,-5
"""
COLUMNS = {
    "member": {"constant": "M1"},
    "account": {"from": ["Acct", "Sub"]},
    "class": "Prod",
    "expiry": "Mat",
    "strike": {"from": "Px", "scale": "0.001"},
    "right": {"from": "PC", "values": {"0": "P", "1": "C"}},
    "quantity": "Net",
}
DEFINITION = {
    "name": "Back office",
    "kind": "positions",
    "headings": FILE.splitlines()[1].split(","),
    "columns": COLUMNS,
    "filters": [{"heading": "Rec", "keep": ["pos"]}],
    "options": {"date_order": "mdy"},
}
ROWS = ["M1,C/AAA,HOU,2027-03-04,2.50,P,35,0", "M1,C,HOU,2027-03-04,2.50,C,0,5"]


def layout(**changes):
    made = saved_layouts.from_json(DEFINITION | changes)
    made.check(PositionReader.layout)
    return made


def read(tmp_path, content, *layouts, **options):
    reader = PositionReader(saved(tmp_path, content), Options(**options), layouts)
    return [",".join(row) for row in clean_rows.positions(reader)][1:], reader


def test_a_file_finds_its_layout_by_its_headings_and_says_what_was_passed_over(tmp_path):
    rows, reader = read(tmp_path, FILE.replace("Prod", " PROD"), layout())
    assert rows == ROWS
    assert reader.notes()[:2] == [
        "Read with the layout “Back office”.",
        "Rows that the layout passes over: 1.",
    ]


def test_the_options_of_a_reader_read_the_file_again_without_the_layouts(tmp_path):
    options = read(tmp_path, FILE, layout())[1].options
    assert read(tmp_path, FILE, **vars(options))[0] == ROWS


def test_two_layouts_with_the_same_headings_are_asked_about(tmp_path):
    other_way = {"from": "PC", "values": {"0": "C", "1": "P"}}
    both = layout(), layout(name="Other", columns=COLUMNS | {"right": other_way})
    with pytest.raises(Question, match="Several saved layouts"):
        read(tmp_path, FILE, *both)
    assert read(tmp_path, FILE, *both, layout="other")[0][0].endswith("C,35,0")


def test_a_file_with_other_headings_needs_its_layout_named(tmp_path):
    wider = FILE.replace("\n", ",x\n")
    with pytest.raises(Question) as question:
        read(tmp_path, wider, layout())
    assert question.value.choices == [("Back office", "Back office")]
    with pytest.raises(Refused, match="not recognised"):
        read(tmp_path, FILE.replace("Net", "Gross"), layout())
    assert read(tmp_path, wider, layout(), layout="Back office")[0] == ROWS
    with pytest.raises(Refused, match="lacks these columns: Net"):
        read(tmp_path, FILE.replace("Net", "Gross"), layout(), layout="Back office")
    with pytest.raises(Refused, match="There are: Back office"):
        read(tmp_path, FILE, layout(), layout="Front office")


def test_a_filter_on_the_first_column_passes_over_records_of_any_length(tmp_path):
    rows, reader = read(tmp_path, f"{FILE}CASH{',1' * 12}\nEND,4\n", layout())
    assert (rows, reader.filtered) == (ROWS, 3)


def test_a_row_cut_short_of_its_filter_is_refused(tmp_path):
    content = "Acct,Sub,Prod,Mat,Px,PC,Net,Rec\nC,,HOU,03/04/2027,00002500,1,-5"
    with pytest.raises(BadRows) as refusal:
        read(tmp_path, content, layout())
    assert "cut short" in refusal.value.problems[0].cause


def test_a_side_signs_the_quantity(tmp_path):
    sided = layout(columns=COLUMNS | {"side": {"from": "Rec", "values": {"POS": "short"}}})
    assert [row[-4:] for row in read(tmp_path, FILE, sided)[0]] == ["0,35", ",0,5"]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("POS,C,B,HOU,03/04/2027,00002500,2,1", "neither a call"),
        ("POS,X,C,B,HOU,03/04/2027,00002500,0,1", "9 cells"),
        ("POS,C,B,HOU,03/04/2027,00002500,0", "cut short"),
        ("POS,C,AAA,HOU,03/04/2027,00002500,0,1", "repeats"),
    ],
)
def test_a_layout_hides_no_bad_row(tmp_path, row, cause):
    with pytest.raises(BadRows) as refusal:
        read(tmp_path, FILE + row, layout())
    [problem] = refusal.value.problems
    assert (problem.row, cause in problem.cause) == (6, True)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"name": "<b>"}, "name"),
        ({"columns": {"class": "Prod"}}, "columns"),
        ({"columns": COLUMNS | {"long": "Net"}}, "columns"),
        ({"columns": COLUMNS | {"colour": "Net"}}, "columns.colour"),
        ({"columns": COLUMNS | {"class": "Nowhere"}}, "headings"),
        ({"columns": COLUMNS | {"class": {"from": "Prod", "constant": "A"}}}, "columns.class"),
        ({"columns": COLUMNS | {"class": {"from": "Prod", "scale": "2"}}}, "columns.class.scale"),
        ({"columns": COLUMNS | {"strike": {"from": "Px", "scale": "0"}}}, "columns.strike.scale"),
        ({"filters": [{"heading": "Rec"}]}, "filters.0"),
        ({"options": {"date_order": "any"}}, "date_order"),
        ({"listed_only": True}, "listed_only"),
    ],
)
def test_a_bad_layout_is_refused_by_the_part_at_fault(changes, field):
    with pytest.raises(Refused) as refusal:
        layout(**changes)
    assert refusal.value.field == field


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("nse-legacy", "SYMBOL EXPIRY_DT STRIKE_PR OPTION_TYP CLOSE SETTLE_PR TIMESTAMP"),
        ("nse-udiff", "TckrSymb XpryDt StrkPric OptnTp ClsPric SttlmPric BizDt"),
    ],
)
def test_the_shipped_layouts_read_settlement_prices_of_listed_classes(tmp_path, name, cells):
    [nse] = [each for each in saved_layouts.shipped() if each.name == name]
    nse.check(PriceReader.layout)
    no_right = ("0", "XX") if name == "nse-legacy" else ("", "")
    rows = [
        ("ABC", "25-Feb-2027", "840", "PE", "1", "98.2", "2027-01-14"),
        ("ABC", "25-Feb-2027", *no_right, "1", "770.05", "2027-01-14"),
        ("GONE", "25-Feb-2027", "5", "CE", "1", "2", "2027-01-14"),
    ]
    filled = [dict(zip(cells.split(), row, strict=True)) for row in rows]
    lines = [nse.headings, *([row.get(h, "0") for h in nse.headings] for row in filled)]
    path = saved(tmp_path, "".join(",".join(line) + ",\n" for line in lines))
    assert prices_of(path, "INR") == ["ABC,2027-02-25,840.00,P,98.20", "ABC,2027-02-25,,,770.05"]
    reader = PriceReader(path)
    reader.as_of = date(2027, 1, 15)
    list(reader.batches())
    assert reader.warnings() == ["The file says that it is for 2027-01-14, not 2027-01-15."]


def test_a_filter_names_what_it_passed_over_and_drops_no_damaged_row(tmp_path):
    rows, reader = read(tmp_path, FILE.replace(",0,35", ",0.0,35"), layout())
    assert (rows, reader.notes()[2]) == (ROWS, "Its filters passed over: Rec “TRD”.")
    with pytest.raises(Refused, match="control character"):
        read(tmp_path, FILE.replace("POS,C,AAA", "POS\0,C,AAA"), layout())


def test_a_file_with_no_headings_is_read_from_its_first_row_by_a_layout_that_it_names(tmp_path):
    content = "".join(FILE.splitlines(keepends=True)[2:]).replace(",", "|") + "END|3\n"
    bare = layout(headerless=True)
    assert read(tmp_path, content, bare, layout="Back office")[0] == ROWS
    with pytest.raises(Question) as question:
        read(tmp_path, content, bare)
    assert question.value.choices == [("Back office", "Back office")]
    with pytest.raises(Refused, match="No row has the 8 columns"):
        read(
            tmp_path,
            content.replace("POS|", "POS|X|").replace("TRD|", "TRD|X|"),
            bare,
            layout="Back office",
        )
