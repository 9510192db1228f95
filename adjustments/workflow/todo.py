"""Follow-ups still owed: fractions waiting for a price, estimated cash, rights that will lapse."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import Any

from django.db.models import Q, TextField
from django.db.models.functions import Cast

from adjustments.book.models import ClassChange, ContractClass, Holding, Security
from adjustments.engine.contracts import Deliverable
from adjustments.engine.events import FOLLOW_UPS
from adjustments.workflow.models import CLOSED, Action, Kind, Status


@dataclass(frozen=True)
class FollowUpDue:
    """To deal with it, enter an action of ``kind`` on ``security``, with ``parent``."""

    kind: str
    security: Security
    parent: Action | None
    # The securities whose fractions wait or whose cash is estimated, or the rights.
    concerns: list[Security]
    classes: list[ContractClass]
    # The day on which the rights lapse, or since which the fractions have waited.
    day: date | None
    entered: Action | None


def follow_ups_due() -> list[FollowUpDue]:
    """They come from the deliverables themselves, so one stays until its follow-up is applied."""
    owed = Holding.objects.filter(Q(waits_for_price=True) | Q(security__is_right=True))
    holdings = list(
        owed.select_related("security", "contract_class__underlying", "contract_class__venue")
    )
    estimated = _estimated()
    if not (holdings or estimated):
        return []
    causes = _causes(holdings)
    groups = defaultdict(list)
    for holding in holdings:
        kind = Kind.RIGHTS_EXPIRY if holding.security.is_right else Kind.CASH_IN_LIEU
        parent = causes.get(holding.pk)
        security = parent.security if parent else holding.contract_class.underlying
        groups[
            kind, security, parent, holding.security if holding.security.is_right else None
        ].append(holding)
    started = Action.objects.filter(kind__in=FOLLOW_UPS, status__in=set(Status) - set(CLOSED))
    entered = {(a.kind, a.security_id, a.parent_id): a for a in started.order_by("pk")}
    due = [
        FollowUpDue(
            kind=kind.value,
            security=security,
            parent=parent,
            concerns=list(dict.fromkeys(h.security for h in group)),
            classes=list(dict.fromkeys(h.contract_class for h in group)),
            day=rights.lapses_on if rights else (parent.effective_date if parent else None),
            entered=entered.get((kind.value, security.pk, parent.pk if parent else None)),
        )
        for (kind, security, parent, rights), group in groups.items()
    ]
    due += [
        FollowUpDue(
            kind=Kind.FINAL_CASH.value,
            security=security,
            parent=parent,
            concerns=[security],
            classes=classes,
            day=parent.effective_date if parent else None,
            entered=entered.get(
                (Kind.FINAL_CASH.value, security.pk, parent.pk if parent else None)
            ),
        )
        for (security, parent), classes in estimated.items()
    ]
    return sorted(due, key=lambda item: (item.day or date.min, item.security.symbol))


def _estimated() -> dict[tuple[Security, Action | None], list[ContractClass]]:
    """The classes that hold an estimate, by the security and the action that it came from."""
    stored = ContractClass.objects.alias(text=Cast("deliverable", TextField()))
    found: dict[tuple[Security, Action | None], list[ContractClass]] = defaultdict(list)
    for c in stored.filter(active=True, text__contains='"estimates"').select_related("venue"):
        changes = c.changes.filter(
            posting__application__action__status=Status.APPLIED, posting__reverses=None
        )
        causes: dict[Fraction, Action] = {}
        for change in changes.select_related("posting__application__action").order_by("posting"):
            had, has = (_amounts(side["deliverable"]) for side in (change.before, change.after))
            causes |= dict.fromkeys(has - had, change.posting.application.action)
        for parent in dict.fromkeys(causes.get(n) for n in sorted(_amounts(c.deliverable))):
            found[parent.security if parent else c.underlying, parent].append(c)
    return found


def _amounts(deliverable: dict[str, Any]) -> set[Fraction]:
    return {part.per_share for part in Deliverable.from_json(deliverable).estimates}


def _causes(holdings: list[Holding]) -> dict[int, Action]:
    """For each holding's id, the applied action that put the fraction or the rights there."""
    changes = ClassChange.objects.filter(
        contract_class__in={holding.contract_class_id for holding in holdings},
        posting__application__action__status=Status.APPLIED,
        posting__reverses=None,
    )
    by_class: dict[int, list[list[Any]]] = defaultdict(list)
    for class_id, *change in changes.order_by("posting").values_list(
        "contract_class", "posting__application__action", "before", "after"
    ):
        by_class[class_id].append(change)
    found = {}
    for holding in holdings:
        symbol = holding.security.symbol
        parts = ("shares", "in_lieu", "cash_settled") if holding.security.is_right else ("in_lieu",)
        for action_id, *sides in by_class[holding.contract_class_id]:
            had, has = (any(symbol in s["deliverable"].get(p, {}) for p in parts) for s in sides)
            if has and not had:
                found[holding.pk] = action_id
    actions = Action.objects.select_related("security").in_bulk(set(found.values()))
    return {holding_id: actions[action_id] for holding_id, action_id in found.items()}
