"""Works an action out on top of the related ones that come before it and are still to apply."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import Any

from adjustments.book.models import ClassChange, ContractClass
from adjustments.book.view import TODAY, BookView
from adjustments.engine.events import FOLLOW_UPS
from adjustments.engine.refusal import Refusal
from adjustments.imports import undoing
from adjustments.workflow import ex_day, late, order, scope, seals
from adjustments.workflow.models import Action, Kind, Status
from adjustments.workflow.plan_types import Plan
from adjustments.workflow.plans import plan_for
from adjustments.workflow.report_types import ClassReport, RelatedAction, Report
from adjustments.workflow.terms import Terms

# These move no strike or price, so the class's own terms show all that they did.
_LEAVE_NO_TRACE = (Kind.CASH_IN_LIEU, Kind.FINAL_CASH, Kind.REVERSAL)


@dataclass
class Projection:
    """The book as the earlier actions will leave it."""

    book: BookView = TODAY
    # By class id, the earlier actions that change it.
    changed_by: dict[int, list[order.Entry]] = field(default_factory=lambda: defaultdict(list))
    # The ids of those that lack a price or cannot be worked out, and so are not in it.
    left_out: set[int] = field(default_factory=set)

    def lay(self, entry: order.Entry, now: datetime) -> None:
        try:
            plan = plan_for(entry.action, entry.terms, now, self.book) if entry.terms else None
        except Refusal:
            plan = None
        if plan is None or any(part.missing for part in plan.parts):
            self.left_out.add(entry.action.pk)
            return
        before, self.book = self.book, plan.book_after()
        for pk, after in self.book.classes.items():
            if before.classes.get(pk) is not after:
                self.changed_by[pk].append(entry)


def before(action: Action, terms: Terms, now: datetime) -> Projection:
    projection = Projection()
    if terms.effective_date:
        try:
            classes = scope.classes_concerned(action, terms.event)
        except Refusal:  # an earlier action may yet list the class that it names
            classes = []
        with suppress(Refusal):  # the plan names the fault
            terms = ex_day.in_book(terms, classes)
        if terms.effective_date and action.kind not in (*FOLLOW_UPS, Kind.AMENDMENT):
            beneath = undoing.series_beneath(late.prices_ahead(classes, terms.effective_date))
            projection.book = BookView(series=beneath)
        for entry in order.leading_to(order.entry_of(action, terms, classes)):
            if action.kind == Kind.AMENDMENT:  # it retraces only what has been applied
                projection.left_out.add(entry.action.pk)
            else:
                projection.lay(entry, now)
    return projection


def add_order(report: Report, plan: Plan, projection: Projection) -> None:
    """Say where the action stands among related ones, and what each class's figures build on."""
    classes = [c for part in plan.parts for c in part.classes]
    entry = order.entry_of(plan.action, plan.terms, classes)
    beneath = {e.action.pk for c in classes for e in projection.changed_by[c.pk]}
    others = order.related_to(entry) if plan.terms.effective_date else []
    dated = [o for o in others if o.terms is None or o.terms.effective_date]
    report["order"] = {
        "after": [_related(o, beneath, projection) for o in dated if o.place < entry.place],
        "before": [_related(o, beneath, projection) for o in dated if o.place > entry.place],
    }
    applied = _applied_to([c.pk for c in classes])
    for one in (c for part in report["parts"] for c in part["classes"]):
        if one["method"] not in (None, "none"):
            one["builds_on"] = applied[one["id"]] + [
                _mark(e.action.pk, e.terms.raw)
                for e in projection.changed_by[one["id"]]
                if e.terms and e.action.kind not in _LEAVE_NO_TRACE
            ]


def by_class_id(report: Report) -> dict[int, ClassReport]:
    """A report's classes by their ids in the book, those that were listed since included."""
    found = {c["id"]: c for part in report["parts"] for c in part["classes"] if c["id"] > 0}
    for part in report["parts"]:
        for one in (c for c in part["classes"] if c["id"] < 0):
            listed = ContractClass.objects.filter(
                venue=part["venue"]["id"],
                symbol=one["before"]["symbol"],
                version=one["before"]["version"],
                product=one["product"],
                multiplier=Decimal(one["before"]["multiplier"]),
                active=True,
            )
            for pk in listed.values_list("pk", flat=True):
                found.setdefault(pk, one)
    return found


def hand_on(action: Action) -> None:
    """Once it is applied, give the actions that follow it the classes that it listed for them."""
    for entry in order.related_to(order.entry_of(action)):
        later = entry.action
        if stated := later.pending or later.sign_off:
            later.classes.add(*by_class_id(stated.report))


def _related(entry: order.Entry, beneath: set[int], projection: Projection) -> RelatedAction:
    action, day = entry.action, entry.terms and entry.terms.effective_date
    return {
        "id": action.pk,
        "reference": action.reference,
        "kind": action.kind,
        "security": action.security.symbol,
        "effective_date": day.isoformat() if day else None,
        "built_on": action.pk in beneath,
        "left_out": action.pk in projection.left_out,
    }


def _applied_to(class_ids: list[int]) -> dict[int, list[str]]:
    changes = ClassChange.objects.filter(
        contract_class__in=class_ids, posting__application__action__status=Status.APPLIED
    ).exclude(posting__application__action__kind__in=_LEAVE_NO_TRACE)
    marks = defaultdict(list)
    for class_id, action_id, raw in changes.order_by("posting").values_list(
        "contract_class",
        "posting__application__action",
        "posting__application__sign_off__revision__terms",
    ):
        marks[class_id].append(_mark(action_id, raw))
    return marks


def _mark(action_id: int, raw: dict[str, Any]) -> str:
    """Names an action with those of its terms that move figures, whether it is applied or not."""
    figures = [raw.get(key) for key in ("event", "overrides", "fx_rates", "book")]
    return f"{Action(pk=action_id).reference} {seals.hash_of(*figures)[:12]}"
