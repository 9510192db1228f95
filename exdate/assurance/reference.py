"""Holds venues, firms, securities and the number of accounts against the audit trail.

Statements and hand-overs name a firm, a venue and a security as they are now. A row that no verb
made, as in the demo, has no entry to be held against.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.db.models import Model
from django.utils.translation import gettext as _

from adjustments.book.models import Account, Security, Venue
from exdate.assurance.journal import fault
from members import audit
from members.models import AuditEntry, Member

# The columns that only these rows' own verbs write. Actions change a security's others, and staff
# a venue's sessions; an edit to those sends back any signed-off action whose result it alters.
COLUMNS: dict[type[Model], tuple[str, ...]] = {
    Venue: ("code", "name", "rulebook", "calendar", "time_zone", "opens_at", "closes_at"),
    Member: ("code", "name", "email", "active"),
    Security: ("symbol", "currency"),
}
ACCOUNTS = "accounts"
_MEMBER_CREATED = "member.created"


def columns_of(row: Model) -> dict[str, Any]:
    """As an audit entry would hold them."""
    values = {name: getattr(row, name) for name in COLUMNS[type(row)]}
    return json.loads(json.dumps(values, default=str))


def row_faults() -> Iterator[str]:
    for model in COLUMNS:
        recorded = _recorded(model)
        for row in model._default_manager.order_by("pk").iterator():
            expected = recorded.pop(subject := audit.subject_of(row), {})
            edited = [
                f"{name}: {expected[name]} → {value}"
                for name, value in columns_of(row).items()
                if expected.get(name, value) != value
            ]
            yield from fault(f"{row} ({subject})", _("it was changed outside Exdate."), edited)


def _recorded(model: type[Model]) -> dict[str, dict[str, Any]]:
    """The last value that the trail gives each column, by subject."""
    kind = model._meta.model_name
    verbs = [f"{kind}.{step}" for step in ("created", "saved", "changed", "resealed")]
    found: dict[str, dict[str, Any]] = defaultdict(dict)
    for entry in AuditEntry.objects.filter(verb__in=verbs).iterator():
        said = entry.details
        if entry.verb == _MEMBER_CREATED:
            found[entry.subject] = said | {"code": said["code"].strip(), "active": True}
        else:
            pairs = said.get("changes", said)
            found[entry.subject] |= {n: pairs[n][1] for n in COLUMNS[model] if n in pairs}
    return found


def unexplained_accounts() -> int:
    """How many more accounts there are than loads have said that they opened."""
    created = AuditEntry.objects.filter(verb=_MEMBER_CREATED).values_list("subject", flat=True)
    firms = [int(subject.partition(":")[2]) for subject in created]
    opening = AuditEntry.objects.filter(details_json__contains='"new_accounts"')
    opened = sum(
        entry.details.get("new_accounts", 0)
        for entry in opening.exclude(verb__in=["import.ready", "import.reconciled"]).iterator()
    )
    return max(0, Account.objects.filter(member__in=firms).count() - opened)


def account_faults() -> Iterator[str]:
    if extra := unexplained_accounts():
        yield _("Accounts that no file opened: %(n)s. Look among those that hold nothing.") % {
            "n": extra
        }
