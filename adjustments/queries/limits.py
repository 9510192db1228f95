"""Position limits that an action set for a time. Nothing says what follows one: staff do."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime

from adjustments.book import calendars
from adjustments.book.models import ClassChange, ContractClass
from adjustments.engine import exact
from adjustments.workflow.models import Action, Application, Status
from members import audit
from members.models import AuditEntry

_TERMS = "posting__application__sign_off__revision__terms"


@dataclass(frozen=True)
class TemporaryLimit:
    contract_class: ContractClass
    action: Action
    contracts: int
    until: date
    # The limit that the class had until the action, if any.
    earlier: int | None

    def has_run_out(self, now: datetime) -> bool:
        return calendars.today(self.contract_class.venue, now) > self.until


def temporary_limits(
    class_ids: Collection[int] | None = None, *, before_action: int | None = None
) -> dict[int, TemporaryLimit]:
    """By class: each that neither a later action nor staff have replaced.

    With ``before_action``, that action and those applied after it are left out.
    """
    changes = ClassChange.objects.filter(posting__application__action__status=Status.APPLIED)
    if class_ids is not None:
        changes = changes.filter(contract_class__in=class_ids)
    if own := before_action and Application.objects.filter(action=before_action).only("pk").first():
        changes = changes.filter(posting__application__lt=own.pk)
    dated = changes.filter(**{f"{_TERMS}__contains": '"position_limit_until":'})
    setting = changes.filter(
        **{f"{_TERMS}__contains": '"position_limit":'},
        contract_class__in=dated.values("contract_class"),
    )
    columns = ("posting__application__action", "posting__application__applied_at", _TERMS)
    rows = setting.order_by("posting").values_list("contract_class", "before", "after", *columns)
    last = {row[0]: row[1:] for row in rows if row[1]["active"]}
    classes = ContractClass.objects.select_related("venue").in_bulk(last)
    found, since = {}, {}
    for pk, (before, after, action, applied_at, terms) in last.items():
        contracts, until = after["position_limit"], terms.get("position_limit_until")
        if until and contracts == exact.read(terms["position_limit"]):
            ends, earlier = date.fromisoformat(until), before["position_limit"]
            found[pk] = TemporaryLimit(classes[pk], Action(pk=action), contracts, ends, earlier)
            since[audit.subject_of(classes[pk])] = found[pk], applied_at
    for entry in AuditEntry.objects.filter(verb="contractclass.saved", subject__in=since):
        limit, applied_at = since[entry.subject]
        kept = not entry.details and limit.has_run_out(entry.at)
        if entry.at > applied_at and (kept or "position_limit" in entry.details):
            found.pop(limit.contract_class.pk, None)
    return found


def limits_carried(class_ids: Collection[int] | None = None) -> dict[int, TemporaryLimit]:
    """Those that the book's active classes have today, run out or not."""
    return {
        pk: limit
        for pk, limit in temporary_limits(class_ids).items()
        if limit.contract_class.active and limit.contract_class.position_limit == limit.contracts
    }


def limits_run_out(now: datetime) -> list[TemporaryLimit]:
    """The oldest first."""
    over = [limit for limit in limits_carried().values() if limit.has_run_out(now)]
    return sorted(over, key=lambda limit: (limit.until, limit.contract_class.label))
