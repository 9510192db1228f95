"""ISO's schemas cannot be shipped. Set ISO20022_SCHEMAS to a folder of them to validate here too.

Without them, each message may only use the shapes in ``valid_shapes.txt``: an element with its
children in order, as seen in messages that passed the schemas. With them, new shapes are added.
"""

import os
from datetime import date
from itertools import groupby
from pathlib import Path

import pytest
from lxml import etree

from adjustments.formats.iso.outward import notice_message
from tests.formats.iso.messages import OTHER, SHARE, read

SHAPES = Path(__file__).with_name("valid_shapes.txt")
ELECTION = {
    "security": "XYZ",
    "share_ratio": "0.114",
    "cash_price": "11.50",
    "share_weight": "0.30",
    "proration": "0.334800664412873",
}
RIGHTS = {"kind": "rights", "new": "25", "held": "49", "subscription_price": "130"}
# The standard has a field for every term of these.
STANDARD = [
    ("SPLF", {"kind": "split", "new": "3", "old": "2"}),
    ("SPLR", {"kind": "split", "new": "1", "old": "100000"}),
    ("SPLR", {"kind": "split", "new": "1", "old": "30", "into": "XYZ", "cash": "1.50"}),
    ("DVSE", {"kind": "stock_dividend", "new": "1", "held": "10"}),
    ("DVCA", {"kind": "cash_distribution", "amount": "2.50", "currency": "USD"}),
    ("RHTS", RIGHTS),
    ("RHTS", {**RIGHTS, "security": "ABC.RT", "rights_per_share": "1"}),
    ("SOFF", {"kind": "spin_off", "securities": {"XYZ": "1/3", "NOISIN": "0.025"}}),
    ("SOFF", {"kind": "spin_off", "securities": {"XYZ": "0.5"}, "new": "1", "old": "2"}),
    ("MRGR", {"kind": "merger", "securities": {"XYZ": "0.731519", "ABC": "0.5"}, "cash": "4"}),
    ("MRGR", {"kind": "merger", "cash": "54.20"}),
    ("CHAN", {"kind": "rename", "into": "XYZ"}),
    ("SPLF", {"kind": "split"}),
]
SUPPLEMENTED = [
    ("SPLF", {"kind": "split", "new": "1" * 30, "old": "7", "cash": "1/3"}),
    ("DVCA", {"kind": "cash_distribution", "amount": "0.21", "ordinary": "0.165"}),
    ("DVCA", {"kind": "cash_distribution", "amount": "1", "currency": "USD", "fx_rate": "1.3"}),
    ("RHTS", {**RIGHTS, "currency": "GBX", "cum_price": "237.3", "dividend_disadvantage": "2"}),
    ("MRGR", {"kind": "merger", "election": ELECTION, "prices": {"XYZ": "120"}}),
    ("OTHR", {"kind": "cash_in_lieu", "prices": {"XYZ": "25.10", "ABC": "25.3251"}}),
    ("OTHR", {"kind": "rights_expiry", "security": "ABC.RT"}),
    ("OTHR", {"kind": "correction", "classes": {"ABC1": {"multiplier": "50"}}}),
    ("OTHR", {"kind": "reversal"}),
]


def written(event, **changes):
    """The message, once it has been checked against its schema or the shapes known to pass."""
    values = {
        "number": "2027-001",
        "reference": "CA-12",
        "underlying": {"symbol": "ABC", "name": "Example & Fils <Mines>", "isin": SHARE},
        "securities": {"XYZ": {"isin": OTHER, "cusip": "000000002", "name": "N" * 200}},
        "currency": "CAD",
        "effective_date": date(2027, 1, 15),
        "narrative": ["ABC becomes ABC1."],
    }
    content = notice_message(event=event, **{**values, **changes})
    root = etree.fromstring(content)
    shapes, known = set(map(shape, root.iter())) - {""}, set(SHAPES.read_text().splitlines())
    if folder := os.environ.get("ISO20022_SCHEMAS"):
        name = etree.QName(root).namespace.rpartition(":")[2]
        etree.XMLSchema(file=f"{folder}/{name}.xsd").assertValid(root)
        if shapes - known:
            SHAPES.write_text("".join(f"{line}\n" for line in sorted(shapes | known)))
    else:
        assert shapes - known == set()
    return content


def shape(element):
    children = [name for name, _ in groupby(etree.QName(child).localname for child in element)]
    return f"{etree.QName(element).localname}: {' '.join(children)}" if children else ""


def texts(content, name):
    return [element.text for element in etree.fromstring(content).iter("{*}" + name)]


@pytest.mark.parametrize(("code", "event"), STANDARD + SUPPLEMENTED)
def test_what_we_write_we_read_back_to_the_same_terms(code, event):
    result = read(written(event))
    pays = {"amount", "cash", "subscription_price", "election"} & set(event)
    assert result["event"] == ({"currency": "CAD", **event} if pays else event)
    assert (result["isin"], result["code"], result["effective_date"]) == (SHARE, code, "2027-01-15")
    assert result["missing"] == (["new", "old"] if event == {"kind": "split"} else [])


@pytest.mark.parametrize(("code", "event"), STANDARD)
def test_a_term_with_a_standard_field_is_not_left_to_the_supplement(code, event):
    assert texts(written(event), "SplmtryData") == []


@pytest.mark.parametrize(("code", "event"), STANDARD[:2])
def test_a_split_has_an_ex_date(code, event):
    assert etree.fromstring(written(event)).findtext(".//{*}ExDvddDt/{*}Dt") == "2027-01-15"


def test_another_reader_finds_pounds_and_an_elections_outcome_in_the_standard_fields():
    def foreign(event):
        return read(written(event).replace(b"urn:exdate", b"urn:other"))["event"]

    assert foreign({**RIGHTS, "currency": "GBX"}) == {
        **RIGHTS,
        "subscription_price": "1.3",
        "currency": "GBP",
    }
    outcome = foreign({"kind": "merger", "election": ELECTION})
    assert outcome["securities"][OTHER].startswith("0.01145018272")
    assert outcome["cash"] == "10.3449377077756"


@pytest.mark.parametrize(("code", "event"), STANDARD + SUPPLEMENTED)
def test_a_cancellation_is_a_seev_039_about_the_same_event(code, event):
    result = read(written(event, cancellation=True))
    assert (result["standard"], result["function"]) == ("seev.039.001.13", "cancellation")
    assert (result["code"], result["reference"], result["event"]) == (code, "CA-12", None)


def test_an_update_with_no_date_and_no_isin_says_so():
    content = written(
        STANDARD[0][1],
        underlying={"symbol": "ABC"},
        effective_date=None,
        complete=False,
        previous_number="2026-099",
        parent_reference="CA-7",
        narrative=[],
    )
    result = read(content)
    assert (result["isin"], result["effective_date"]) == (None, None)
    assert (result["function"], result["security"]) == ("replacement", {"ticker": "ABC"})
    assert texts(content, "EvtCmpltnsSts") + texts(content, "LkdCorpActnId") == ["INCO", "CA-7"]


@pytest.mark.parametrize(("cancellation", "name"), [(False, "AddtlInf"), (True, "AddtlTxt")])
def test_a_long_narrative_is_split_between_words_and_made_fit_for_xml(cancellation, name):
    long = " ".join(["levée"] * 3000)
    narrative = [long, " ", "a\0b\x0b\ud800 <&>"]
    content = written(STANDARD[0][1], narrative=narrative, cancellation=cancellation, language="fr")
    *parts, last = [text for text in texts(content, name) if text.strip()]
    assert [len(part) for part in parts] == [7997, 7997, 2003]
    assert (" ".join(parts), last) == (long, "a�b�� <&>")
