"""Checks and records that the usual path through an action never needs."""

from datetime import date, timedelta

import pytest
from django.core.exceptions import PermissionDenied

from adjustments.book import calendars, reference, retirement, trading_days
from adjustments.book.models import ContractClass, MarketClosure, Security, Series
from adjustments.engine.text import Text
from adjustments.workflow import applying, drafting
from common.refusals import Refused
from members.models import AuditEntry
from tests.desk_support import EFFECTIVE, LAST_CUM, make_user
from tests.engine.documents import split


def test_only_an_operator_withdraws(desk):
    desk.list_class("ABC", ["50"])
    action = desk.submit(desk.enter("ABC", split(2, 1)))
    with pytest.raises(PermissionDenied):
        drafting.withdraw(actor=desk.approver, action=action, now=desk.now)


def test_a_hold_that_comes_after_submission_stops_the_sign_off(desk):
    desk.list_class("ABC", ["50"])
    action = desk.submit(desk.enter("ABC", split(2, 1)))
    action.holds.create(code="sources", text=Text("The sources disagree.").to_json())
    with pytest.raises(Refused, match="The sources disagree"):
        desk.approve(action)


def test_a_day_is_over_at_its_close(desk):
    venue = desk.venue()
    close = calendars.closing(venue, EFFECTIVE)
    assert calendars.last_closed_day(venue, close) == EFFECTIVE
    assert calendars.last_closed_day(venue, close - timedelta(seconds=1)) == LAST_CUM


def test_changes_to_trading_days_are_audited(desk):
    by = {"actor": make_user("administrator", "administrator"), "now": desk.now}
    venue = desk.venue()
    closure = MarketClosure.objects.create(venue=venue, day=EFFECTIVE, reason="Storm")
    reference.remove_closure(closure=closure, **by)
    assert AuditEntry.objects.filter(verb="marketclosure.removed").count() == 1
    venue.calendar = "XSES"
    venue.save()
    year = next(year for year in range(2026, 2099) if not calendars.covers(venue, year))
    trading_days.carry_on(venue=venue, year=year, **by | {"now": desk.now.replace(year=year - 1)})
    assert AuditEntry.objects.filter(verb="venue.calendar_carried").count() == 1


def test_a_class_that_nobody_holds_is_ready_with_its_venues_file(desk):
    desk.list_class("XYZ", ["50"])
    flat = desk.list_class("ABC", [], positions_as_of=LAST_CUM - timedelta(days=1))
    desk.add_series(flat, "50", contracts=0)
    assert desk.apply(desk.approve(desk.enter("ABC", split(2, 1)))) == applying.APPLIED


@pytest.mark.long
def test_a_price_that_a_reversal_puts_back_is_dated_before_the_action(desk):
    desk.list_class("ABC", ["54"], rulebook="occ", product="future")
    action = desk.run("ABC", split(2, 1))
    Series.objects.update(price_date=EFFECTIVE)
    desk.reverse(action)
    assert list(Series.objects.values_list("price", "price_date")) == [(54, LAST_CUM)]


def test_an_ended_class_leaves_room_for_its_symbol(desk):
    old = desk.list_class("ABC", [])
    ContractClass.objects.filter(pk=old.pk).update(active=False, ended_on=LAST_CUM)
    new = desk.list_class("ABC", [])
    assert list(ContractClass.objects.filter(active=True)) == [new]


def test_a_cash_only_class_with_no_series_retires_a_month_after_its_share(desk):
    desk.list_class("ABC1", [], share="ABC", rulebook="occ", deliverable={"cash": "5500"})
    Security.objects.update(ended_on=EFFECTIVE)
    classes, day = ContractClass.objects.all(), EFFECTIVE + timedelta(days=31)
    assert retirement.spent(classes, day - timedelta(days=1)) == {}
    assert list(retirement.spent(classes, day).values()) == [day]


def test_an_amendment_cannot_state_a_correction(desk):
    desk.list_class("ABC", ["50"])
    action = desk.run("ABC", split(2, 1))
    event = {"kind": "correction", "classes": {"ABC": {"multiplier": "200"}}}
    terms = {"event": event, "effective_date": date(2026, 1, 19), "reason": "Keyed wrongly."}
    with pytest.raises(Refused, match="as it should have been"):
        drafting.amend(actor=desk.operator, action=action, terms=terms, now=desk.now)


def test_a_failure_before_the_try_is_counted_counts_once(desk):
    desk.list_class("ABC", ["50"])
    action = desk.approve(desk.enter("ABC", split(2, 1)))
    for _ in range(2):
        applying._record_failure(action.pk, "The disk is full.", desk.now)
    action.refresh_from_db()
    assert (action.attempts, action.retry_at) == (1, desk.now + applying.retry_pause(0))
