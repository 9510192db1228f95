"""Where a late event meets the files around it: later prices, other classes, and old strikes."""

from datetime import timedelta
from decimal import Decimal

import pytest

from adjustments.book import reference
from adjustments.book.models import MarketClosure
from adjustments.imports import settling
from adjustments.wording import say
from adjustments.workflow import amending, reversals
from adjustments.workflow.reports import classes_in
from common.refusals import Refused
from tests.assurance.history import faults
from tests.engine.documents import cash, split
from tests.imports.nights import (
    FRI,
    MON,
    THU,
    Nights,
    book,
    pair,
    price,
    prices,
    statements,
    states,
)

pytestmark = pytest.mark.long
R_OF_0_8 = cash("10", cum_price="50")


@pytest.fixture
def nights(desk):
    return Nights(desk)


def warned(report):
    return {warning["code"] for warning in report["warnings"]}


@pytest.mark.parametrize("choice", [{}, {"book": "as_it_stands"}])
def test_the_ex_dates_prices_make_way_for_an_event_entered_after_them(nights, choice):
    nights.list("ABC", rulebook="occ")
    nights.list("ABF", share="ABC", product="future", rulebook="occ")
    nights.positions(THU, pair("ABC", 50, 10), pair("ABF", "", 3))
    nights.prices(THU, price("ABC", 50, "4.00"), price("ABF", "", "50.00"))
    friday = nights.prices(FRI, price("ABC", 25, "2.10"), price("ABF", "", "25.20"))
    action = nights.sign("ABC", split(2, 1), **choice)
    options, futures = classes_in(action.sign_off.report)
    assert [(row["old"], row["new"]) for row in options["strikes"]] == [("50.00", "25.00")]
    assert [(row["old"], row["new"]) for row in futures["futures"]] == [("50.0000", "25.0000")]
    assert nights.run(friday).status == "loaded"
    assert book() == {("ABC", "25"): 20, ("ABF", "0"): 6}
    assert prices() == {("ABC", "25"): "2.10", ("ABF", "0"): "25.20"}
    assert faults() == []


def test_and_equalisation_is_paid_on_the_last_cum_price(nights):
    nights.list("ABC", rulebook="euronext")
    nights.positions(THU, pair("ABC", 50, 10))
    nights.prices(THU, price("ABC", 50, "4.00"))
    on_time = nights.desk.enter("ABC", cash("2", cum_price="50"))
    (expected,) = classes_in(nights.desk.report(on_time))
    nights.prices(FRI, price("ABC", 48, "9.00"))
    nights.desk.approve(on_time)
    nights.run()
    on_time.refresh_from_db()
    (applied,) = classes_in(on_time.application.report)
    assert applied["payments"] == expected["payments"]
    assert Decimal(applied["payments"][0]["to_long"]) == Decimal("0.64")
    assert prices() == {("ABC", "48"): "9.00"}


def at_thursdays_close(nights):
    nights.list("ABC", rulebook="euronext")
    nights.positions(THU, pair("ABC", 50, 10))
    nights.prices(THU, price("ABC", 50, "4.00"))
    return nights.desk


def paid():
    """To ALDER, by the latest action."""
    return sum(line.payment or 0 for line in statements()[0])


def test_prices_beneath_a_reversal_are_not_brought_back(nights):
    desk = at_thursdays_close(nights)
    wrong = desk.run("ABC", cash("5", cum_price="50"))
    nights.prices(FRI, price("ABC", 45, "3.70"))
    desk.reverse(wrong)
    right = nights.sign("ABC", cash("2", cum_price="50"))
    nights.run()
    assert (paid(), "later_prices" in warned(right.sign_off.report)) == (Decimal("6.40"), False)


def test_a_correction_that_came_after_the_ex_dates_prices_is_not_lost(nights):
    at_thursdays_close(nights)
    nights.prices(FRI, price("ABC", 48, "4.90"))
    assert states(nights.prices(THU, price("ABC", 50, "5.00"))) == {"ABC": "passed_over"}
    nights.sign("ABC", cash("2", cum_price="50"))
    nights.run()
    assert (paid(), prices(), faults()) == (Decimal("8.00"), {("ABC", "48"): "4.90"}, [])


@pytest.mark.parametrize("cause", ["positions passed too", "file let go"])
def test_later_prices_that_cannot_make_way_are_a_warning(nights, cause):
    desk = at_thursdays_close(nights)
    nights.prices(FRI, price("ABC", 25, "2.10"))
    action = desk.enter("ABC", split(2, 1), book="as_it_stands")
    assert "later_prices" not in warned(desk.report(action))
    if cause == "file let go":
        settling.let_go(desk.now + timedelta(days=8))
    else:
        nights.positions(FRI, pair("ABC", 50, 10))
    assert "later_prices" in warned(desk.report(action))


def test_already_adjusted_is_refused_while_a_class_is_from_before_the_event(nights):
    nights.list("ABC")
    nights.list("ABX", share="ABC", rulebook="occ")
    nights.positions(THU, pair("ABC", 50, 10), pair("ABX", 50, 10))
    nights.positions(FRI, pair("ABC", 25, 20))
    action = nights.desk.enter("ABC", split(2, 1), book="already_adjusted")
    with pytest.raises(Refused, match="positions of ABX are from before the event"):
        nights.desk.submit(action)
    nights.positions(FRI, pair("ABX", 25, 20))
    nights.desk.finish(action)
    assert book() == {("ABC", "25"): 20, ("ABX", "25"): 20}


def came_adjusted(nights):
    """The strikes form a chain, so the old book has one that the new has too."""
    nights.list("ABC")
    old = [pair("ABC", strike, 10) for strike in (20, 40, 60)]
    nights.positions(THU, *old)
    nights.positions(FRI, *(pair("ABC", strike, 20) for strike in (10, 20, 30)))
    return old, nights.desk.run("ABC", split(2, 1), book="already_adjusted")


def test_an_unadjusted_file_does_not_undo_a_book_that_came_in_adjusted(nights):
    old, _action = came_adjusted(nights)
    adjusted = book()
    assert states(nights.positions(MON, *old)) == {"ABC": "held"}
    assert states(nights.prices(MON, *(price("ABC", k, 1) for k in (20, 40, 60)))) == {
        "ABC": "held"
    }
    assert book() == adjusted


def test_nor_once_a_price_file_has_listed_the_old_strikes_again(nights):
    old, _action = came_adjusted(nights)
    nights.prices(FRI, *(price("ABC", strike, 1) for strike in (10, 20, 30, 40, 60)))
    assert states(nights.positions(MON, *old)) == {"ABC": "held"}


def test_but_new_series_may_have_its_old_strikes(nights):
    came_adjusted(nights)
    job = nights.positions(MON, *(pair("ABC", strike, 20) for strike in (10, 20, 40, 60)))
    assert states(job) == {"ABC": "loaded"}


def test_it_is_not_said_to_be_mended_by_an_amendment(nights, client):
    _old, action = came_adjusted(nights)
    nights.positions(MON, *(pair("ABC", strike, 21) for strike in (10, 20, 30)))
    (obstacle,) = map(say, reversals.obstacles(action))
    assert amending.obstacle(action)
    assert obstacle.endswith("Enter a correcting action instead.")
    client.force_login(nights.desk.operator)
    for page in ("", "reverse/"):
        shown = client.get(f"/actions/{action.pk}/{page}").text
        assert ("Enter a correction" in shown, "Amend the terms" in shown) == (True, False)


def test_its_notice_compares_no_values_at_one_strike(nights):
    nights.list("ABC", rulebook="euronext")
    nights.positions(THU, pair("ABC", 50, 10))
    nights.positions(FRI, pair("ABC", 40, 10))
    report = nights.desk.report(nights.desk.enter("ABC", R_OF_0_8, book="already_adjusted"))
    assert ("value_changed" in warned(report), classes_in(report)[0]["value"]) == (False, None)


@pytest.mark.parametrize(("strike", "looks_adjusted"), [(23, None), (50, False)])
def test_two_events_on_one_day_leave_moved_strikes_in_doubt(nights, strike, looks_adjusted):
    nights.list("ABC", rulebook="occ")
    nights.positions(THU, pair("ABC", 50, 10))
    nights.positions(FRI, pair("ABC", strike, 20))
    first = nights.desk.enter("ABC", split(2, 1))
    nights.desk.enter("ABC", cash("2"))
    (evidence,) = nights.desk.report(first)["late"]["evidence"]
    assert evidence["looks_adjusted"] is looks_adjusted


def test_staff_can_go_back_to_the_close_that_a_correction_replaced(nights):
    nights.list("ABC")
    nights.positions(THU, pair("ABC", 50, 10))
    nights.desk.run("ABC", split(2, 1))
    nights.positions(THU, pair("ABC", 50, 12))
    first_again = nights.positions(THU, pair("ABC", 50, 10))
    assert book() == {("ABC", "25"): 24}
    nights.do(settling.overrule, first_again, reason="The first was right.")
    assert (book(), faults()) == ({("ABC", "25"): 20}, [])


def test_a_closure_on_an_applied_actions_date_does_not_stop_its_restatement(nights):
    venue = nights.list("ABC").venue
    nights.positions(THU, pair("ABC", 50, 10))
    nights.desk.run("ABC", split(2, 1))
    closure = MarketClosure(venue=venue, day=FRI, reason="Storm")
    reference.add_closure(actor=None, closure=closure, now=nights.desk.now)
    assert states(nights.positions(THU, pair("ABC", 50, 12))) == {"ABC": "restated"}
    assert (book(), faults()) == ({("ABC", "25"): 24}, [])


def test_an_event_that_did_not_happen_is_no_duplicate_of_the_one_that_does(nights):
    nights.list("ABC")
    nights.positions(THU, pair("ABC", 50, 10))
    desk, wrong = nights.desk, nights.desk.run("ABC", split(2, 1))
    nights.positions(FRI, pair("ABC", 25, 22))
    real = desk.enter("ABC", split(2, 1), effective_date="2026-01-20")
    assert "possible_duplicate" in warned(desk.report(real))
    terms = {"did_not_happen": True, "reason": "Postponed.", "effective_date": MON}
    desk.finish(desk.enter("ABC", {"kind": "amendment"}, parent=wrong, **terms))
    assert "possible_duplicate" not in warned(desk.report(real))
