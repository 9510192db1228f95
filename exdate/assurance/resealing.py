"""The way on from a class that was edited outside Exdate, once somebody has looked into it."""

from collections.abc import Collection
from datetime import datetime

from django.db import transaction
from django.utils.translation import gettext as _

from adjustments.book import seals
from adjustments.book.classes import lock_classes
from adjustments.book.models import ContractClass, Seal
from common.refusals import Refused
from members import audit


@transaction.atomic
def reseal(*, class_ids: Collection[int], reason: str, now: datetime) -> None:
    """Accept these classes, with their series and positions, as they stand."""
    if not (reason := reason.strip()):
        raise Refused(_("This is required."), field="reason")
    known = {c.pk for c in lock_classes(class_ids)} | Seal.objects.in_bulk(class_ids).keys()
    if unknown := sorted(set(class_ids) - known):
        raise Refused(_("There is no class %(symbol)s.") % {"symbol": f"#{unknown[0]}"})
    seals.seal_as_found(known)
    for pk in sorted(known):
        audit.record(
            actor=None,
            verb="contractclass.resealed",
            subject=ContractClass(pk=pk),
            now=now,
            reason=reason,
        )
