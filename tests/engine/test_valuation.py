from fractions import Fraction as F

import pytest

from adjustments.engine import Shelf, exercise, valuation
from adjustments.engine.adjusting import adjust
from adjustments.engine.contracts import ClassTerms, Deliverable, PricedFraction
from adjustments.engine.event_reader import read_event
from adjustments.engine.results import Request
from tests.engine.documents import cash, split

TZQ = Deliverable(
    cash=F("25.16"),
    priced=(
        PricedFraction("TZC", F("0.731519"), F("25.10")),
        PricedFraction("XTR", F("0.268481"), F("25.3251")),
    ),
)
PRE2 = Deliverable(cash_settled={"PRE": F("0.001")}, round_up=True)


@pytest.mark.parametrize(
    ("rulebook", "held", "contracts", "expected"),
    [
        ("cdcc", TZQ, 1, "25.16"),
        ("cdcc", TZQ, 100, "2516.04"),
        ("occ", TZQ, 100, "2516.00"),
        ("cdcc", PRE2, 1400, "59.32"),
        ("cdcc", PRE2, 600, "25.43"),
    ],
)
def test_cash_on_exercise_is_rounded_as_the_rulebook_says(rulebook, held, contracts, expected):
    due = exercise.delivery(
        ClassTerms("X", F(100), held),
        contracts=contracts,
        prices={"PRE": F("42.37")},
        rulebook=Shelf().get(rulebook),
        currency="CAD",
    )
    assert due.cash == F(expected)


def checked(rulebook, event, price, after=None, strike="12"):
    terms = ClassTerms("ABC", F(100), Deliverable({"ABC": F(100)}), (F(strike),))
    result = adjust(
        Request(Shelf().get(rulebook), "ABC", "CAD", read_event(event, "ABC"), (terms,))
    )
    market = valuation.market_for(result.request, F(price), after or {})
    return result.request, valuation.check_value(result.classes[0], market)


@pytest.mark.parametrize(("share_ratio", "trips"), [("0.114", False), ("1.14", True)])
def test_a_share_ratio_typed_ten_times_too_large_trips_the_check(share_ratio, trips):
    terms = {
        "security": "WLT",
        "cash_price": "11.50",
        "share_weight": "0.3",
        "proration": "0.334800664412873",
    }
    event = {"kind": "merger", "election": terms | {"share_ratio": share_ratio}}
    request, check = checked("cdcc", event, "11.85", {"WLT": F("131.50")})
    assert (check.warning(request) is not None) == trips


@pytest.mark.parametrize(
    ("rulebook", "event", "residue"),
    [
        ("cdcc", split(7, 1), "3"),  # 12 / 7 is rounded down to 1.71, on 700 shares
        ("cdcc", cash("0.125", ordinary="1"), "-0.5"),
        ("eurex", split(3, 2), "0"),
    ],
)
def test_with_an_inferred_price_the_whole_change_is_rounding(rulebook, event, residue):
    _, check = checked(rulebook, event, "10")
    assert check.change == check.residue == F(residue)


def test_the_payoff_is_the_same_on_both_sides_of_a_fair_adjustment():
    request, check = checked("cdcc", split(1, 4), "10")
    points = valuation.payoff(request, check)
    assert all(point.before == point.after for point in points)
    assert (points[0].share_price, points[0].before, points[-1].before) == (5, 700, 0)


def test_the_payoff_of_an_offer_that_is_mostly_cash_bends_near_its_middle():
    event = {"kind": "merger", "cash": "10", "securities": {"NEW": "0.1"}}
    points = valuation.payoff(*checked("cdcc", event, "11.50", {"NEW": F(15)}))
    assert (points[0].share_price, points[-1].share_price) == (10, F("13.5"))
