"""When a venue trades."""

from collections import Counter
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import NamedTuple

from django.utils.translation import gettext

from adjustments.book.models import Venue
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text
from adjustments.wording import refusing
from common.refusals import Refused

FIRST_YEAR, LAST_YEAR = 1990, 2099
# How far past today staff may carry a calendar on.
YEARS_CARRIED = 3
_DAY = timedelta(days=1)


class _Year(NamedTuple):
    sessions: frozenset[date]
    # For each day that closes early: when, and when it would have.
    early: dict[date, tuple[datetime, datetime]]


def year_fault(year: int) -> Text | None:
    """The bounds on every date, which leave room for the trading days on either side."""
    if FIRST_YEAR < year < LAST_YEAR:
        return None
    years = {"first": str(FIRST_YEAR + 1), "last": str(LAST_YEAR - 1)}
    return Text("Enter a date from %(first)s to %(last)s.", **years)


def check_year(year: int, *, field: str) -> None:
    with refusing():
        if fault := year_fault(year):
            raise Refusal(field, fault)


def calendar_names() -> list[str]:
    import exchange_calendars  # slow to import, as it brings pandas

    return sorted(exchange_calendars.get_calendar_names(include_aliases=False))


@cache
def _published(calendar: str, year: int) -> _Year | None:
    import exchange_calendars

    try:
        built = exchange_calendars.get_calendar(
            calendar, start=f"{year}-01-01", end=f"{year}-12-31"
        )
    except (ValueError, exchange_calendars.errors.CalendarError):
        return None
    early = {}
    for session in built.early_closes:
        close = built.closes[session].tz_convert(built.tz).to_pydatetime()
        usual: time = [at for since, at in built.close_times if not since or since <= session][-1]
        early[session.date()] = close, datetime.combine(close.date(), usual, close.tzinfo)
    return _Year(frozenset(session.date() for session in built.sessions), early)


def load_ahead(now: datetime) -> None:
    """Build the venues' calendars, which takes seconds once, before a transaction needs them."""
    for calendar in set(Venue.objects.exclude(calendar="").values_list("calendar", flat=True)):
        for year in {(now + days * _DAY).year for days in (-31, 0, 92)}:
            _published(calendar, year)


def sessions(calendar: str, year: int) -> frozenset[date]:
    if published := _published(calendar, year):
        return published.sessions
    message = gettext(
        "The %(calendar)s calendar does not cover %(year)s. An administrator can carry it on, or"
        " choose another, under Settings."
    )
    raise Refused(message % {"calendar": calendar, "year": year}, field="effective_date")


def covers(venue: Venue, year: int) -> bool:
    return not venue.calendar or bool(
        _published(venue.calendar, year) or _carried_weekdays(venue, year)
    )


def _carried_weekdays(venue: Venue, year: int) -> frozenset[int]:
    return _last_weekdays(venue.calendar, year) if year <= (venue.carried_to or 0) else frozenset()


@cache
def _last_weekdays(calendar: str, year: int) -> frozenset[int]:
    """Those traded in most weeks of the last quarter that the calendar has before that year."""
    for earlier in range(year - 1, FIRST_YEAR, -1):
        if published := _published(calendar, earlier):
            weeks = Counter(day.weekday() for day in published.sessions if day.month > 9)
            return frozenset(weekday for weekday, count in weeks.items() if count > 6)
    return frozenset()


def is_trading_day(venue: Venue, day: date) -> bool:
    if day in venue.closed_days:
        return False
    if day.isoformat() in venue.special_sessions:
        return True
    if not venue.calendar:
        return day.weekday() < 5
    if not _published(venue.calendar, day.year) and (usual := _carried_weekdays(venue, day.year)):
        return day.weekday() in usual
    return day in sessions(venue.calendar, day.year)


def trading_day_before(venue: Venue, day: date) -> date:
    while not is_trading_day(venue, day := day - _DAY):
        pass
    return day


def trading_day_after(venue: Venue, day: date) -> date:
    while not is_trading_day(venue, day := day + _DAY):
        pass
    return day


def opening(venue: Venue, day: date) -> datetime:
    return datetime.combine(day, venue.opens_at, venue.zone)


def closing(venue: Venue, day: date) -> datetime:
    usual = datetime.combine(day, venue.closes_at, venue.zone)
    if special := venue.special_sessions.get(day.isoformat(), {}).get("closes_at"):
        return datetime.combine(day, time.fromisoformat(special), venue.zone)
    published = _published(venue.calendar, day.year) if venue.calendar else None
    if not published or day not in published.early:
        return usual
    # A venue that closes after its shares do keeps that lag on a short day.
    early, shares_usual = published.early[day]
    return min(usual, early + max(usual - shares_usual, timedelta())).astimezone(venue.zone)


def today(venue: Venue, now: datetime) -> date:
    return now.astimezone(venue.zone).date()


def last_closed_day(venue: Venue, now: datetime) -> date:
    """The latest trading day whose session is over."""
    day = today(venue, now)
    over = is_trading_day(venue, day) and closing(venue, day) <= now
    return day if over else trading_day_before(venue, day)


def monthly_expiry_from(venue: Venue, day: date, *, by_tuesday: bool = False) -> date:
    """The first third Friday on or after the day, or the trading day before it if that is shut.

    With ``by_tuesday``, a day after the Tuesday of expiry week is too late for that month.
    """
    friday = day
    while True:
        if friday.weekday() == 4 and 15 <= friday.day <= 21:
            expiry = trading_day_before(venue, friday + _DAY)
            if expiry >= day and not (by_tuesday and day > friday - 3 * _DAY):
                return expiry
        friday += _DAY
