"""A rights issue in two events: RHDI gives rights for shares, and EXRI shares for rights."""

from datetime import date
from typing import Any

from django.db.models import Q

from adjustments.engine import exact
from adjustments.engine.text import Text
from adjustments.formats.iso.message import Function
from adjustments.formats.iso.rights import ONE_FOR_ONE
from adjustments.inbox.models import Announcement

_OTHER_STAGE = {"RHDI": "EXRI", "EXRI": "RHDI"}
_PRICE = ("subscription_price", "currency")
_WITH_TERMS = (Function.NEW, Function.REPLACEMENT, Function.REMINDER)
_LOOKED_AT = 500


def complete(message: Announcement) -> Announcement | None:
    """Give its reading the terms of both stages, if the other has come in. Returns that one."""
    if message.function not in _WITH_TERMS or not (partner := _partner(message)):
        return None
    first, second = (message, partner) if message.code == "RHDI" else (partner, message)
    issue, reading = first.reading, message.reading
    event, missing = _combined(issue["event"], second.reading["exercise"])
    if message is second:
        reading["sources"].pop("effective_date", None)
        del reading["notes"][0]  # that the distribution was not announced
        names = ("isin", "security", "instruments", "effective_date")
        reading |= {name: issue[name] for name in names}
    day = reading["effective_date"]
    message.effective_date = day and date.fromisoformat(day)
    reading["unread"] = [*reading["unread"], *partner.reading.get("unread", [])]
    missing += [*(["unread"] if reading["unread"] else []), *([] if day else ["effective_date"])]
    note = Text("Its terms are completed by those of %(other)s.", other=partner.reference)
    notes = [each for each in reading["notes"] if each != ONE_FOR_ONE.to_json()]
    reading |= {"event": event, "missing": missing, "notes": [note.to_json(), *notes]}
    return partner


def _combined(issue: dict[str, Any], exercise: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    terms = exercise["terms"]
    event = {name: value for name, value in issue.items() if name not in ("new", "held")}
    if "subscription_price" in terms:
        event = {name: value for name, value in event.items() if name not in _PRICE}
        event |= {name: terms[name] for name in _PRICE if name in terms}
    if "new" in terms and "rights_per_share" in issue:
        rights = exact.read(issue["rights_per_share"])
        event["new"] = exact.write(exact.read(terms["new"]) * rights.numerator)
        event["held"] = exact.write(exact.read(terms["held"]) * rights.denominator)
    return event, [name for name in ("new", "held", "subscription_price") if name not in event]


def _partner(message: Announcement) -> Announcement | None:
    """The latest message of the other stage that gives terms, unless that stage was cancelled."""
    if message.code not in _OTHER_STAGE or not _has_terms(message):
        return None
    others = Announcement.objects.filter(code=_OTHER_STAGE[message.code]).defer("text")
    found = [other for other in others.order_by("-pk")[:_LOOKED_AT] if _are_paired(message, other)]
    found.sort(key=lambda other: (other.sender == message.sender, _stated(other)), reverse=True)
    for other in found:
        same_event = Q(sender=other.sender, event_reference=other.event_reference, pk__gt=other.pk)
        if not others.filter(same_event, function=Function.CANCELLATION).exists():
            return other
    return None


def _has_terms(message: Announcement) -> bool:
    reading = message.reading
    if message.code == "EXRI":
        return bool(reading.get("exercise"))
    return (reading.get("event") or {}).get("kind") == "rights"


def _stated(message: Announcement) -> bool:
    """A reminder that leaves the ratio out does not stand in for the message that gave it."""
    terms = (message.reading.get("exercise") or {}).get("terms", message.reading["event"])
    return "new" in terms or message.function != Function.REMINDER


def _are_paired(message: Announcement, other: Announcement) -> bool:
    if not _has_terms(other):
        return False
    first, second = (message, other) if message.code == "RHDI" else (other, message)
    share = second.reading["exercise"]["share"].get("isin")
    if share and first.reading["isin"] not in (None, share):
        return False  # rights to another company's shares are no rights issue of this one
    rights = first.reading["event"].get("security")
    return rights == second.identifier or _is_linked(first, second) or _is_linked(second, first)


def _is_linked(one: Announcement, other: Announcement) -> bool:
    references = {
        other.official_reference,
        other.event_reference if one.sender == other.sender else "",
    }
    return bool((references - {""}) & set(one.reading.get("links", [])))
