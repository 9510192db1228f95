"""Rows of daily files that are not in the book yet, each with its way out."""

from collections import defaultdict
from dataclasses import dataclass

from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from adjustments.imports.closes import listed
from adjustments.imports.models import Close, Import
from adjustments.wording import say

State = Close.State
NEED_A_PERSON = (State.HELD, State.TO_RESTATE)
_NAMED = 8
_WAYS_OUT = {
    State.HELD: _(
        "Load the right file. Or open this one, to date it again, overrule the hold with a reason"
        " or set its rows aside."
    ),
    State.TO_RESTATE: _(
        "An approver who did not load the file opens it, and signs the restatement off or sets it"
        " aside."
    ),
    State.KEPT: _("They load by themselves once that is settled."),
}


@dataclass(frozen=True)
class Unsettled:
    """One file's classes that are in one state."""

    job: Import
    state: str
    closes: list[Close]

    @property
    def classes(self) -> list[str]:
        return [close.label for close in self.closes]

    @property
    def title(self) -> str:
        return str(State(self.state).label)

    @property
    def reasons(self) -> list[str]:
        return list(dict.fromkeys(say(close.why) for close in self.closes if close.why))

    @property
    def way_out(self) -> str:
        return str(_WAYS_OUT[State(self.state)])


def named(labels: list[str]) -> str:
    return listed(labels, _NAMED)


def unsettled(which: Q | None = None, states: tuple[str, ...] = NEED_A_PERSON) -> list[Unsettled]:
    """The oldest day first."""
    found = Close.objects.filter(which or Q(), state__in=states, superseded=False)
    found = found.select_related("job").defer("job__summary").order_by("day", "job", "label")
    groups = defaultdict(list)
    for close in found:
        groups[close.job, close.state].append(close)
    return [Unsettled(job, state, closes) for (job, state), closes in groups.items()]
