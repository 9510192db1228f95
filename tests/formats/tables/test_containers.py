"""ZIP and gzip, ODS and XLS."""

import gzip
import zipfile
from datetime import date

import pytest
import xlwt

from adjustments.formats.tables import limits
from adjustments.formats.tables.problems import BadRows, Question
from common.refusals import Refused
from tests.formats.tables.files import HEADER, prices_of, rows_of, saved, workbook
from tests.formats.tables.test_workbooks import HEAD, ROW, UNDERSTOOD, with_cell

CLEAN = f"{HEADER}\n{UNDERSTOOD}\n"


def zipped(folder, parts):
    with zipfile.ZipFile(folder / "file.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return folder / "file.zip"


def cause_of(path):
    with pytest.raises(BadRows) as refusal:
        rows_of(path)
    return refusal.value.problems[0].cause


def test_a_table_is_read_inside_a_zip_or_a_gzip(tmp_path):
    parts = {"day/": "", "day/p.csv": CLEAN.encode("utf-16"), "__MACOSX/day/._p.csv": "x"}
    assert rows_of(zipped(tmp_path, parts)) == [UNDERSTOOD]
    assert rows_of(saved(tmp_path, gzip.compress(CLEAN.encode()))) == [UNDERSTOOD]
    book = workbook(tmp_path, {"Book": [HEAD, ROW]}).read_bytes()
    assert rows_of(zipped(tmp_path, {"p.xlsx": book})) == [UNDERSTOOD]


def test_which_of_two_files_in_a_zip_is_asked(tmp_path):
    path = zipped(tmp_path, {"a.csv": CLEAN.replace(",10,", ",9,"), "b.csv": CLEAN})
    with pytest.raises(Question, match=r"a\.csv, b\.csv"):
        rows_of(path)
    assert rows_of(path, part="b.csv") == [UNDERSTOOD]


def test_what_unpacks_too_large_or_is_cut_short_is_refused(tmp_path, monkeypatch):
    packed = gzip.compress(CLEAN.encode())
    with pytest.raises(Refused, match="damaged"):
        rows_of(saved(tmp_path, packed[:-9]))
    with pytest.raises(Refused, match="neither CSV"):
        rows_of(saved(tmp_path, gzip.compress(packed)))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", len(CLEAN) - 1)
    for path in (saved(tmp_path, packed), zipped(tmp_path, {"p.csv": CLEAN})):
        with pytest.raises(Refused, match="unpacks to more"):
            rows_of(path)


def test_a_part_of_a_workbook_may_be_named_in_another_case(tmp_path):
    with zipfile.ZipFile(workbook(tmp_path, {"Book": [HEAD, ROW]})) as source:
        parts = {name.replace("shared", "Shared"): source.read(name) for name in source.namelist()}
    assert rows_of(zipped(tmp_path, parts)) == [UNDERSTOOD]


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        ("long", "=10+5", "formula has no saved value"),
        ("expiry", (date(2027, 3, 1), 17), "only a month (2027-03)"),
        ("expiry", (date(2027, 3, 1), "mmmm yyyy"), "only a month (2027-03)"),
    ],
)
def test_a_value_that_a_spreadsheet_made_up_is_refused(tmp_path, column, cell, cause):
    assert cause in cause_of(workbook(tmp_path, {"Book": [HEAD, with_cell(column, cell)]}))


def test_a_whole_date_that_is_shown_as_a_month_is_read(tmp_path):
    rows = [HEAD, with_cell("expiry", (date(2027, 1, 15), 17))]
    assert rows_of(workbook(tmp_path, {"Book": rows})) == [UNDERSTOOD]


def ods(folder, *rows):
    """A cell is text, or its attributes and what it shows."""

    def cell(each):
        attributes, shown = ('o:value-type="string"', each) if isinstance(each, str) else each
        return f"<t:table-cell {attributes}><x:p>{shown}</x:p></t:table-cell>"

    spare = '<t:table-cell t:number-columns-repeated="16000"/>'
    lines = "".join(f"<t:table-row>{''.join(map(cell, row))}{spare}</t:table-row>" for row in rows)
    empty = f'<t:table-row t:number-rows-repeated="1000000">{spare}</t:table-row>'
    spaces = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for prefix, name in [("o", "office"), ("t", "table"), ("x", "text"), ("c", "calc")]
    )
    content = (
        f'<o:document-content {spaces}><o:body><o:spreadsheet><t:table t:name="Cover"/>'
        f'<t:table t:name="Book">{lines}{empty}</t:table></o:spreadsheet></o:body>'
        "</o:document-content>"
    )
    return zipped(folder, {"mimetype": "spreadsheet", "content.xml": content})


def figure(value, shown):
    return f'o:value-type="float" o:value="{value}"', shown


def day(value, shown):
    return f'o:value-type="date" o:date-value="{value}"', shown


def test_an_ods_is_read_as_it_is_shown(tmp_path):
    row = ["M1", figure(7, "007"), "HOU", day("2027-01-15", "15/01/27"), figure(2.5, "2,5"), "C"]
    assert rows_of(ods(tmp_path, HEAD, [*row, figure(10, "10")])) == [UNDERSTOOD]
    error = ('o:value-type="string" o:string-value="" c:value-type="error"', "#REF!")
    assert "spreadsheet error" in cause_of(ods(tmp_path, HEAD, [*row, error]))
    row[3] = day("2027-03-01", "Mar-27")
    assert "only a month" in cause_of(ods(tmp_path, HEAD, [*row, "10"]))
    path = ods(tmp_path, ["class", "expiry", "price"], ["F", "2027-03-19", figure(2.39, "£2.39")])
    assert prices_of(path, "GBX") == ["F,2027-03-19,,,239.00"]


def test_an_xls_is_read_as_it_is_shown(tmp_path):
    def xls(*, spoiled=False, long=10):
        book = xlwt.Workbook()
        sheet = book.add_sheet("Book", cell_overwrite_ok=True)
        for y, row in enumerate([HEAD, ROW]):
            for x, value in enumerate(row):
                sheet.write(y, x, value)
        sheet.write(1, 1, 7, xlwt.easyxf(num_format_str="000"))
        sheet.write(1, 3, date(2027, 1, 15), xlwt.easyxf(num_format_str="dd/mm/yy"))
        sheet.write(1, 6, long)
        if spoiled:
            sheet.row(1).set_cell_error(6, "#REF!")
        book.save(tmp_path / "file.xls")
        return tmp_path / "file.xls"

    assert rows_of(xls()) == [UNDERSTOOD]
    assert "spreadsheet error" in cause_of(xls(spoiled=True))
    assert "no saved value" in cause_of(xls(long=xlwt.Formula("5+5")))
