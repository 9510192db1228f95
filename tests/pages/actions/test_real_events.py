"""Published events, entered through the pages on the demo's book."""

import pytest

from adjustments.book.models import Security
from tests.desk_support import EFFECTIVE


@pytest.mark.long
def test_hou_is_consolidated_and_its_follow_up_fixes_the_half_share(demo_desk, operator, finish):
    values = {
        "event.new": "1",
        "event.old": "4",
        "securities-0-cusip": "440447118",
        "reference_price": "2,25",
        "example_strikes-0-key": "HOU",
        "example_strikes-0-value": "4",
        "example_strikes-1-key": "HOU1",
        "example_strikes-1-value": "12",
        "wording.en.cash_in_lieu_basis": "the last close",
    }
    preview = operator.preview("HOU", "split", values)
    assert {"HOU2", "25", "HOU3", "12.5", "440447118", "16.00"} <= set(preview.marked)
    puts = preview.texts("//tr[th='Worth of a put']/td")
    assert puts == ["$175.00", "$175.00", "$487.50", "$487.50"]
    assert "Series left out for having no open interest 8" in preview.text
    assert len(preview.tree.xpath("//*[@class='value-check']//svg")) == 2
    assert "HOU3" in preview.texts("//*[@id='draft-notice']")[0]
    parent = finish(preview)

    form = operator.open("detail", parent).follow("Enter the cash-in-lieu price")
    assert form.value("event.prices-0-key") == "HOU"
    assert form.value("wording.en.cash_in_lieu_basis").strip() == "the last close"
    follow_up = finish(form.fill({"event.prices-0-value": "9", "effective_date": EFFECTIVE}))
    assert follow_up.parent == parent
    assert follow_up.classes.get().deliverable["cash"] == "4.50"
    assert not operator.open("detail", parent).offers("Enter the cash-in-lieu price")


@pytest.mark.long
def test_an_election_is_prorated_and_a_ratio_ten_times_too_large_trips_the_check(
    demo_desk, operator, finish
):
    election = {
        "event.election.security": "WLT",
        "event.election.share_ratio": "0,114",
        "event.election.cash_price": "11,50",
        "event.election.share_weight": "0.30",
        "event.election.proration": "0.334800664412873",
        "reference_price": "11.85",
        "prices_after-0-key": "WLT",
        "prices_after-0-value": "131.50",
    }
    wrong = operator.preview("WTN", "merger", election | {"event.election.share_ratio": "1.14"})
    assert "Beyond tolerance" in wrong.text
    assert "New to the book, and given no name: WLT" in wrong.text

    named = {"securities-0-key": "WLT", "securities-0-name": "Walter Energy"}
    right = operator.preview("WTN", "merger", election | named)
    assert "Within tolerance" in right.text
    held = finish(right).classes.get().deliverable
    assert held == {"shares": {"WLT": "1"}, "cash": "1034.49", "in_lieu": {"WLT": "0.14501827"}}
    assert Security.objects.get(symbol="WLT").name == "Walter Energy"


@pytest.mark.long
def test_rights_in_pence_wait_for_the_cum_price_and_then_move_futures(
    demo_desk, operator, approver, finish
):
    terms = {"event.new": "25", "event.held": "49", "event.subscription_price": "130"}
    first = operator.preview("TLW", "rights", terms)
    assert "(cum price − 130p) ÷ (49 ÷ 25 + 1)" in first.text
    action = first.press("save").press("Submit for sign-off").action
    assert approver.review(action).offers("Sign off and publish the preliminary notice")
    assert "The ratio needs the cum price of TLW." in approver.sign(action).text

    form = operator.open("detail", action).follow("Revise the terms")
    second = form.fill({"event.cum_price": "237,80"})
    # E = 107.8 ÷ 2.96, R = 1 − E ÷ 237.8, and 238 × R.
    assert {"R = 0.84685064", "1,181", "201.5505"} <= set(second.marked)
    assert finish(second).classes.get(symbol="TU6").multiplier == 1181


@pytest.mark.long
def test_a_date_to_be_determined_is_given_by_a_later_revision(
    demo_desk, operator, approver, finish
):
    terms = {
        "event.new": "1",
        "event.old": "100 000",
        "effective_date": "",
        "undated": "on",
        "round_cash_up": "on",
        "reference_price": "0.0004237",
        "example_contracts-0-value": "1400",
        "example_contracts-1-value": "600",
    }
    first = operator.preview("PRE", "split", terms)
    assert "paid as $59.32" in first.text
    assert "paid as $25.43" in first.text
    action = first.press("save").press("Submit for sign-off").action
    approver.sign(action)
    assert action.status == "preliminary"

    finish(operator.open("edit", action).fill({"effective_date": EFFECTIVE}))
    assert action.classes.get().deliverable["cash_settled"] == {"PRE": "0.001"}
