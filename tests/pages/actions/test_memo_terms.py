"""The terms that real memos have, from the form to the book and the notice."""

from datetime import date

import pytest

from adjustments.workflow.todo import follow_ups_due
from tests.desk_support import EFFECTIVE
from tests.pages.actions.published import assert_says, data_of


def occ(desk, strikes=("2.50",)):
    return desk.list_class("ABC", strikes, rulebook="occ", currency="USD")


def parts(action, *keys):
    return [tuple(map(p.get, keys)) for p in data_of(action)["classes"][0]["deliverable"]]


@pytest.mark.long
def test_cancelled_shares_leave_nothing_and_bring_expiry_forward(desk, operator, finish):
    listed = occ(desk)
    action = finish(operator.preview("ABC", "shares_cancelled", {}))
    listed.refresh_from_db()
    assert (listed.symbol, listed.terms.deliverable.part_names) == ("ABC", [])
    assert {series.expiry for series in listed.series.all()} == {date(2026, 2, 20)}
    assert_says(action, "pays its whole strike amount", "Nothing is left")


@pytest.mark.long
def test_estimated_cash_is_owed_a_follow_up_until_it_is_final(desk, operator, finish):
    listed = occ(desk)
    first = finish(operator.preview("ABC", "merger", {"event.cash": "3", "event.estimated": "on"}))
    assert parts(first, "part", "amount") == [("estimated_cash", "300.00")]
    assert_says(first, "about US$300.00 in cash", "The estimated cash is not final")
    assert [(due.kind, due.parent) for due in follow_ups_due()] == [("final_cash", first)]

    typed = {"event.amount": "3.10", "event.fee": "0.09", "effective_date": EFFECTIVE}
    second = finish(operator.open("follow_up", first).fill(typed))
    assert parts(second, "part", "amount") == [("cash", "310.00"), ("fee", "-0.09")]
    assert_says(second, "− US$0.09 in fees", "owes US$9.91 more a contract", "brought forward")
    listed.refresh_from_db()
    assert (listed.deliverable["cash"], follow_ups_due()) == ("309.91", [])


@pytest.mark.long
def test_an_estimate_can_be_fixed_after_the_share_is_renamed(desk, operator, finish):
    listed = occ(desk)
    first = desk.run("ABC", {"kind": "cash_distribution", "amount": "0.95", "estimated": True})
    assert "a follow-up that fixes the estimated cash" in operator.open("detail", first).text
    desk.run("ABC", {"kind": "rename", "into": "NEW"})
    typed = {"event.amount": "0.93", "effective_date": EFFECTIVE}
    finish(operator.open("follow_up", first).fill(typed))
    listed.refresh_from_db()
    assert listed.deliverable == {"shares": {"NEW": "100"}, "cash": "93.00", "in_lieu": {}}


@pytest.mark.long
def test_both_notices_say_that_cash_in_lieu_is_owed_on_earlier_exercises(desk):
    occ(desk)
    first = desk.run("ABC", {"kind": "split", "new": "1", "old": "8"})
    assert_says(first, "also owed on contracts exercised or assigned before it is fixed")
    second = desk.run("ABC", {"kind": "cash_in_lieu", "prices": {"ABC": "28.64"}}, parent=first)
    assert_says(second, "are owed this cash in lieu too: US$14.32 a contract")


@pytest.mark.long
def test_without_its_proration_a_merger_has_a_preliminary_notice_with_the_formula(
    desk, operator, approver
):
    occ(desk)
    terms = {"security": "NEW", "share_ratio": "1", "cash_price": "34.88", "share_weight": "0.8"}
    form = operator.preview("ABC", "merger", {f"event.election.{k}": v for k, v in terms.items()})
    action = form.press("save").press("Submit for sign-off").action
    approver.sign(action)
    assert data_of(action)["stage"] == "preliminary"
    assert_says(action, "to be determined: the proration", "(1 − 0.8 × proration) × US$34.88")
    event = {"kind": "merger", "election": terms | {"proration": "0.5"}}
    desk.finish(desk.revise(action, event=event))
    assert parts(action, "quantity", "amount") == [("40", None), (None, "2092.80")]


@pytest.mark.long
def test_fractions_rounded_up_and_rights_to_another_companys_shares(desk, operator, finish):
    occ(desk)
    typed = {"event.new": "1", "event.old": "40", "event.fractions_rounded_up": "on"}
    split = finish(operator.preview("ABC", "split", typed))
    assert (parts(split, "quantity"), follow_ups_due()) == ([("3",)], [])
    assert_says(split, "Fractions are rounded up to a whole share")

    desk.list_class("SHLD", rulebook="occ", currency="USD")
    terms = {"new": "0.375643", "held": "1", "subscription_price": "9.50", "buys": "SRSC"}
    terms |= {"security": "SHLDR", "rights_per_share": "1"}
    rights = finish(operator.preview("SHLD", "rights", {f"event.{k}": v for k, v in terms.items()}))
    assert_says(rights, "The new shares are those of SRSC", "100 SHLDR rights")


@pytest.mark.long
def test_a_settlement_allocation_says_what_a_call_costs_now(desk, operator, finish):
    occ(desk)
    typed = {"event.securities-0-key": "PREF", "event.securities-0-value": "1"}
    cells = {"0-part": "ABC", "0-percent": "95", "1-part": "PREF", "1-percent": "4", "1-late": "on"}
    typed |= {f"settlement_allocation-{cell}": value for cell, value in cells.items()}
    wrong = operator.preview("ABC", "spin_off", typed)
    assert "must add up to 100, not 99" in " ".join(wrong.errors.values())
    action = finish(wrong.fill({"settlement_allocation-1-percent": "5"}))
    assert parts(action, "strike_percent", "late") == [("95", False), ("5", True)]
    assert_says(action, "costs US$237.50 at once and US$12.50 later")


def test_the_preview_names_a_futures_method_without_strikes(desk, operator):
    desk.list_class("ABC1D", ["50"], share="ABC", rulebook="occ", product="future")
    shown = operator.preview("ABC", "cash_distribution", {"event.amount": "2"}).text
    assert "Lower futures prices" in shown
    assert "Lower strikes" not in shown.partition("Lower futures prices")[2]
