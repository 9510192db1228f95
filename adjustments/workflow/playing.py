"""Plays actions through on today's book, changing nothing."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from adjustments.engine.refusal import Refusal
from adjustments.workflow import order, previews
from adjustments.workflow.models import Action
from adjustments.workflow.plan_types import Plan
from adjustments.workflow.report_types import Report


@dataclass(frozen=True)
class Played:
    """It has a report or a refusal. A reversal has no plan."""

    action: Action
    plan: Plan | None = None
    report: Report | None = None
    refusal: Refusal | None = None


def play(actions: Iterable[Action], now: datetime) -> list[Played]:
    """Each unapplied action's standing terms, in order, on top of all that comes before it."""
    played = []
    for action in order.in_order(actions):
        try:
            played.append(
                Played(action, *previews.work_out(action, order.standing_terms(action), now))
            )
        except Refusal as refusal:
            played.append(Played(action, refusal=refusal))
    return played
