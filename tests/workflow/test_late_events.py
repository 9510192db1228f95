"""Events entered after their ex-date's file, and closures that touch an action."""

from decimal import Decimal

import pytest

from adjustments.book import reference
from adjustments.book.models import ContractClass, MarketClosure, Series
from adjustments.wording import say
from adjustments.workflow import applying
from common.refusals import Refused
from tests.assurance.history import faults
from tests.desk_support import make_user
from tests.engine.documents import cash, split
from tests.imports.nights import FRI, MON, THU, WED, Nights, book, pair

R_OF_0_8 = cash("10", cum_price="50")


@pytest.fixture
def nights(desk):
    return Nights(desk)


def past_the_date(nights, rulebook, *friday):
    nights.list("ABC", rulebook=rulebook)
    nights.positions(THU, pair("ABC", 50, 10))
    nights.positions(FRI, *friday)
    return nights.desk


def lots():
    return {c.label: c.multiplier for c in ContractClass.objects.filter(active=True)}


def warned(report):
    return {warning["code"] for warning in report["warnings"]}


@pytest.mark.parametrize(("strike", "looks_adjusted"), [(40, True), (50, False)])
def test_staff_are_asked_before_submission_and_shown_the_evidence(nights, strike, looks_adjusted):
    desk = past_the_date(nights, "euronext", pair("ABC", strike, 10))
    action = desk.enter("ABC", R_OF_0_8)
    with pytest.raises(Refused, match="may be adjusted already") as refused:
        desk.submit(action)
    (evidence,) = desk.report(action)["late"]["evidence"]
    assert (refused.value.code, evidence["looks_adjusted"]) == ("book_ahead", looks_adjusted)
    assert ("from $50.00 to $40.00" in say(evidence["text"])) == looks_adjusted
    wrong = "as_it_stands" if looks_adjusted else "already_adjusted"
    assert "against_evidence" in warned(desk.report(desk.revise(action, book=wrong)))


def test_it_cannot_be_signed_off_if_the_book_passes_its_date_after_submission(nights):
    nights.list("ABC")
    nights.positions(THU, pair("ABC", 50, 10))
    action = nights.desk.submit(nights.desk.enter("ABC", split(2, 1)))
    nights.positions(FRI, pair("ABC", 50, 10))
    with pytest.raises(Refused, match="may be adjusted already"):
        nights.desk.approve(action)
    assert not action.notices.exists()


@pytest.mark.long
def test_already_adjusted_sets_the_lot_and_leaves_the_strike(nights):
    desk = past_the_date(nights, "euronext", pair("ABC", 40, 10))
    action = desk.run("ABC", R_OF_0_8, book="already_adjusted")
    assert (book(), lots()["ABC"]) == ({("ABC", "40"): 10}, 125)
    assert [s.strike for s in Series.objects.filter(state="open")] == [40]
    assert ("against_evidence" in warned(action.application.report), faults()) == (False, [])
    nights.positions(MON, pair("ABC", 40, 11))
    assert book() == {("ABC", "40"): 11}


@pytest.mark.long
def test_already_adjusted_moves_the_symbol_and_lists_the_standard_class(nights):
    desk = past_the_date(nights, "cdcc", pair("ABC", 200, 10))
    desk.run("ABC", split(1, 4), book="already_adjusted")
    assert (book(), set(lots())) == ({("ABC1", "200"): 10}, {"ABC", "ABC1"})


@pytest.mark.long
def test_a_class_that_was_listed_on_its_new_terms_is_not_adjusted_twice(nights):
    nights.list("ABC", rulebook="euronext", multiplier=Decimal(125))
    nights.positions(FRI, pair("ABC", 40, 10))
    action = nights.desk.run("ABC", R_OF_0_8, book="already_adjusted")
    assert (lots(), action.application.posting) == ({"ABC": 125}, None)


@pytest.mark.long
def test_nor_is_the_standard_class_beside_one_that_came_under_its_new_symbol(nights):
    nights.list("ABC")
    nights.list("ABC1", share="ABC", multiplier=Decimal(25))
    nights.positions(FRI, pair("ABC1", 200, 10), pair("ABC", 200, 1))
    before = book()
    nights.desk.run("ABC", split(1, 4), book="already_adjusted")
    assert (book(), set(lots())) == (before, {"ABC", "ABC1"})


@pytest.mark.long
def test_as_it_stands_counts_from_the_day_after_the_books_last_close(nights):
    desk = past_the_date(nights, "cdcc", pair("ABC", 50, 12))
    action = desk.run("ABC", split(2, 1), book="as_it_stands")
    late = action.application.report["late"]
    assert (late["book_day"], late["first_day"]) == (str(FRI), str(MON))
    assert (action.effective_date, action.application.posting.effective_date) == (FRI, MON)
    assert book() == {("ABC", "25"): 24}


@pytest.mark.long
@pytest.mark.parametrize(("day", "cause"), [(FRI, "is shut"), (THU, "last cum day")])
def test_a_closure_sends_back_at_once_the_actions_that_it_affects(nights, day, cause):
    desk, venue = nights.desk, nights.list("ABC").venue
    nights.list("XYZ")
    nights.positions(WED, pair("ABC", 50, 10), at=desk.now.replace(day=WED.day))
    affected = nights.sign("ABC", split(2, 1))
    other = nights.sign("XYZ", split(2, 1), effective_date="2026-01-21")
    closure = MarketClosure(venue=venue, day=day, reason="Storm")
    reference.add_closure(actor=make_user("admin", "administrator"), closure=closure, now=desk.now)
    assert (desk.apply(affected), affected.status) == (applying.SKIPPED, "awaiting")
    assert cause in affected.pending.decisions.last().reason
    assert (desk.apply(other), other.status) == (applying.WAITING, "approved")


def test_so_does_removing_one(nights):
    desk, venue = nights.desk, nights.list("ABC").venue
    closure = MarketClosure.objects.create(venue=venue, day=FRI, reason="Storm")
    action = nights.sign("ABC", split(2, 1), effective_date=MON)
    reference.remove_closure(actor=None, closure=closure, now=desk.now)
    assert (desk.apply(action), action.status) == (applying.SKIPPED, "awaiting")


def test_an_action_that_a_closure_sends_back_is_due_from_the_close_before_it(nights):
    nights.list("ABC")
    desk, action = nights.desk, nights.sign("ABC", split(2, 1))
    due = action.due_at
    closure = MarketClosure(venue=desk.venue(), day=THU, reason="Storm")
    reference.add_closure(actor=None, closure=closure, now=desk.now)
    action.refresh_from_db()
    assert (action.status, (due - action.due_at).days) == ("awaiting", 1)
