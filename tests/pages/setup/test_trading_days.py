"""Calendars that run out, early closes and reopened days."""

from datetime import UTC, date, datetime, time

import pytest
from django.core.exceptions import PermissionDenied

from adjustments.book import calendars, trading_days
from adjustments.book.models import MarketClosure, Venue
from common.refusals import Refused
from tests.api.client import Api
from tests.desk_support import LAST_CUM, make_user
from tests.engine.documents import split
from tests.portal.support import client_of

pytestmark = pytest.mark.django_db


def venue_on(calendar, zone, closes_at=time(16)):
    return Venue.objects.create(
        code=calendar, rulebook="occ", calendar=calendar, time_zone=zone, closes_at=closes_at
    )


@pytest.fixture
def administrator():
    return make_user("administrator", "administrator")


@pytest.fixture
def last_year():
    """The last that the library has for Singapore."""
    venue = Venue(calendar="XSES")
    return next(year for year in range(2026, 2099) if not calendars.covers(venue, year + 1))


@pytest.mark.parametrize(
    ("usual", "early"), [(time(16), time(13)), (time(16, 15), time(13, 15)), (time(12), time(12))]
)
def test_a_short_day_closes_early_and_keeps_the_venues_lag(usual, early):
    venue = venue_on("XNYS", "America/New_York", usual)
    assert calendars.closing(venue, date(2026, 11, 27)).time() == early
    assert calendars.closing(venue, date(2026, 11, 30)).time() == usual


def test_a_calendar_that_runs_out_is_warned_of_and_can_be_carried_on(
    administrator, last_year, monkeypatch
):
    venue, client = venue_on("XSES", "Asia/Singapore"), client_of(administrator)
    assert trading_days.ends(datetime(last_year, 6, 1, tzinfo=UTC)) == []
    now = datetime(last_year, 7, 15, tzinfo=UTC)
    monkeypatch.setattr("django.utils.timezone.now", lambda: now)
    assert f"Carry it on through {last_year + 1}" in client.get("/setup/").text
    assert f"ends on 31 December {last_year}" in client.get("/status/").text
    assert (
        "An administrator can carry it on" in client_of(make_user("op", "operator")).get("/").text
    )
    monday = date.fromisocalendar(last_year + 1, 10, 1)
    with pytest.raises(Refused, match="can carry it on"):
        calendars.is_trading_day(venue, monday)

    client.post(f"/setup/venues/{venue.pk}/carry-calendar/", {"year": last_year + 1})
    MarketClosure.objects.create(venue=venue, day=monday, reason="Holiday")
    venue = Venue.objects.get()
    week = [date.fromisocalendar(last_year + 1, 10, n) for n in range(1, 8)]
    assert [calendars.is_trading_day(venue, day) for day in week] == [0, 1, 1, 1, 1, 0, 0]
    assert trading_days.ends(now) == []
    assert not calendars.covers(venue, last_year + 2)
    for year, cause in ((last_year, "already"), (last_year + 9, "Enter a year")):
        with pytest.raises(Refused, match=cause):
            trading_days.carry_on(actor=administrator, venue=venue, year=year, now=now)


def test_a_day_can_be_reopened_and_shut_again(administrator):
    venue, holiday = venue_on("XNYS", "America/New_York"), date(2026, 11, 26)
    api, path = Api(administrator), f"venues/{venue.pk}/sessions/"
    session = {"day": "2026-11-26", "closes_at": "12:00:00", "reason": "Open after all"}
    assert api.post(path, session)["special_sessions"] == [session]
    venue = Venue.objects.get()
    assert calendars.trading_day_before(venue, date(2026, 11, 27)) == holiday
    assert calendars.closing(venue, holiday).time() == time(12)
    assert api.refusal("POST", path, {"day": "2026-11-25", "reason": "x"})[::2] == (400, "day")
    assert api.refusal("POST", path, session | {"closes_at": "08:00"})[::2] == (400, "closes_at")
    assert api.refusal("POST", path, session | {"day": "0001-01-01"})[::2] == (400, "day")

    client, page = client_of(administrator), f"/setup/{path}"
    assert "Open after all" in client.get(page).text
    client.post(f"{page}remove/", {"day": "2026-11-26"})
    assert not calendars.is_trading_day(Venue.objects.get(), holiday)
    assert "no special session" in client.post(f"{page}remove/", session, follow=True).text


def test_a_change_of_session_sends_back_the_action_that_it_moves(desk, administrator):
    venue = desk.list_class("ABC", ["10"]).venue
    action = desk.enter("ABC", split(2, 1))
    desk.approve(action)
    session = {"venue": venue, "day": LAST_CUM, "closes_at": time(12), "reason": "Storm"}
    with pytest.raises(PermissionDenied):
        trading_days.add_session(actor=desk.operator, now=desk.now, **session)
    trading_days.add_session(actor=administrator, now=desk.now, **session)
    action.refresh_from_db()
    assert action.status == "awaiting"
