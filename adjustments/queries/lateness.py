"""When an open action is late. The home page, the API and e-mail all ask here."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings

from adjustments.book import calendars
from adjustments.book.models import Venue
from adjustments.workflow import readiness
from adjustments.workflow.models import APPLIABLE, Action
from adjustments.workflow.report_types import Report

# How long before approved terms fall due the desk hears that a later revision holds them back.
HELD_BACK_WARNING = timedelta(hours=24)
# However long files are given, a missing one is late this long before the market opens.
LAST_WARNING = timedelta(hours=1)
FILES = (readiness.POSITIONS, readiness.PRICES)


@dataclass(frozen=True)
class Timing:
    """``deadline_at`` is the opening of the market on the effective date."""

    due_at: datetime | None
    deadline_at: datetime | None
    overdue: bool
    # Whether a revision awaits sign-off in place of final terms, and whether those are due soon.
    holds_back: bool
    held_back_soon: bool
    files_late: bool


def timing_of(action: Action, signed: Report | None, now: datetime) -> Timing:
    """``signed`` is the report of its sign-off, needed only while a revision is pending."""
    due_at, deadline_at = action.due_at, action.deadline_at
    holds_back = bool(action.pending_id and signed and signed["complete"])
    if signed and holds_back and signed["due_at"] and signed["deadline_at"]:
        # The action carries the new revision's dates, but members were told the old ones.
        told = datetime.fromisoformat(signed["deadline_at"])
        if deadline_at is None or told < deadline_at:
            due_at, deadline_at = datetime.fromisoformat(signed["due_at"]), told
    due_at = _despite_closures(due_at, action.venue)
    lacks_files = action.status in APPLIABLE and any(r["code"] in FILES for r in action.waiting)
    return Timing(
        due_at=due_at,
        deadline_at=deadline_at,
        overdue=deadline_at is not None and deadline_at < now,
        holds_back=holds_back,
        held_back_soon=holds_back and (due_at is None or now >= due_at - HELD_BACK_WARNING),
        files_late=lacks_files and _past_grace(due_at, deadline_at, now),
    )


def _past_grace(due_at: datetime | None, deadline_at: datetime | None, now: datetime) -> bool:
    if due_at is None or deadline_at is None:
        return True
    grace = timedelta(minutes=settings.EXDATE_LATE_MINUTES)
    return now >= min(due_at + grace, deadline_at - LAST_WARNING)


def _despite_closures(due_at: datetime | None, venue: Venue | None) -> datetime | None:
    """A closure added on its last cum day brings an action forward."""
    if due_at and venue and (day := calendars.today(venue, due_at)) in venue.closed_days:
        return calendars.closing(venue, calendars.trading_day_before(venue, day))
    return due_at
