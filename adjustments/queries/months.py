"""A month of effective dates and market closures."""

from calendar import Calendar
from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from django.db.models import QuerySet

from adjustments.book import calendars
from adjustments.book.models import Venue
from adjustments.queries.agenda import OPEN
from adjustments.workflow.models import Action, Status
from adjustments.workflow.scope import at_venue
from common.refusals import Refused


@dataclass(frozen=True)
class Closure:
    """``reason`` is empty for a holiday of the venue's own calendar."""

    venue: Venue
    reason: str


@dataclass(frozen=True)
class Day:
    day: date
    actions: list[Action]
    closures: list[Closure]


@dataclass(frozen=True)
class Month:
    """Whole weeks, from Monday. ``gaps`` say which venues' holidays could not be found."""

    weeks: list[list[Day]]
    gaps: list[str]


def month_of(first: date, *, venue: Venue | None = None) -> Month:
    weeks = Calendar().monthdatescalendar(first.year, first.month)
    actions = defaultdict(list)
    for action in _actions(venue).filter(effective_date__range=(weeks[0][0], weeks[-1][-1])):
        actions[action.effective_date].append(action)
    closures, gaps = defaultdict(list), set()
    venues = Venue.objects.filter(pk=venue.pk) if venue else Venue.objects.all()
    for each in venues.prefetch_related("closures"):
        reasons = {closure.day: closure.reason for closure in each.closures.all()}
        try:
            for day in (day for week in weeks for day in week):
                if day in reasons or (
                    day.weekday() < 5 and not calendars.is_trading_day(each, day)
                ):
                    closures[day].append(Closure(each, reasons.get(day, "")))
        except Refused as refusal:
            gaps.add(refusal.message)
    days = [[Day(day, actions[day], closures[day]) for day in week] for week in weeks]
    return Month(days, sorted(gaps))


def undated(*, venue: Venue | None = None) -> QuerySet[Action]:
    """Open actions whose effective date is still to be determined."""
    return _actions(venue).filter(status__in=OPEN, effective_date=None)


def _actions(venue: Venue | None) -> QuerySet[Action]:
    actions = Action.objects.exclude(status=Status.CANCELLED)
    if venue:
        actions = actions.filter(at_venue(venue.code))
    return actions.select_related("security").defer("sources").order_by("security__symbol", "pk")
