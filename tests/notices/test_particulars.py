"""Enough, and no more: what a notice says with each optional term, and what it leaves out."""

import io
import re

import pytest
from pypdf import PdfReader

from adjustments.book.models import ContractClass, Security, Series
from common.refusals import Refused
from notices.letterheads import save_letterhead
from tests.desk_support import LAST_CUM
from tests.notices.reading import assert_says, file_of, json_of, pdf_text, published

TWO_FOR_ONE = {"kind": "split", "new": "2", "old": "1"}
ONE_FOR_THREE = {"kind": "split", "new": "1", "old": "3"}


def notice_of(desk, event, share="ABC", **terms):
    return published(desk, desk.run(share, event, **terms))[-1]


def pages(notice, language="en"):
    reader = PdfReader(io.BytesIO(file_of(notice, "pdf", language)))
    return [" ".join(page.extract_text().split()) for page in reader.pages]


def charts(notice):
    blocks = (b for section in notice.content["en"]["sections"] for b in section["blocks"])
    return sum(block["type"] == "chart" for block in blocks)


def advice(desk, event, **terms):
    report = desk.report(desk.enter("ABC", event, **terms))
    return [(each["code"], each["field"]) for each in report["advice"]]


@pytest.mark.long
@pytest.mark.parametrize("classes", [1, 3, 12])
def test_the_first_page_says_which_classes_when_what_is_delivered_and_what_to_do(desk, classes):
    for letter in ["", *"DEFGHIJKLMN"][:classes]:
        desk.list_class(f"ABC{letter}", share="ABC")
    wording = {"en": {"background": "A long story. " * 300}}
    first = pages(notice_of(desk, ONE_FOR_THREE, wording=wording))[0]
    for phrase in (
        "ABC → ABC1",
        "16 January 2026, at the opening",
        "33 shares of ABC",
        "× 33.3333",
        "New strike = old strike × 3",
    ):
        assert phrase in first
    assert "Enter them again on 16 January 2026" in first
    assert "every client" in first


@pytest.mark.long
@pytest.mark.parametrize("strikes", [9, 18, 27])
def test_no_page_holds_only_the_foot_and_a_continued_page_names_its_class(desk, strikes):
    desk.list_class("ABC", [str(10 + n) for n in range(strikes)], rulebook="eurex")
    event = {"kind": "cash_distribution", "amount": "3", "cum_price": "50"}
    *_, last = found = pages(notice_of(desk, event))
    assert "$" in last.partition("Questions")[0]
    assert all("Options ABC → ABC v1" in page for page in found[1:])


@pytest.mark.long
def test_a_fund_has_units_but_a_name_and_another_security_keep_their_shares(desk):
    desk.list_class("ABC", deliverable={"shares": {"ABC": "100", "OTH": "5"}})
    Security.objects.filter(symbol="ABC").update(name="Prime shares Fund")
    notice = notice_of(desk, ONE_FOR_THREE, units=True)
    assert_says(
        notice,
        en=["Prime shares Fund (ABC) is consolidating its units", "33 units of ABC", "5 shares of"],
        fr=["regroupe ses parts", "33 parts de ABC", "5 actions de OTH"],
    )
    fixing = {"kind": "cash_in_lieu", "prices": {"ABC": "30"}}
    follow_up = notice_of(desk, fixing, parent=notice.action)
    assert_says(follow_up, en=["$30.00 a unit"], fr=["Les fractions de part", "30,00 $ la part"])


def test_computed_figures_are_cut_and_marked_but_entered_ones_and_json_stay_exact(desk):
    desk.list_class("ABC")
    choice = {"security": "BID", "share_ratio": "0.114", "cash_price": "11.50"}
    choice |= {"share_weight": "0.3", "proration": "0.334800664412873"}
    notice = notice_of(desk, {"kind": "merger", "election": choice})
    assert set(re.findall(r"\d+\.\d{11,}", pdf_text(notice))) == {"0.334800664412873"}
    assert_says(notice, en=["$10.3449377077…"], fr=["10,3449377077… $"])
    assert "1.14501827229202566 " in json_of(notice)["classes"][0]["working"][0]


@pytest.mark.parametrize(
    ("terms", "drawn"), [({}, 0), ({"show_chart": True}, 1), ({"overrides": "strike"}, 1)]
)
def test_the_chart_is_printed_only_if_its_lines_differ_or_staff_ask(desk, terms, drawn):
    desk.list_class("ABC", ["20"])
    if "overrides" in terms:
        moved = {"what": "strike", "class": "ABC", "strike": "20", "value": "11", "reason": "Why"}
        terms = {"overrides": [moved]}
    assert charts(notice_of(desk, TWO_FOR_ONE, reference_price="15", **terms)) == drawn


def test_audiences_are_chosen_in_either_language_and_another_is_printed_as_typed(desk):
    desk.list_class("ABC")
    notice = notice_of(desk, TWO_FOR_ONE, audiences=["Technologie", "back office", "Tax"])
    assert_says(notice, en=["For: Technology · Back office · Tax "], fr=["Post-marché · Tax "])


def test_a_rights_issue_gives_its_dates_in_order_and_a_limit_says_until_when(desk):
    desk.list_class("ABC", rulebook="occ", position_limit=1000)
    event = {"kind": "rights", "new": "1", "held": "5", "subscription_price": "3"}
    event |= {"security": "RGT", "rights_per_share": "1"}
    days = {"rights_last_trading_day": "2026-02-05", "record_date": "2026-01-16"}
    limit = {"position_limit": "2000", "position_limit_until": "2026-09-18"}
    notice = notice_of(desk, event, **days, **limit)
    assert_says(
        notice,
        en=[
            "Record date 16 January 2026 Last trading day of the rights 5 February 2026",
            "1,000 contracts 2,000 contracts, until 18 September 2026",
        ],
    )
    assert json_of(notice)["dates"] == days | {"position_limit_until": "2026-09-18"}


@pytest.mark.long
def test_an_adjusted_class_cites_the_notice_that_made_it_and_a_standard_one_does_not(desk):
    desk.list_class("ABC")
    notice_of(desk, TWO_FOR_ONE)
    made = notice_of(desk, {"kind": "split", "new": "3", "old": "2"})
    assert "Earlier adjustment" not in pdf_text(made)
    later = notice_of(desk, {"kind": "cash_distribution", "amount": "1"})
    assert pdf_text(later).count(f"Earlier adjustment Notice {made.number}") == 1
    assert made.get_absolute_url().encode() in file_of(later, "html")


def test_a_final_notice_promises_an_update_only_while_its_prices_are_not_the_last(desk):
    desk.list_class("ABC", ["50"], rulebook="euronext", product="future")
    Series.objects.update(price_date=LAST_CUM.replace(day=14))
    action = desk.approve(desk.enter("ABC", ONE_FOR_THREE))
    assert_says(published(desk, action)[0], en=["Those of 15 January 2026 govern, and an update"])


@pytest.mark.long
def test_staff_can_keep_a_new_standard_class_from_being_listed(desk):
    desk.list_class("ABC", ["50"], rulebook="euronext", product="future")
    notice = notice_of(desk, {"kind": "split", "new": "3", "old": "2"}, no_standard_class=True)
    assert "standard" not in pdf_text(notice)
    assert ContractClass.objects.count() == 1


@pytest.mark.long
def test_a_venues_own_paragraph_can_name_the_days(desk):
    desk.list_class("ABC")
    texts = {"en": {"orders_enter_again": "Gone after {last_day}; {other} stays."}}
    save_letterhead(actor=None, venue=desk.venue(), texts=texts, now=desk.now)
    assert_says(notice_of(desk, TWO_FOR_ONE), en=["Gone after 15 January 2026; {other} stays."])


def test_advice_names_what_is_missing_and_goes_once_it_is_given(desk):
    desk.list_class("ABC", position_limit=1000)
    identified = {"securities": {"ABC": {"cusip": "037833100"}}}
    basis = {"wording": {"fr": {"cash_in_lieu_basis": "la clôture"}}}
    assert advice(desk, ONE_FOR_THREE) == [
        ("cash_in_lieu_basis", "wording.en.cash_in_lieu_basis"),
        ("identifier", "securities.ABC"),
    ]
    assert advice(desk, ONE_FOR_THREE, **identified, **basis) == []
    assert advice(desk, TWO_FOR_ONE, **identified) == [("position_limit", "position_limit")]
    raised = identified | {"position_limit": "2000"}
    assert advice(desk, TWO_FOR_ONE, **raised) == [("position_limit_until",) * 2]
    assert advice(desk, TWO_FOR_ONE, **raised, position_limit_until="2027-01-15") == []


def test_advice_needs_no_acknowledgement(desk):
    desk.list_class("ABC")
    signed = desk.run("ABC", TWO_FOR_ONE).sign_off
    assert (len(signed.report["advice"]), signed.acknowledged) == (2, ["no_document"])


@pytest.mark.parametrize(
    ("terms", "field"),
    [
        ({"acquirer": "Bidder"}, "acquirer"),
        ({"record_date": "soon"}, "record_date"),
        ({"units": "yes"}, "units"),
        ({"audiences": "Trading"}, "audiences"),
        ({"audiences": ["Trading", " "]}, "audiences[1]"),
        ({"position_limit_until": "2027-01-15"}, "position_limit"),
        ({"position_limit": "5", "position_limit_until": "2026-01-02"}, "position_limit_until"),
        ({"wording": {"en": {"title": "x" * 201}}}, "wording.en.title"),
    ],
)
def test_a_particular_that_cannot_be_right_is_refused_by_name(desk, terms, field):
    desk.list_class("ABC")
    with pytest.raises(Refused) as refusal:
        desk.enter("ABC", TWO_FOR_ONE, **terms)
    assert refusal.value.field == field
