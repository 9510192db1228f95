"""Settlement allocation: which part of the strike amount goes with which part of a deliverable."""

from dataclasses import replace

from adjustments.engine import events
from adjustments.engine.cases import Case
from adjustments.engine.deliverable_parts import Allocation
from adjustments.engine.deliverables import CASH, Deliverable
from adjustments.engine.results import ClassResult
from adjustments.engine.text import Text


def allocated(case: Case, result: ClassResult) -> ClassResult:
    """With the allocation that staff give, or else what still holds of the old one."""
    before, after, working = result.before.deliverable, result.after.deliverable, result.working
    if given := case.request.override(result.before).allocation:
        after = replace(after, allocation=given)
        after.check_allocation(f"{case.request.path(result.before)}.allocation")
    elif before.allocation and result.method != "restate":
        after = replace(after, allocation=_carried(case, before, after))
        if not after.allocation:
            working += (Text("The parts change, so the earlier settlement allocation ends."),)
    else:
        return result
    return replace(result, after=replace(result.after, deliverable=after), working=working)


def _carried(case: Case, before: Deliverable, after: Deliverable) -> tuple[Allocation, ...]:
    event = case.event
    if isinstance(event, events.CashInLieu | events.FinalCash):
        # Cash that was late because its amount was not known is late no longer.
        fixed = not (after.in_lieu or after.estimates)
        kept = (
            replace(a, late=False) if fixed and a.part == CASH else a for a in before.allocation
        )
        return tuple(kept) if {a.part for a in before.allocation} <= {*after.part_names} else ()
    names = {case.request.underlying: event.into} if isinstance(event, events.Rename) else {}
    if {names.get(name, name) for name in before.part_names} != {*after.part_names}:
        return ()
    return tuple(replace(a, part=names.get(a.part, a.part)) for a in before.allocation)
