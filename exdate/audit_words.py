"""Words for the audit details that only the book, the workflow or the notices understand."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from adjustments.book.deliverables import in_words
from adjustments.book.models import ContractClass, Security, Venue
from adjustments.engine.contracts import Deliverable
from adjustments.formats.tables.options import DATE_ORDERS, DECIMAL_MARKS
from adjustments.imports.models import Kind
from adjustments.inbox.models import Outcome
from adjustments.pages.actions import describing
from members.audit.details import Detail
from notices.paragraphs import PARAGRAPHS


def take(verb: str, details: dict[str, Any]) -> Iterator[Detail]:
    """Word what can be, and take it out of ``details``."""
    if verb == "action.rekey_mismatch":
        yield _("Terms"), [describing.input_at(path).label for path in details.pop("terms")]
    elif "terms" in details:
        yield from describing.terms_in_words(details.pop("terms"))
    elif verb == "action.revised":
        for change in describing.changes_in_words(details.pop("changes")).shown:
            yield change.label, (change.before, change.after)
    elif verb == "contractclass.saved":
        yield from _class(details)
    elif verb == "letterhead.saved":
        labels = {key: paragraph.label for key, paragraph in PARAGRAPHS.items()}
        changed = (path.split(".") for path in details.pop("changed"))
        yield _("Changed"), [f"{labels.get(key, key)} ({language})" for language, key in changed]
    elif verb == "marketclosure.saved":
        _name_rows(details, venue_id=Venue)
    elif verb == "announcement.drafted" and details.get("special") is False:
        details["special"] = _("No")  # an answer, unlike the flags that are merely unset
    elif verb == "announcement.received":
        _name(details, outcome=dict(Outcome.choices))
    elif verb.startswith("import."):
        details.pop("code", None)  # the message says the same
        _name(details, kind=dict(Kind.choices), date_order=DATE_ORDERS, decimal=DECIMAL_MARKS)


def _name(details: dict[str, Any], **names: dict[str, Any]) -> None:
    for key in names.keys() & details.keys():
        details[key] = names[key].get(details[key], details[key])


def _name_rows(details: dict[str, Any], **models: Any) -> None:
    for key in models.keys() & details.keys():
        rows = models[key].objects.in_bulk(filter(None, details[key]))
        details[key] = [pk and str(rows.get(pk, pk)) for pk in details[key]]


def _class(details: dict[str, Any]) -> Iterator[Detail]:
    for key in ("venue_id", "underlying_id"):
        if key in details and details[key][0] is None:
            del details[key]  # a new class's own page names them
    _name_rows(details, venue_id=Venue, underlying_id=Security)
    if pair := details.pop("product", None):
        yield _("Product"), tuple(each and ContractClass.Product(each).label for each in pair)
    if pair := details.pop("deliverable", None):
        # An amendment records no currency unless it changed.
        currency = details.get("currency", ["", ""])[1]
        words = (each and in_words(Deliverable.from_json(each), currency) for each in pair)
        yield _("Deliverable"), tuple(words)
