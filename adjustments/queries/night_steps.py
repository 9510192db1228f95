"""What stands between a night and "complete", each thing with its way out."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db.models import Min
from django.utils.translation import gettext as _

from adjustments.book import calendars
from adjustments.book.models import ClassChange, Venue
from adjustments.imports.models import PENDING, Import
from adjustments.imports.models import Status as FileStatus
from adjustments.queries.nights import HELD, Night, current_day
from adjustments.queries.unsettled import Unsettled, named
from adjustments.wording import say
from adjustments.workflow.models import Action, HandOver, Status
from common.refusals import Refused
from common.ui import formats

# For so long a night that was handed over is watched for a difference that is still owed.
_WATCHED = timedelta(days=31)


@dataclass(frozen=True)
class Step:
    """``code`` is for programs. It is dealt with on the page of ``action`` or ``job``, if any."""

    code: str
    text: str
    action: Action | None = None
    job: Import | None = None


@dataclass(frozen=True)
class Owed:
    venue: Venue
    day: date
    is_difference: bool


@dataclass(frozen=True)
class Standing:
    night: Night
    steps: list[Step]

    @property
    def complete(self) -> bool:
        return not self.steps


def standing_of(night: Night) -> Standing:
    """Unbalanced classes and a next file still to come are shown, but hold up nothing."""
    steps = list(file_steps(night))
    for turn in night.turns:
        if not turn.action.is_closed:
            steps.append(action_step(turn.action) or _waiting(turn.action))
        text = _("Notice %(number)s is not published yet.")
        steps += [
            Step("notice", text % {"number": notice.number}, turn.action)
            for notice in turn.notices
            if not notice.is_published
        ]
    if night.hand_over_owed and night.hand_overs:
        text = _("The book has changed since the hand-over. Hand the difference over.")
        steps.append(Step("hand_over", text))
    elif night.hand_over_owed:
        steps.append(Step("hand_over", _("Hand the night over to the clearing system.")))
    held = [one for one in night.next_file if one.state == HELD]
    for job in dict.fromkeys(one.job for one in held):
        text = _("The next file does not agree in %(classes)s. Load a right one, or settle it.")
        labels = named([one.label for one in held if one.job == job])
        steps.append(Step("next_file", text % {"classes": labels}, job=job))
    return Standing(night, steps)


def file_steps(night: Night) -> Iterator[Step]:
    names = {"day": formats.day(night.day)}
    if night.now < night.closes_at:
        time = formats.moment(night.closes_at, night.venue.time_zone)
        yield Step("close", _("The market closes on %(time)s.") % {"time": time})
    elif not night.has_positions and night.without_positions:
        early = next((file.job for file in night.files if file.provisional), None)
        if early:
            text = _("%(file)s came before the close. Confirm it, or load the final file.")
            yield Step("provisional", text % {"file": early.name}, job=early)
        else:
            yield Step("positions", _("Load the positions of %(day)s.") % names)
    for job in (file.job for file in night.files):
        if job.status in (FileStatus.READY, FileStatus.QUESTION, *PENDING):
            text = _("%(file)s has come, and is not loaded yet.") % {"file": job.name}
            yield Step("file", text, job=job)
    yield from map(_unsettled, night.unsettled)


def action_step(action: Action) -> Step | None:
    """What a person must do before it can apply. None once it is approved."""
    texts: dict[str, str] = {
        Status.DRAFT: _("%(action)s is a draft. Submit it, or cancel it."),
        Status.AWAITING: _("%(action)s awaits sign-off."),
        Status.RETURNED: _("%(action)s was returned. Revise it, or cancel it."),
        Status.PRELIMINARY: _("%(action)s lacks a price. Revise it, and have it signed off again."),
        Status.FAILED: _("%(action)s could not be applied. Its page has the cause."),
    }
    text = texts.get(action.status)
    return Step(str(action.status), text % {"action": action}, action) if text else None


def nights_in_hand(now: datetime) -> list[Standing]:
    """For each venue: tonight, its last night if that is unfinished, and any difference owed."""
    found, owed = [], hand_overs_owed(now)
    for venue in Venue.objects.prefetch_related("closures"):
        try:
            tonight, last = current_day(venue, now), calendars.last_closed_day(venue, now)
            for day in sorted({tonight, last, *(one.day for one in owed if one.venue == venue)}):
                standing = standing_of(Night(venue, day, now))
                if day == tonight or not standing.complete:
                    found.append(standing)
        except Refused:  # its calendar has run out, which the settings say
            continue
    return found


def hand_overs_owed(now: datetime) -> list[Owed]:
    """Recent nights that are not handed over, or that changed after.

    Until a venue has handed a night over, only its last one is asked for.
    """
    recent = ClassChange.objects.filter(posting__posted_at__gte=now - _WATCHED).exclude(
        posting__restatement__changes_statements=False
    )
    columns = ("contract_class__venue", "posting__effective_date", "posting__restates", "posting")
    standing = {
        (venue_id, effective, first or pk): pk
        for venue_id, effective, first, pk in recent.order_by("posting").values_list(*columns)
    }
    since = min((effective for _venue, effective, _first in standing), default=now.date())
    made = HandOver.objects.filter(day__gte=since - _WATCHED)
    carried = {(v, day): ids for v, day, ids in made.values_list("venue", "day", "postings")}
    began = dict(HandOver.objects.order_by().values_list("venue").annotate(Min("day")))
    venues = Venue.objects.prefetch_related("closures").in_bulk()
    owed = set()
    for (venue_id, effective, _first), pk in standing.items():
        venue = venues[venue_id]
        day = calendars.trading_day_before(venue, effective)
        had = carried.get((venue_id, day))
        first = min(calendars.last_closed_day(venue, now), began.get(venue_id, date.max))
        if pk not in had if had else day >= first:
            owed.add(Owed(venue, day, is_difference=bool(had)))
    return sorted(owed, key=lambda one: (one.day, one.venue.code))


def _waiting(action: Action) -> Step:
    reasons = " ".join(say(reason["text"]) for reason in action.waiting[:3])
    if reasons:
        text = _("%(action)s waits. %(reasons)s") % {"action": action, "reasons": reasons}
    else:
        text = _("%(action)s is approved, and applies by itself once it is due.")
        text %= {"action": action}
    return Step("waiting", text, action)


def _unsettled(one: Unsettled) -> Step:
    text = _("%(classes)s in %(file)s: %(reasons)s %(way_out)s") % {
        "classes": named(one.classes),
        "file": one.job.name,
        "reasons": " ".join(one.reasons[:3]),
        "way_out": one.way_out,
    }
    return Step(one.state, text, job=one.job)
