import csv
import datetime as dt
import io
import zipfile
from decimal import Decimal
from fractions import Fraction

import pytest
from python_calamine import CalamineWorkbook

from common import spreadsheets
from common.refusals import Refused
from common.ui import lists
from common.ui.lists import Column, Filter, Listing
from members.models import Member
from tests.members.people import person

LONG = "0.12345678901234567890"
ROW = ["=1+1", "007", Decimal("-11.50"), Decimal(LONG), dt.date(2015, 1, 16), "<r><x</r>", None]


def read_csv(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


def test_csv_keeps_text_from_becoming_a_formula():
    rows = read_csv(spreadsheets.csv_bytes(["@a"], [ROW, [" +1", "-1+1", "\tx"]]))
    assert rows == [
        ["'@a"],
        ["'=1+1", "007", "-11.50", LONG, "2015-01-16", "<r><x</r>", ""],
        ["' +1", "'-1+1", "'\tx"],
    ]


def test_xlsx_keeps_text_as_text_and_every_digit():
    content = spreadsheets.xlsx_bytes({"a/b": ("abcdefg", [ROW]), "A:B": (["x"], [])})
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    assert book.sheet_names == ["a b", "A B 2"]
    row = book.get_sheet_by_index(0).to_python()[1]
    assert row == ["=1+1", "007", -11.5, LONG, dt.date(2015, 1, 16), "<r><x</r>", ""]
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")


def test_a_fraction_is_exported_as_a_decimal_and_long_text_is_never_cut():
    assert read_csv(spreadsheets.csv_bytes(["a"], [[Fraction(-9, 2)]]))[1] == ["-4.5"]
    with pytest.raises(Refused, match="Row 3"):
        spreadsheets.xlsx_bytes({"a": (["a"], [[Fraction(9, 2)], ["x" * 40_000]])})


def test_a_file_name_cannot_break_out_of_its_header():
    response = spreadsheets.download(b"", '../a"\r\nb.csv', spreadsheets.CSV)
    assert response["Content-Disposition"] == 'attachment; filename="_a_b.csv"'


@pytest.mark.django_db
@pytest.mark.parametrize("kind", [lambda rows: rows, list], ids=["queryset", "list"])
def test_a_list_searches_filters_sorts_pages_and_exports_from_its_url(rf, kind):
    for code, name in [("A", "North"), ("B", "North"), ("C", "South"), ("D", "North")]:
        Member.objects.create(code=code, name=name)

    def listing(query):
        return Listing(
            rf.get(f"/?{query}"),
            kind(Member.objects.all()),
            title="Firms",
            columns=[Column("code", "Code", sort=True), Column("name", "Name")],
            search=["name"],
            filters=[Filter("name", "Name", [("South", "South")])],
            order="code",
            per_page=2,
        )

    def codes(query):
        return "".join(row.code for row in listing(query).page)

    assert codes("q=nor&sort=-code") == "DB"
    assert codes("q=nor&sort=-code&page=2") == "A"
    assert codes("name=South") == "C"
    assert codes("name=West") == ""
    assert codes(f"sort=email&page={'9' * 30}") == "CD"
    exported = read_csv(listing("q=nor&sort=-code&page=2&export=csv").export().content)
    assert [row[0] for row in exported] == ["Code", "D", "B", "A"]


@pytest.mark.django_db
def test_the_audit_trail_is_filtered_and_exported_within_a_limit(client, monkeypatch):
    client.force_login(person("administrator", "administrator"))
    for code in ("M1", "M2"):
        client.post("/members/new/", {"code": code, "name": "<b>Fictional"})
    assert "&lt;b&gt;Fictional" in client.get("/audit/?since=0001-01-01&until=9999-12-31").text
    rows = read_csv(client.get("/audit/?verb=member.created&q=M2&export=csv").content)
    assert [row[2:4] for row in rows[1:]] == [["administrator", "member.created"]]
    assert "year-month-day" in client.get("/audit/?since=soon").text
    monkeypatch.setattr("common.spreadsheets.MAX_DOWNLOAD_ROWS", 1)
    assert "Download CSV instead" in client.get("/audit/?export=xlsx", follow=True).text
    assert len(read_csv(client.get("/audit/?export=csv").content)) == 3
    monkeypatch.setattr(lists, "MAX_EXPORT_ROWS", 1)
    assert "Narrow the list" in client.get("/audit/?export=xlsx", follow=True).text
