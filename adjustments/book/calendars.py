"""When a venue trades."""

from datetime import date, datetime, timedelta
from functools import cache

from django.utils.translation import gettext

from adjustments.book.models import Venue
from common.refusals import Refused

FIRST_YEAR, LAST_YEAR = 1990, 2099
_DAY = timedelta(days=1)


def calendar_names() -> list[str]:
    import exchange_calendars  # slow to import, as it brings pandas

    return sorted(exchange_calendars.get_calendar_names(include_aliases=False))


@cache
def sessions(calendar: str, year: int) -> frozenset[date]:
    import exchange_calendars

    try:
        built = exchange_calendars.get_calendar(
            calendar, start=f"{year}-01-01", end=f"{year}-12-31"
        )
    except (ValueError, exchange_calendars.errors.CalendarError):
        message = gettext("The %(calendar)s calendar does not cover %(year)s.")
        raise Refused(
            message % {"calendar": calendar, "year": year}, field="effective_date"
        ) from None
    return frozenset(session.date() for session in built.sessions)


def is_trading_day(venue: Venue, day: date) -> bool:
    if day in venue.closed_days:
        return False
    return day in sessions(venue.calendar, day.year) if venue.calendar else day.weekday() < 5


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
    return datetime.combine(day, venue.closes_at, venue.zone)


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
