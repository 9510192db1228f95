import re

import pytest

from tests.formats.iso.messages import OTHER, el, mx, mx_option, mx_shares, read, read_all, split

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
TWO = mx("SPLF", mx_option(mx_shares("NewToOd", "2", "1")))
THREE = mx("SPLF", mx_option(mx_shares("AddtlQtyForExstgScties", "2", "1")))


def enveloped(document, sender):
    return el("AppHdr/Fr/FIId/FinInstnId/BICFI", sender) + document


@pytest.mark.parametrize(
    "content",
    [
        TWO + THREE,
        f"{DECLARATION}{TWO}\n{DECLARATION}{THREE}",
        el("Batch", TWO, "<!-- next -->", THREE),
        (TWO + THREE).replace("seev.031.001.14", "DRAFT1seev.031.002.15"),
        re.sub("<(/?)", r"<\1ca:", TWO + THREE).replace("xmlns", "xmlns:ca"),
        re.sub(' xmlns="[^"]*"', "", TWO + THREE),
        (DECLARATION.replace("8", "16") + el("Batch", TWO, THREE)).encode("utf-16"),
    ],
    ids=range(7),
)
def test_documents_come_bare_or_wrapped_under_any_namespace(content):
    assert [result["event"]["new"] for result in read_all(content)] == ["2", "3"]


def test_each_document_takes_the_sender_of_its_own_header():
    content = el("Batch", enveloped(TWO, "DEPOCATTXXX"), enveloped(THREE, "VENDGB2LXXX"), TWO)
    assert [result["sender"] for result in read_all(content)] == ["DEPOCATT", "VENDGB2L", None]


@pytest.mark.parametrize("name", ["GrssDvddRate", "GrssDstrbtnRate"])
@pytest.mark.parametrize("form", ["", "AmtAndRateSts/", "RateTpAndAmtAndRateSts/"])
def test_a_gross_rate_is_found_under_each_of_its_names(name, form):
    rate = el(f'CshMvmntDtls/RateAndAmtDtls/{name}/{form}Amt Ccy="EUR"', "1.25")
    result = read(mx("DVCA", mx_option(rate, kind="CASH"), details=el("DvddTp/Cd", "SPEC")))
    assert result["event"] == {"kind": "cash_distribution", "amount": "1.25", "currency": "EUR"}
    (source,) = result["sources"]["amount"]
    assert (source["field"].split("/")[-1], source["line"]) == (name, 3)


@pytest.mark.parametrize(
    ("path", "text", "expected"),
    [
        ("ExDvddDt/Dt/Dt", "2027-01-15", "2027-01-15"),
        ("ExDvddDt/Dt/DtTm", "2027-01-15T23:00:00-05:00", "2027-01-15"),
        ("FctvDt/Dt", "2027-01-15Z", "2027-01-15"),
        ("ExDvddDt/DtCd/Cd", "UKWN", None),
    ],
)
def test_dates_are_read_in_the_forms_of_old_and_new_versions(path, text, expected):
    assert read(mx("SPLF", details=el(f"DtDtls/{path}", text)))["effective_date"] == expected


def test_a_merger_takes_its_default_option():
    price = el("AmtPricTp", "ACTU") + el('PricVal Ccy="USD"', "7.5")
    money = el("CshMvmntDtls/PricDtls/GncCshPricRcvdPerPdct/AmtPric", price)
    stock = mx_shares("NewToOd", "2", "3", OTHER)
    result = read(mx("MRGR", mx_option(stock, default="0"), mx_option(stock, money, kind="CASE")))
    assert result["event"] == {
        "kind": "merger",
        "securities": {OTHER: "2/3"},
        "cash": "7.5",
        "currency": "USD",
    }


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (TWO.replace(">2<", ">2,5<"), r"Line 3, field .*/NewToOd/QtyToQty/Qty1, “2,5”"),
        (TWO.replace(">2<", ">1e999999999<"), r"Line 3, field .*/Qty1"),
        (TWO.replace("01-15", "13-15"), r"Line 2, field CorpActnDtls/DtDtls/ExDvddDt, "),
        (TWO.replace("EvtTp", "Other"), r"Line 1: EvtTp is missing from CorpActnGnlInf\."),
        (TWO.replace("</Qty1>", ""), r"Line 3: the XML is not well formed"),
        (el("Document/BkToCstmrStmt"), r"Line 1: BkToCstmrStmt is neither"),
        ("<a>" * 5000 + "</a>" * 5000, r"Line 1: the XML is not well formed"),
        (TWO.replace("EV1", "&x;"), r"Line 1: the XML is not well formed"),
        (f'{DECLARATION}<!DOCTYPE d [<!ENTITY x "y">]>{TWO}', r"Line 2: a DOCTYPE"),
    ],
    ids=range(9),
)
def test_a_broken_document_is_refused_by_line_and_element(content, expected):
    assert re.match(expected, read(content))


def test_a_broken_document_does_not_spoil_the_next():
    bad, good = read_all(f"{DECLARATION}{TWO[:-20]}\n{DECLARATION}{THREE}")
    assert "not well formed" in bad
    assert good["sources"]["new"][0]["line"] == 8


def test_a_file_of_both_standards_loses_no_message_and_keeps_its_line_numbers():
    in_xml = mx("SPLF", mx_option(mx_shares("NewToOd", "3", "1")))
    text = "\n".join([split("2,/1,"), in_xml, split("4,/1,"), in_xml])
    results = read_all(text)
    assert [result["event"]["new"] for result in results] == ["2", "3", "4", "3"]
    lines = [text.split("\n")[result["sources"]["new"][0]["line"] - 1] for result in results]
    assert ["NEWO" in line or "NewToOd" in line for line in lines] == [True] * 4
