"""What staff add to a venue's calendar: later years, and sessions that it does not have."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from django.utils.translation import gettext as _

from adjustments.book import calendars
from adjustments.book.changes import watched
from adjustments.book.models import Venue
from common.refusals import Refused
from common.ui import formats
from members import audit
from members.models import User
from members.roles import Role, require_role

WARNING_TIME, _NEAR = timedelta(days=183), timedelta(days=31)


@dataclass(frozen=True)
class End:
    """The last day for which a venue's trading days are known."""

    venue: Venue
    day: date
    is_near: bool

    @property
    def warning(self) -> str:
        text = _(
            "The trading calendar of %(venue)s ends on %(day)s, and no action can take effect"
            " after that. An administrator can carry it on, under Settings."
        )
        return text % {"venue": self.venue.code, "day": formats.day(self.day)}


def end_of(venue: Venue, now: datetime) -> End | None:
    """If it comes before the end of next year."""
    today = calendars.today(venue, now)
    for year in (today.year, today.year + 1):
        if not calendars.covers(venue, year):
            last = date(year - 1, 12, 31)
            return End(venue, last, last - today <= _NEAR)
    return None


def ends(now: datetime) -> list[End]:
    """Those that are near enough to warn of."""
    found = (end_of(venue, now) for venue in Venue.objects.exclude(calendar=""))
    return [end for end in found if end and end.day <= now.date() + WARNING_TIME]


@watched
def carry_on(*, actor: User, venue: Venue, year: int, now: datetime) -> Venue:
    """To the end of that year, the venue trades on its usual weekdays, closures aside."""
    with _amending(actor, venue, now) as venue:
        if calendars.covers(venue, year):
            raise Refused(_("The calendar covers that year already."), field="year")
        this_year = calendars.today(venue, now).year
        if not this_year <= year <= this_year + calendars.YEARS_CARRIED:
            years = {"first": this_year, "last": this_year + calendars.YEARS_CARRIED}
            raise Refused(_("Enter a year from %(first)s to %(last)s.") % years, field="year")
        venue.carried_to = year
    audit.record(actor=actor, verb="venue.calendar_carried", subject=venue, now=now, year=year)
    return venue


@watched
def add_session(
    *, actor: User, venue: Venue, day: date, closes_at: time | None, reason: str, now: datetime
) -> Venue:
    """Reopen a day that the calendar has shut, or give a day another closing time."""
    with _amending(actor, venue, now) as venue:
        calendars.check_year(day.year, field="day")
        if not reason.strip():
            raise Refused(_("Give a reason."), field="reason")
        if day in venue.closed_days:
            raise Refused(_("This day is an extra closure. Remove that first."), field="day")
        if closes_at and closes_at <= venue.opens_at:
            raise Refused(_("The close must come after the opening."), field="closes_at")
        if (
            not closes_at
            and calendars.covers(venue, day.year)
            and calendars.is_trading_day(venue, day)
        ):
            text = _("The venue trades that day already. To change its close, give the time.")
            raise Refused(text, field="day")
        session = {"closes_at": closes_at and closes_at.isoformat(), "reason": reason.strip()}
        venue.special_sessions[day.isoformat()] = session
    audit.record(
        actor=actor, verb="venue.session_saved", subject=venue, now=now, day=day, **session
    )
    return venue


@watched
def remove_session(*, actor: User, venue: Venue, day: date, now: datetime) -> Venue:
    with _amending(actor, venue, now) as venue:
        if venue.special_sessions.pop(day.isoformat(), None) is None:
            raise Refused(_("This day has no special session."), field="day")
    audit.record(actor=actor, verb="venue.session_removed", subject=venue, now=now, day=day)
    return venue


@contextmanager
def _amending(actor: User, venue: Venue, now: datetime) -> Iterator[Venue]:
    require_role(actor, Role.ADMINISTRATOR)
    locked = Venue.objects.select_for_update(no_key=True).get(pk=venue.pk)
    yield locked
    locked.save(update_fields=["carried_to", "special_sessions"])
