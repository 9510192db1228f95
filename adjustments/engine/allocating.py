"""Settlement allocation: which part of the strike amount goes with which part of a deliverable."""

from dataclasses import replace

from adjustments.engine import events
from adjustments.engine.cases import Case
from adjustments.engine.results import ClassResult
from adjustments.engine.text import Text


def allocated(case: Case, result: ClassResult) -> ClassResult:
    """With the allocation that staff give, or else the old one while the parts are the same."""
    before, after, working = result.before.deliverable, result.after.deliverable, result.working
    if given := case.request.override(result.before).allocation:
        after = replace(after, allocation=given)
        after.check_allocation(f"{case.request.path(result.before)}.allocation")
    elif before.allocation and result.method != "restate":
        event = case.event
        names = {case.request.underlying: event.into} if isinstance(event, events.Rename) else {}
        carried = tuple(replace(a, part=names.get(a.part, a.part)) for a in before.allocation)
        parts = [names.get(name, name) for name in before.part_names]
        if sorted(parts) != sorted(after.part_names):
            carried = ()
            working += (Text("The parts change, so the earlier settlement allocation ends."),)
        after = replace(after, allocation=carried)
    else:
        return result
    return replace(result, after=replace(result.after, deliverable=after), working=working)
