"""Follow-ups still owed: fractions waiting for a price, and rights that will lapse."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from django.db.models import Q

from adjustments.book.models import ContractClass, Holding, Security
from adjustments.workflow.models import CLOSED, Action, Kind, Status


@dataclass(frozen=True)
class FollowUpDue:
    """To deal with it, enter an action of ``kind`` on ``security``, with ``parent``."""

    kind: str
    security: Security
    parent: Action | None
    # The securities whose fractions wait, or the rights.
    concerns: list[Security]
    classes: list[ContractClass]
    # The day on which the rights lapse, or since which the fractions have waited.
    day: date | None
    entered: Action | None


def follow_ups_due() -> list[FollowUpDue]:
    """They come from the deliverables themselves, so one stays until its follow-up is applied."""
    holdings = Holding.objects.filter(Q(waits_for_price=True) | Q(security__is_right=True))
    groups = defaultdict(list)
    for holding in holdings.select_related(
        "security", "contract_class__underlying", "contract_class__venue"
    ):
        kind = Kind.RIGHTS_EXPIRY if holding.security.is_right else Kind.CASH_IN_LIEU
        parent = _cause(holding, kind)
        security = parent.security if parent else holding.contract_class.underlying
        groups[
            kind, security, parent, holding.security if holding.security.is_right else None
        ].append(holding)
    due = []
    for (kind, security, parent, rights), group in groups.items():
        entered = security.actions.filter(kind=kind, parent=parent).exclude(status__in=CLOSED)
        due.append(
            FollowUpDue(
                kind=kind.value,
                security=security,
                parent=parent,
                concerns=list(dict.fromkeys(h.security for h in group)),
                classes=list(dict.fromkeys(h.contract_class for h in group)),
                day=rights.lapses_on if rights else (parent.effective_date if parent else None),
                entered=entered.first(),
            )
        )
    return sorted(due, key=lambda item: (item.day or date.min, item.security.symbol))


def _cause(holding: Holding, kind: Kind) -> Action | None:
    """The applied action that put the fraction, or the rights, into the deliverable."""
    symbol = holding.security.symbol
    parts = ("in_lieu",) if kind == Kind.CASH_IN_LIEU else ("shares", "in_lieu", "cash_settled")
    changes = holding.contract_class.changes.filter(
        posting__application__action__status=Status.APPLIED, posting__reverses=None
    )
    for change in changes.order_by("-posting"):
        had, has = (
            any(symbol in side["deliverable"].get(p, {}) for p in parts)
            for side in (change.before, change.after)
        )
        if has and not had:
            return Action.objects.select_related("security").get(
                application__posting=change.posting_id
            )
    return None
