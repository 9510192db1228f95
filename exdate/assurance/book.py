"""Holds the book against its seals, and against the copies that the database made of it."""

from collections.abc import Iterator
from itertools import islice

from django.utils.translation import gettext as _

from adjustments.book import checksums, seals, sql
from adjustments.book.models import ContractClass, Holding, PostingSeal, Seal
from adjustments.engine.contracts import label_of
from adjustments.workflow.models import Action, Application, Restatement
from exdate.assurance.journal import NAMED, fault, series_named

_CLASSES_AT_ONCE = 500
_UNLIKE_THEIR_RECORD = """
    SELECT s.id FROM book_series s LEFT JOIN book_seriesrecord r ON r.id = s.id
    WHERE r.id IS NULL OR r."right" <> s."right"
"""
_ACCOUNTS = "SELECT id, member_id, code FROM book_account"


def class_faults() -> Iterator[str]:
    ids = set(ContractClass.objects.values_list("pk", flat=True))
    remaining = iter(sorted(ids.union(Seal.objects.values_list("pk", flat=True))))
    while batch := list(islice(remaining, _CLASSES_AT_ONCE)):
        sealed, found = Seal.objects.in_bulk(batch), seals.as_found(batch)
        for pk in batch:
            yield from _seal_faults(sealed.get(pk), found.get(pk))


def _seal_faults(sealed: Seal | None, found: Seal | None) -> Iterator[str]:
    known = next((seal for seal in (sealed, found) if seal and seal.columns), None)
    if known is None:
        return
    label = label_of(known.columns["symbol"], int(known.columns["version"]))
    names = {"symbol": f"{label} #{known.pk}"}
    if found is None:
        yield _("%(symbol)s: the class is missing.") % names
    elif sealed is None or sealed.columns is None:
        yield _("%(symbol)s: the class has no seal.") % names
    else:
        edited = [
            f"{column}: {sealed.columns.get(column)} → {value}"
            for column, value in found.columns.items()
            if value != sealed.columns.get(column)
        ]
        yield from fault(names["symbol"], _("its terms were changed outside Exdate."), edited)
        if found.series != sealed.series:
            yield _("%(symbol)s: its series were changed outside Exdate.") % names
        if found.positions != sealed.positions:
            yield _("%(symbol)s: its positions were changed outside Exdate.") % names


def holding_faults() -> Iterator[str]:
    """An action finds its classes by this index, and would pass over one that it lacked."""
    indexed = set(Holding.objects.values_list("contract_class", "security__symbol"))
    for c in ContractClass.objects.filter(active=True).iterator():
        lacking = [name for name in c.terms.deliverable.securities if (c.pk, name) not in indexed]
        yield from fault(c, _("it is not indexed under all that it delivers."), lacking)


def record_faults() -> Iterator[str]:
    yield from fault(
        _("Series"), _("they are not as they were listed."), series_named(_UNLIKE_THEIR_RECORD, [])
    )
    stray = sql.fetch(
        "SELECT DISTINCT series_id FROM book_position"
        f" EXCEPT SELECT id FROM book_series ORDER BY 1 LIMIT {NAMED}"
    )
    yield from fault(
        _("Series"), _("they are missing, but have positions."), [f"#{pk}" for (pk,) in stray]
    )
    odd = {
        f"{code} #{pk}": None
        for one, other in ((_ACCOUNTS, f"{_ACCOUNTS}record"), (f"{_ACCOUNTS}record", _ACCOUNTS))
        for pk, _member, code in sql.fetch(f"{one} EXCEPT {other} ORDER BY 1 LIMIT {NAMED}")
    }
    yield from fault(_("Accounts"), _("they are not as they were opened."), list(odd))


def posting_seal_faults() -> Iterator[str]:
    actions = dict(Application.objects.values_list("posting", "action"))
    actions |= dict(Restatement.objects.values_list("posting", "application__action"))
    for pk, digest in list(PostingSeal.objects.order_by("pk").values_list()):
        if checksums.of_posting(pk) != digest:
            name = Action(pk=actions[pk]).reference if pk in actions else f"#{pk}"
            yield _("%(action)s: the record of its changes does not match its seal.") % {
                "action": name
            }
