"""The way on from a row that was edited outside Exdate, once somebody has looked into it."""

import re
from collections.abc import Collection
from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import Model
from django.utils.translation import gettext as _

from adjustments.book import seals
from adjustments.book.classes import lock_classes
from adjustments.book.models import Account, ContractClass, Seal
from common.refusals import Refused
from exdate.assurance import reference
from members import audit


@transaction.atomic
def reseal(
    *, class_ids: Collection[int], others: Collection[str] = (), reason: str, now: datetime
) -> None:
    """Accept as they stand these classes, with their series and positions, and the ``others``.

    Each of those is a subject such as ``venue:3``, or ``accounts``.
    """
    if not (reason := reason.strip()):
        raise Refused(_("This is required."), field="reason")
    known = {c.pk for c in lock_classes(class_ids)} | Seal.objects.in_bulk(class_ids).keys()
    if unknown := sorted(set(class_ids) - known):
        raise Refused(_("There is no class %(symbol)s.") % {"symbol": f"#{unknown[0]}"})
    seals.seal_as_found(known)
    accepted: list[tuple[Model, dict[str, Any]]] = [
        *((ContractClass(pk=pk), {}) for pk in sorted(known)),
        *map(_as_found, sorted(set(others))),
    ]
    for row, found in accepted:
        verb = f"{row._meta.model_name}.resealed"
        audit.record(actor=None, verb=verb, subject=row, now=now, reason=reason, **found)


def _as_found(subject: str) -> tuple[Model, dict[str, Any]]:
    if subject == reference.ACCOUNTS and (latest := Account.objects.order_by("pk").last()):
        return latest, {"new_accounts": reference.unexplained_accounts()}
    for model in reference.COLUMNS:
        found = re.fullmatch(rf"{model._meta.model_name}:([0-9]{{1,18}})", subject)
        if row := found and model._default_manager.filter(pk=found[1]).first():
            return row, {name: [None, value] for name, value in reference.columns_of(row).items()}
    message = _("There is no %(name)s. Give it as verify does, such as 12, venue:3 or accounts.")
    raise Refused(message % {"name": subject})
