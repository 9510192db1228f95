"""Five faults of a book that follows the order of arrival, to put back and see the year fail."""

from contextlib import ExitStack, contextmanager
from unittest.mock import patch

from adjustments.imports.models import Close
from adjustments.workflow.applying import candidates
from adjustments.workflow.planning import make_plan


def _pass_over(corrections, now):
    for correction in corrections:
        correction.close.becomes(Close.State.PASSED_OVER)


# What each replaces, and a small year in which it shows soon.
FAULTS = {
    "unadjusted_file_loads": (
        {"adjustments.imports.sides.Trial.wrong_side": False},
        {"stories": ["split"], "venues": ["cdcc"], "chances": {"story": 1, "missed_event": 1}},
    ),
    "corrected_close_is_refused": (
        {"adjustments.workflow.restating.restate": _pass_over},
        {"stories": ["split"], "venues": ["cdcc"], "chances": {"story": 1, "corrected": 1}},
    ),
    "repeated_file_wins": (
        {"adjustments.imports.fates.Judge._superseding": lambda *_: None},
        {"stories": ["split"], "venues": ["cdcc"], "chances": {"story": 0, "corrected": 1}},
    ),
    "related_actions_race": (
        {
            "adjustments.workflow.order.related_to": lambda entry: [],
            # A worker happens to reach the later one first.
            "adjustments.workflow.applying.candidates": lambda now: candidates(now).reverse(),
        },
        {
            "stories": ["split_and_dividend"],
            "venues": ["cdcc"],
            "chances": {"story": 1, "signed_on_the_night": 0},
        },
    ),
    "already_adjusted_keeps_the_lot": (
        {"adjustments.workflow.already_adjusted.plan_for": make_plan},
        {"stories": ["late_and_adjusted"], "venues": ["euronext"], "chances": {"story": 1}},
    ),
}


@contextmanager
def put_back(name):
    with ExitStack() as stack:
        for target, replacement in FAULTS[name][0].items() if name else ():
            stack.enter_context(patch(target, replacement))
        yield
