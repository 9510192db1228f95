"""Runs a night's actions on today's book, changing nothing, and lists what would stop them."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.db.models import Count, Sum
from django.utils.translation import gettext as _

from adjustments.book.models import Position
from adjustments.engine.refusal import Refusal
from adjustments.queries.lateness import FILES
from adjustments.queries.night_steps import Step, action_step
from adjustments.queries.nights import Night
from adjustments.wording import say
from adjustments.workflow import departures, order, previews, readiness
from adjustments.workflow.models import APPLIABLE, Action, Status
from adjustments.workflow.report_types import ClassReport, Report


@dataclass(frozen=True)
class ClassOutcome:
    """``positions`` and ``long`` are today's, before any of the night's actions."""

    before: str
    after: str | None
    multiplier: str | None
    contract_factor: str | None
    positions: int
    long: int


@dataclass(frozen=True)
class Rehearsed:
    """``stops`` need a person. ``awaits`` are the files that the evening should bring."""

    action: Action
    classes: list[ClassOutcome]
    stops: list[Step]
    awaits: list[Step]


def rehearse(night: Night) -> list[Rehearsed]:
    """Each action that is still to apply, in order and on top of those before it."""
    done: dict[str, Rehearsed] = {}
    for action in night.to_come:
        done[action.reference] = _rehearsed(action, night, done)
    return list(done.values())


def _rehearsed(action: Action, night: Night, done: dict[str, Rehearsed]) -> Rehearsed:
    stops = list(filter(None, [action_step(action)]))
    awaits: list[Step] = []
    stops += [Step("on_hold", say(hold.text), action) for hold in action.holds.all()]
    if action.pending and action.pending.cancels:
        return Rehearsed(action, [], stops, awaits)
    try:
        report = previews.work_out(action, order.standing_terms(action), night.now)[1]
    except Refusal as refusal:
        stops.append(Step("refused", say(refusal.text), action))
        return Rehearsed(action, [], stops, awaits)
    stops += _faults(action, report)
    stops += _behind(action, night, done)
    if action.status in APPLIABLE:
        # Asked as at its due time, since until then it waits for nothing but the clock.
        for caution in readiness.waits_for(action, max(night.now, action.due_at or night.now)):
            if caution.code not in (readiness.NOT_DUE, readiness.EARLIER_ACTION):
                expected = caution.code in FILES and night.now < night.closes_at
                (awaits if expected else stops).append(
                    Step(caution.code, say(caution.text), action)
                )
    here = (part for part in report["parts"] if part["venue"]["id"] == night.venue.pk)
    classes = [_outcome(one) for part in here for one in part["classes"] if one["method"] != "none"]
    return Rehearsed(action, classes, stops, awaits)


def _faults(action: Action, report: Report) -> Iterator[Step]:
    for blocker in report["blockers"]:
        yield Step(blocker["code"], say(blocker["text"]), action)
    for awaited in report["waiting"]:
        yield Step("missing_term", say(awaited["text"]), action)
    sound = report["complete"] and not report["blockers"] and action.status in APPLIABLE
    if (
        sound
        and action.sign_off
        and (grounds := departures.departure(action.sign_off.report, report))
    ):
        text = _("It would be sent back for a new sign-off. %(grounds)s")
        yield Step("sent_back", text % {"grounds": say(grounds)}, action)


def _behind(action: Action, night: Night, done: dict[str, Rehearsed]) -> Iterator[Step]:
    """An earlier action stops this one if it is itself stopped, or is no part of the night."""
    for other in readiness.actions_before(action):
        ours = done.get(other.reference)
        if ours.stops if ours else other.status != Status.APPROVED:
            text = _("%(other)s comes first, and cannot apply yet.") % {"other": other}
            yield Step(readiness.EARLIER_ACTION, text, other)


def _outcome(one: ClassReport) -> ClassOutcome:
    held = Position.objects.filter(series__contract_class=one["id"], series__state="open")
    totals = held.aggregate(positions=Count("*"), long=Sum("long", default=0))
    after = one["after"] if one["method"] != "close_out" else None
    return ClassOutcome(
        before=one["before"]["label"],
        after=after["label"] if after else None,
        multiplier=after["multiplier"] if after else None,
        contract_factor=one.get("contract_factor"),
        **totals,
    )
