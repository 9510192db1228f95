"""Writes what a posting does to securities, with its journal."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from adjustments.book.models import NameChange, Posting, Security, SecurityChange

_JOURNALLED = ("name", "name_fr", "market", "ended_on", "renamed_to_id")


def store_securities(posting: Posting, securities: Sequence[Security]) -> None:
    """Add the new ones, and give the known ones the details that these instances carry."""
    new = [s for s in securities if s.pk is None]
    known = sorted((s for s in securities if s.pk is not None), key=lambda s: s.pk)
    heirs = [s.renamed_to for s in known if s.renamed_to]
    # They start ended, since one may take a ticker that another is only now leaving.
    for security in new:
        security.ended_on = posting.effective_date
        security.save()
    for security in known:
        security.renamed_to = security.renamed_to  # it may have had no id until now
        _update(posting, security)
    for security in new:
        security.ended_on = None
        if security in heirs:  # so that a reversal frees the new ticker again
            _update(posting, security)
        else:
            security.save()


def restore_securities(posting: Posting, original: Posting) -> list[Security]:
    """Undo what the original did to securities, and return those that it had ended."""
    for change in original.security_changes.select_related("security"):
        security = change.security
        security.isin, security.cusip = change.isin_before, change.cusip_before
        _update(posting, security)
    revived = []
    for step in original.name_changes.select_related("security").order_by("-pk"):
        security, now = step.security, _details(step.security)
        # What staff have amended since is not the reversal's to undo.
        for key in (key for key in step.before if now[key] == step.after[key]):
            value = step.before[key]
            setattr(
                security, key, date.fromisoformat(value) if key == "ended_on" and value else value
            )
        _update(posting, security)
        if step.after.get("ended_on"):
            revived.append(security)
    return revived


def revive_held(posting: Posting) -> None:
    """Nothing that a class delivers has ended. Release 1.0.0 journalled no ends to undo."""
    classes = posting.class_changes.values("contract_class")
    ended = Security.objects.filter(holdings__contract_class__in=classes).exclude(ended_on=None)
    for security in ended.distinct():
        security.ended_on = security.renamed_to = None
        _update(posting, security)


def _details(security: Security) -> dict[str, Any]:
    details = {key: getattr(security, key) for key in _JOURNALLED}
    return details | {"ended_on": security.ended_on and security.ended_on.isoformat()}


def _update(posting: Posting, wanted: Security) -> None:
    stored = Security.objects.select_for_update(no_key=True).get(pk=wanted.pk)
    if (stored.isin, stored.cusip) != (wanted.isin, wanted.cusip):
        SecurityChange.objects.create(
            posting=posting,
            security=stored,
            isin_before=stored.isin,
            isin_after=wanted.isin,
            cusip_before=stored.cusip,
            cusip_after=wanted.cusip,
        )
    old, new = _details(stored), _details(wanted)
    if changed := [key for key in _JOURNALLED if old[key] != new[key]]:
        NameChange.objects.create(
            posting=posting,
            security=stored,
            before={key: old[key] for key in changed},
            after={key: new[key] for key in changed},
        )
    keys = ("isin", "cusip", *_JOURNALLED, *(("is_right", "lapses_on") if wanted.is_right else ()))
    if any(getattr(stored, key) != getattr(wanted, key) for key in keys):
        for key in keys:
            setattr(stored, key, getattr(wanted, key))
        stored.save()
