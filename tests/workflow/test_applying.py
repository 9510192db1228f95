from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction

from adjustments.book import journal_sql
from adjustments.book.models import ContractClass, MarketClosure, Position, Series
from adjustments.workflow import annotating, applying, drafting, todo
from adjustments.workflow.models import Application
from members import audit
from tests.desk_support import EFFECTIVE, LAST_CUM, book_state
from tests.engine.documents import cash, split


def waits(desk, action):
    assert desk.apply(action) == applying.WAITING
    return [reason["code"] for reason in action.waiting]


def test_an_action_is_applied_once_however_often_it_is_asked_for(desk):
    desk.list_class("ABC", ["50", "100"])
    action = desk.run("ABC", split(2, 1))
    after = book_state()
    assert [desk.apply(action), desk.apply(action), book_state()] == ["skipped", "skipped", after]
    assert sorted({s.strike for s in Series.objects.all()}) == [25, 50]
    assert {(p.long, p.short) for p in Position.objects.all()} == {(20, 0), (0, 20)}
    assert list(audit.chain_breaks()) == []
    with pytest.raises(IntegrityError), transaction.atomic():
        Application.objects.create(
            action=action, sign_off=action.sign_off, applied_at=desk.now, report={}
        )


@pytest.mark.long
def test_nothing_applies_before_the_close_and_an_added_closure_moves_it(desk):
    listed = desk.list_class("ABC")
    action = desk.approve(desk.enter("ABC", split(2, 1), effective_date="2026-01-19"))
    assert waits(desk, action) == []
    MarketClosure.objects.create(venue=listed.venue, day=EFFECTIVE, reason="Storm")
    desk.now = desk.now.replace(hour=20, minute=59)
    assert waits(desk, action) == []
    desk.now += timedelta(minutes=1)
    assert desk.apply(action) == applying.SENT_BACK  # nobody signed off this last cum day
    assert desk.finish(action).status == "applied"


def test_it_waits_for_the_days_positions_and_prices(desk):
    desk.list_class("ABC", rulebook="euronext", product="future", positions_as_of=date(2026, 1, 14))
    action = desk.approve(desk.enter("ABC", cash("1", cum_price="10")))
    assert waits(desk, action) == ["positions", "prices"]
    ContractClass.objects.update(positions_as_of=LAST_CUM)
    assert waits(desk, action) == ["prices"]
    Series.objects.update(price_date=LAST_CUM, price=Decimal(11))
    assert desk.apply(action) == applying.APPLIED
    assert {s.price for s in Series.objects.all()} == {Decimal("9.9")}


@pytest.mark.long
@pytest.mark.parametrize(("choice", "long"), [("as_it_stands", 20), ("already_adjusted", 10)])
def test_a_book_dated_past_the_action_needs_a_signed_off_choice(desk, choice, long):
    desk.list_class("ABC")
    action = desk.approve(desk.enter("ABC", split(2, 1)))
    ContractClass.objects.update(positions_as_of=EFFECTIVE)
    assert waits(desk, action) == ["book_ahead"]
    desk.finish(desk.revise(action, book=choice))
    assert max(p.long for p in Position.objects.all()) == long


def test_an_incomplete_revision_applies_nothing(desk):
    desk.list_class("ABC")
    before = book_state()
    action = desk.approve(desk.enter("ABC", split(1, 4), effective_date=None))
    assert (action.status, desk.apply(action), book_state()) == ("preliminary", "skipped", before)


def test_a_submitted_revision_holds_back_an_approved_one_but_a_draft_does_not(desk):
    desk.list_class("ABC")
    action = desk.approve(desk.enter("ABC", split(2, 1)))
    desk.submit(desk.revise(action, event=split(3, 1)))
    assert desk.apply(action) == applying.SKIPPED
    drafting.withdraw(actor=desk.operator, action=action, now=desk.now)
    assert desk.apply(action) == applying.APPLIED
    assert max(p.long for p in Position.objects.all()) == 20


def test_new_series_and_positions_since_sign_off_are_adjusted_too(desk):
    listed = desk.list_class("ABC")
    action = desk.approve(desk.enter("ABC", split(2, 1)))
    series = desk.add_series(listed, "30")
    assert desk.apply(action) == applying.APPLIED
    series.refresh_from_db()
    assert series.strike == 15


@pytest.mark.parametrize(
    ("event", "strike", "cause"),
    [(cash("3"), "2", "has gone from ABC to ABC1"), (split(2, 1), "9.99", "Strikes collide")],
)
def test_it_goes_back_for_sign_off_if_the_result_would_differ(desk, event, strike, cause):
    listed = desk.list_class("ABC")
    action = desk.approve(desk.enter("ABC", event))
    desk.add_series(listed, strike)
    before = book_state()
    assert (desk.apply(action), action.status, book_state()) == ("sent_back", "awaiting", before)
    assert cause in action.pending.decisions.last().reason


def test_a_new_warning_sends_it_back_and_a_second_sign_off_applies_it(desk):
    desk.list_class("ABC")
    action = desk.approve(desk.enter("ABC", split(1, 4)))
    annotating.enter_outside_figure(
        actor=desk.operator,
        action=action,
        key="ABC:multiplier",
        value="20",
        source="Vendor",
        now=desk.now,
    )
    assert action.status == "awaiting"
    assert "There is a new warning" in action.pending.decisions.last().reason
    assert desk.finish(action).status == "applied"


@pytest.mark.long
def test_actions_on_one_security_apply_in_effective_order(desk):
    desk.list_class("ABC")
    later = desk.approve(
        desk.enter("ABC", cash("1"), effective_date="2026-01-19", book="as_it_stands")
    )
    earlier = desk.approve(desk.enter("ABC", split(2, 1)))
    assert desk.apply(later) == "skipped"  # it was signed off on strikes that the split halves
    desk.approve(later)
    desk.now += timedelta(days=1)
    assert waits(desk, later) == ["earlier_action"]
    assert [desk.apply(earlier), desk.apply(later)] == ["applied", "applied"]
    assert sorted({s.strike for s in Series.objects.all()}) == [4, 9]


@pytest.mark.long
def test_a_follow_up_needs_no_fresh_positions_and_clears_the_to_do_list(desk):
    desk.list_class("ABC")
    parent = desk.run("ABC", split(1, 8))
    (due,) = todo.follow_ups_due()
    assert (due.kind, due.parent, [c.symbol for c in due.classes]) == (
        "cash_in_lieu",
        parent,
        ["ABC1"],
    )
    ContractClass.objects.update(positions_as_of=date(2026, 2, 2))
    desk.run("ABC", {"kind": "cash_in_lieu", "prices": {"ABC": "9"}}, parent=parent)
    assert ContractClass.objects.get(symbol="ABC1").deliverable["cash"] == "4.50"
    assert todo.follow_ups_due() == []


def test_a_failure_changes_nothing_and_is_shown_after_three_tries(desk, monkeypatch):
    desk.list_class("ABC")
    action, before = desk.approve(desk.enter("ABC", split(2, 1))), book_state()
    with monkeypatch.context() as patch:
        patch.setattr(journal_sql, "write_positions", lambda posting_id: None)
        for status in ("approved", "approved", "failed"):
            assert (desk.apply(action), action.status) == ("failed", status)
            assert desk.apply(action) == applying.SKIPPED  # it rests between tries
            desk.now += timedelta(minutes=1)
    assert "Open interest" in action.failure
    assert book_state() == before
    annotating.retry(actor=desk.operator, action=action, now=desk.now)
    assert (desk.apply(action), action.failure) == ("applied", "")
