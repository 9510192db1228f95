"""Estimates, fees, prorations to come, fractions rounded up and settlement allocations."""

from fractions import Fraction as F

import pytest

from adjustments.engine import Shelf, exercise, ratio
from adjustments.engine.contracts import ClassTerms, Deliverable
from adjustments.engine.document_reader import read_request
from tests.engine.documents import answer, cash, listed, only, split

ALLOCATION = [{"part": "ABC", "percent": "95"}, {"part": "PREF", "percent": "5", "late": True}]
SPIN_OFF = {"kind": "spin_off", "securities": {"PREF": "1"}}


def then(one, event, rulebook="occ", **more):
    return only(rulebook, event, listed(one["symbol"], deliverable=one["deliverable"]), **more)


def final(amount, **more):
    return {"kind": "final_cash", "amount": amount, **more}


def test_an_estimate_goes_into_the_deliverable_and_its_follow_up_fixes_it():
    first = only("occ", cash("0.95", estimated=True))
    assert (first["symbol"], first["prices"]) == ("ABC1", ["10.00"])
    assert first["deliverable"]["cash"] == "95.00"
    later = then(first, split(1, 4))
    fixed = then(later, final("0.9512", fee_per_share="0.02"))
    assert fixed["symbol"] == "ABC1"
    assert fixed["deliverable"] == {"shares": {"ABC": "25"}, "cash": "93.12", "in_lieu": {}}


def test_expiry_comes_forward_only_when_the_last_instalment_is_known():
    first = only("occ", {"kind": "merger", "cash": "20", "estimated": True})
    second = then(first, final("21", estimated=True))
    last = then(second, final("21.30"))
    assert [
        (one["deliverable"]["cash"], "brings_expiry_forward" in one)
        for one in (first, second, last)
    ] == [("2000.00", False), ("2100.00", False), ("2130.00", True)]


def test_of_two_estimates_the_follow_up_must_say_which():
    both = then(only("occ", cash("0.95", estimated=True)), cash("0.66", estimated=True))
    given = listed("ABC1", deliverable=both["deliverable"])
    assert answer("occ", final("0.70"), given)["error"]["field"] == "event.replaces"
    held = then(both, final("0.70", replaces="0.66"))["deliverable"]
    assert (held["cash"], [part["cash"] for part in held["estimates"]]) == ("165.00", ["95.00"])


def test_a_fee_comes_off_cash_in_lieu_and_stays_off_on_exercise():
    waiting = listed("ABC1", deliverable={"shares": {"ABC": "6"}, "in_lieu": {"ABC": "0.6667"}})
    event = {"kind": "cash_in_lieu", "prices": {"ABC": "0.50"}, "fee": "0.09"}
    held = Deliverable.from_json(only("cdcc", event, waiting)["deliverable"])
    due = exercise.delivery(
        ClassTerms("ABC1", F(100), held),
        contracts=100,
        prices={},
        rulebook=Shelf().get("cdcc"),
        currency="CAD",
    )
    assert (held.cash, due.cash) == (F("0.24"), F("24.34"))


def test_a_fee_per_share_lessens_the_cut_and_one_per_contract_needs_a_package():
    assert only("occ", cash("1", fee_per_share="0.02"))["prices"] == ["9.02"]
    assert only("occ", cash("1", fee="0.09"))["deliverable"]["cash"] == "99.91"


def test_until_the_proration_is_known_the_working_is_its_formula():
    terms = {"security": "NEW", "share_ratio": "1", "cash_price": "34.88", "share_weight": "0.8"}
    document = {"rulebook": "occ", "underlying": "ABC", "currency": "USD", "classes": [listed()]}
    document["event"] = {"kind": "merger", "election": terms}
    error = answer("occ", document["event"])["error"]
    assert (error["code"], error["field"]) == ("missing_price", "event.election.proration")
    shares, paid = map(str, ratio.formulas(read_request(document, Shelf())[0]))
    assert shares.endswith("= 0.8 × proration × 1")
    assert paid.endswith("= (1 − 0.8 × proration) × 34.88 USD")


def test_fractions_that_the_issuer_rounds_up_leave_nothing_in_lieu():
    held = only("occ", split(1, 40, fractions_rounded_up=True))["deliverable"]
    assert held == {"shares": {"ABC": "3"}, "cash": "0.00", "in_lieu": {}}


def test_rights_to_another_companys_shares_are_valued_at_that_companys_price():
    event = {"kind": "rights", "new": "1", "held": "4", "subscription_price": "9", "buys": "SUB"}
    event["cum_price"] = "25"
    assert answer("eurex", event)["error"]["field"] == "event.prices.SUB"
    assert answer("eurex", event | {"prices": {"SUB": "11"}})["ratio"] == "0.98000000"


def test_the_strike_of_a_part_that_settles_late_is_paid_late():
    one = only("occ", SPIN_OFF, listed(allocation=ALLOCATION))
    terms = ClassTerms("ABC1", F(100), Deliverable.from_json(one["deliverable"]))
    assert exercise.strike_money_now(terms, F("2.50"), 1, "USD") == F("237.50")
    renamed = then(one, {"kind": "rename", "into": "NEW"})["deliverable"]
    assert [part["part"] for part in renamed["allocation"]] == ["NEW", "PREF"]
    assert "allocation" not in then(one, cash("1"))["deliverable"]


@pytest.mark.parametrize(
    ("event", "given", "field"),
    [
        (SPIN_OFF, listed(allocation=ALLOCATION[:1]), "classes[0].allocation"),
        (split(1, 2), listed(allocation=ALLOCATION), "classes[0].allocation"),
        (SPIN_OFF, listed(allocation=ALLOCATION[:1] * 2), "classes[0].allocation[1].part"),
        (split(1, 2, estimated=True), listed(), "event.estimated"),
        (cash("1", estimated=True, fee="1"), listed(), "event.fee"),
        (cash("1", fee="100.01"), listed(), "event.fee"),
        (cash("1", fee_per_share="1"), listed(), "event.fee_per_share"),
    ],
)
def test_a_refusal_names_its_field(event, given, field):
    assert answer("occ", event, given)["error"]["field"] == field


def test_fixing_cash_keeps_the_allocation_and_ends_only_the_cashs_delay():
    spin_off = SPIN_OFF | {"securities": {"PREF": "1.005"}}
    priced = {"kind": "cash_in_lieu", "prices": {"PREF": "4"}}
    held = then(only("occ", spin_off, listed(allocation=ALLOCATION)), priced)["deliverable"]
    assert [part["late"] for part in held["allocation"]] == [False, True]

    late_cash = [ALLOCATION[0], ALLOCATION[1] | {"part": "cash"}]
    first = only("occ", cash("1", estimated=True), listed(allocation=late_cash))
    held = then(first, final("1.10"))["deliverable"]
    assert [part["late"] for part in held["allocation"]] == [False, False]
