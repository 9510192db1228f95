"""Terms at the very edge of what can be right, and deliverables that could be mixed up."""

from dataclasses import replace

import pytest

from adjustments.engine import valuation
from tests.engine.documents import answer, cash, listed, only, split
from tests.engine.test_valuation import checked

BASKET = {"shares": {"ABC": "100", "PREF": "100"}}


@pytest.mark.parametrize(
    ("event", "field"),
    [
        ({"kind": "rename", "into": "ABC"}, "event.into"),
        ({"kind": "spin_off", "securities": {"ABC": "1"}}, "event.securities.ABC"),
    ],
)
def test_a_share_is_not_its_own_new_security(event, field):
    assert answer("occ", event)["error"]["field"] == field


def test_a_class_whose_allocation_names_a_part_that_it_lacks_is_refused():
    parts = [{"part": "ABC", "percent": "95"}, {"part": "XYZ", "percent": "5"}]
    given = listed("ABC1", deliverable=BASKET | {"allocation": parts})
    error = answer("occ", cash("1"), given)["error"]
    assert error["field"].startswith("classes[0].deliverable.allocation")


def test_a_final_amount_replaces_only_the_estimate_on_its_own_share():
    one = {"deliverable": BASKET}
    for share, amount in [("PREF", "0.50"), ("ABC", "0.95")]:
        given = listed("ABC1", deliverable=one["deliverable"])
        one = only("occ", cash(amount, estimated=True), given, underlying=share)
    given = listed("ABC1", deliverable=one["deliverable"])
    held = only("occ", {"kind": "final_cash", "amount": "1"}, given)["deliverable"]
    assert (held["cash"], [part["security"] for part in held["estimates"]]) == ("150.00", ["PREF"])


def test_an_ordinary_dividend_of_the_whole_price_leaves_no_ratio():
    error = answer("euronext", cash("1", ordinary="10", cum_price="10"))["error"]
    assert error["field"] == "event.cum_price"


def test_staff_may_leave_a_lot_change_alone_but_not_put_it_through_a_ratio_or_package():
    lots = {"kind": "lot_change", "old": "100", "new": "10"}
    assert only("ose", lots, listed(method="none"))["method"] == "none"
    for method in ("ratio", "package"):
        assert "does not fit" in answer("ose", lots, listed(method=method))["error"]["message"]


def test_a_misspelt_key_of_an_estimate_is_refused():
    held = only("occ", cash("0.95", estimated=True))["deliverable"]
    held["estimates"][0]["cahs"] = "90"
    error = answer("occ", cash("1"), listed("ABC1", deliverable=held))["error"]
    assert error["field"] == "classes[0].deliverable.estimates[0].cahs"


@pytest.mark.parametrize(
    ("waiting", "whole", "left"), [("0.25", "43", "0.75"), ("0.75", "44", "0.25")]
)
def test_waiting_fractions_that_meet_make_a_share_only_if_they_reach_one(waiting, whole, left):
    held = {"shares": {"ABC": "33", "XYZ": "10"}, "in_lieu": {"ABC": "0.5", "XYZ": waiting}}
    one = only("occ", {"kind": "rename", "into": "XYZ"}, listed("ABC1", deliverable=held))
    assert one["deliverable"] == {
        "shares": {"XYZ": whole},
        "cash": "0.00",
        "in_lieu": {"XYZ": left},
    }


def test_the_working_shows_a_fee():
    result = answer("occ", {"kind": "merger", "cash": "20", "fee": "5"})
    assert "After the fee: 2000.00 CAD − 5.00 CAD = 1995.00 CAD" in str(result)


def test_an_old_symbol_that_does_not_spell_the_share_follows_a_rename():
    assert only("occ", {"kind": "rename", "into": "XYZ"}, listed("QQ"))["symbol"] == "XYZ"


def test_the_value_check_gives_what_a_put_in_the_money_is_worth():
    _, check = checked("cdcc", split(2, 1), "10", strike="12")
    assert (check.put_before, check.put_after) == (200, 200)


def test_there_is_no_value_check_without_a_price_for_what_holders_receive():
    _, check = checked("cdcc", split(2, 1), "10")
    assert valuation.check_value(check.result, replace(check.market, after={})) is None


def test_a_board_lot_can_become_one_share():
    assert only("ose", {"kind": "lot_change", "old": "100", "new": "1"})["multiplier"] == "1"


@pytest.mark.parametrize("rulebook", ["asx", "eurex"])
def test_a_consolidation_leaves_the_strike_of_a_lepo(rulebook):
    lepo = listed(prices=["0.01"], lepo=True)
    assert only(rulebook, split(1, 2, cum_price="10"), lepo)["prices"] == ["0.01"]


def test_an_unknown_key_in_a_priced_fraction_is_refused():
    part = {"security": "XYZ", "fraction": "0.5", "price": "10", "decimal": 4}
    given = listed("ABC1", deliverable={"shares": {"ABC": "100"}, "cash": "5", "priced": [part]})
    error = answer("cdcc", cash("1"), given)["error"]
    assert error["field"] == "classes[0].deliverable.priced[0].decimal"


def test_the_working_shows_how_a_fraction_is_split_off_and_only_then():
    def working(old):
        return " ".join(only("cdcc", split(1, old))["working"])

    assert ("12 whole" in working(8), "whole" in working(4)) == (True, False)
