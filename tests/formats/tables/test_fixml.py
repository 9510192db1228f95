import gzip
import re
from datetime import date

import pytest

from adjustments.formats.tables import clean_rows, limits
from adjustments.formats.tables.options import Options
from adjustments.formats.tables.positions import PositionReader
from adjustments.formats.tables.problems import Question
from common.refusals import Refused
from tests.formats.tables.files import Book, rows_of, saved

REPORT = """<PosRpt RptID="R1" BizDt="2027-01-14" ReqTyp="0" Acct="9" Ccy="CAD" SetPx="0.00">
<Pty ID="HOUSE" R="21"/><Pty ID="M1" R="4"/><Pty ID="C" R="38"><Sub ID="ZZ" Typ="2"/></Pty>
<Instrmt Sym="HOU " CFI="OCASPS" MMY="202701" MatDt="2027-01-15" StrkPx="2.500" Mult="100">
<Pty ID="OTHER" R="4"/></Instrmt>
<Qty Typ="SOD" Long="35" Short="0"/><Qty Typ="FIN" Long="20" Short="10"/><Qty Typ="IAS" Long="9"/>
</PosRpt>"""
ROW = "M1,C/ZZ,HOU,2027-01-15,2.50,C,20,10"
ONE = f"<FIXML>{REPORT}</FIXML>"
BY_MONTH = ONE.replace(' MatDt="2027-01-15"', "")


def batch(*reports, count=None):
    return (
        f'<FIXML><Batch TotMsg="{count or len(reports)}"><Hdr/>{"".join(reports)}</Batch></FIXML>'
    )


def read(tmp_path, content, book=None, **options):
    reader = PositionReader(saved(tmp_path, content), Options(**options))
    reader.book, reader.as_of = book or Book(), date(2027, 1, 14)
    return [",".join(row) for row in clean_rows.positions(reader)][1:], reader.warnings()


@pytest.mark.parametrize(
    "content",
    [
        ONE,
        batch(REPORT),
        f'\n<?xml version="1.0" encoding="UTF-8"?>\n<!-- daily -->\n{ONE}',
        ONE.replace("<FIXML>", '<FIXML xmlns="http://example.org/FIXML-5-0">'),
        re.sub("<(/?)", r"<\1f:", ONE).replace("<f:FIXML", '<f:FIXML xmlns:f="urn:f"'),
        ONE.replace("MatDt", "Mat").replace("StrkPx", "Strk").replace('-14"', '-14T00:00:00"'),
        BY_MONTH.replace("202701", "20270115"),
        ONE.replace('CFI="OCASPS"', 'PutCall="1"'),
        ONE.encode("utf-16"),
        ONE.encode("utf-8-sig"),
        gzip.compress(ONE.encode()),
    ],
    ids=lambda content: "",
)
def test_a_report_gives_its_final_quantities(tmp_path, content):
    assert read(tmp_path, content) == ([ROW], [])


@pytest.mark.parametrize(
    ("old", "new", "row"),
    [
        ('CFI="OCASPS"', 'PutCall="0"', ROW.replace(",C,", ",P,")),
        (' Short="10"', "", ROW.replace(",10", ",0")),
        ('R="38"><Sub ID="ZZ" Typ="2"', 'R="1"><Sub ID="A1" Typ="26"', ROW.replace("ZZ", "A1")),
        ('Mult="100"', 'OptAt="1"', f"{ROW},1"),
    ],
)
def test_each_field_is_read_as_the_standard_defines_it(tmp_path, old, new, row):
    assert rows_of(saved(tmp_path, ONE.replace(old, new))) == [row]


def test_a_future_has_no_strike_or_right(tmp_path):
    content = ONE.replace("OCASPS", "FFSPSX").replace(' StrkPx="2.500"', "")
    assert rows_of(saved(tmp_path, content)) == ["M1,C/ZZ,HOU,2027-01-15,,,20,10"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        *((ONE.replace('ReqTyp="0"', f'ReqTyp="{n}"'), "not a report of positions") for n in "16"),
        (ONE.replace('Acct="9"', 'SetSesID="ITD"'), "Report R1, line 1: It is an intraday"),
        (ONE.replace('"FIN"', '"TOT"'), 'one Qty Typ="FIN", and has 0'),
        (ONE.replace('"SOD"', '"FIN"'), 'one Qty Typ="FIN", and has 2'),
        (ONE.replace('<Pty ID="M1" R="4"/>', ""), 'one Pty R="4", and has 0'),
        (ONE.replace("Mult", 'PutCall="0" Mult'), "disagree"),
        (ONE.replace("2.500", "2,500"), "not a number"),
        (ONE.replace('Long="20"', 'Long="-20"'), "negative"),
        (ONE.replace('Long="20" Short', 'LongQty="20" ShortQty'), "LongQty, but no Long or Short"),
        (ONE.replace("01-14", "01-13"), "for 2027-01-13, not 2027-01-14"),
        (batch(REPORT, REPORT.replace("01-14", "01-13")), "more than one day"),
        (batch(REPORT, REPORT), "repeats the account and series of row 1"),
        (batch(REPORT, count=2), "announces 2 reports (TotMsg), but holds 1"),
        (batch("<TrdCaptRpt/>", REPORT, count=1), "TrdCaptRpt is not a position report"),
        (batch(REPORT, "<TrdCaptRpt/>", count=1), "TrdCaptRpt is not a position report"),
        (batch(REPORT)[:-16], "not well formed"),
        (f'<!DOCTYPE FIXML [<!ENTITY x "y">]>{ONE}', "DOCTYPE"),
        (f'<!DOCTYPE FIXML [<!ENTITY x "y">]>{ONE}'.encode("utf-16"), "DOCTYPE"),
        ("<FIXML/>", "no position report"),
        (BY_MONTH, "no such series"),
    ],
    ids=lambda value: "",
)
def test_what_is_not_the_close_of_the_day_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(Refused) as refusal:
        read(tmp_path, content)
    said = [refusal.value.message, *map(str, getattr(refusal.value, "problems", []))]
    assert cause in " ".join(said)


def test_a_month_is_its_one_open_series(tmp_path):
    days = [date(2027, 1, 15), date(2027, 2, 19)]
    assert read(tmp_path, BY_MONTH, Book(days=days))[0] == [ROW]
    with pytest.raises(Refused) as refusal:
        read(tmp_path, BY_MONTH, Book(days=[*days, date(2027, 1, 22)]))
    assert "several series: 2027-01-15, 2027-01-22" in refusal.value.problems[0].cause


def test_a_strike_with_leading_zeros_needs_its_scale(tmp_path):
    content = ONE.replace("2.500", "000250")
    with pytest.raises(Question):
        read(tmp_path, content)
    assert read(tmp_path, content, strike_decimals="2")[0] == [ROW]


def test_a_multiplier_or_a_currency_other_than_the_books_is_reported(tmp_path):
    assert read(tmp_path, ONE.replace('Mult="100"', 'Mult="150"'), Book("USD"))[1] == [
        "The reports give HOU a multiplier of 150; the book has 100.",
        "The reports give HOU in CAD; the book has USD.",
    ]


def test_many_reports_are_read_but_other_content_is_never_held_beyond_a_limit(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(limits, "REPORT_BYTES", 100_000)
    reports = [REPORT.replace("ZZ", f"Z{n}") for n in range(1200)]
    assert len(read(tmp_path, batch(*reports))[0]) == 1200
    with pytest.raises(Refused, match="without a position report"):
        read(tmp_path, batch("<TrdCaptRpt/>" * 20_000))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('Long="20" Short="10"', 'Net="10"', "has Net, but no Long or Short"),
        ('ReqTyp="0"', 'ReqTyp="8"', "ReqTyp 8 is not"),
        ('Typ="FIN"', 'Typ="FIN" Stat="2"', "cancelled, reversed or rejected"),
        ('CFI="OCASPS"', 'SecTyp="OPT"', "neither PutCall nor CFI"),
    ],
)
def test_what_would_pass_for_another_position_is_refused(tmp_path, old, new, cause):
    with pytest.raises(Refused) as refusal:
        read(tmp_path, ONE.replace(old, new))
    assert cause in refusal.value.problems[0].cause


def test_the_currency_of_the_instrument_is_checked_too(tmp_path):
    warnings = ["The reports give HOU in USD; the book has CAD."]
    assert read(tmp_path, ONE.replace("Mult=", 'Ccy="USD" Mult=')) == ([ROW], warnings)
