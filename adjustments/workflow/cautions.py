"""Warnings that come from an action's circumstances rather than from its arithmetic."""

from collections.abc import Iterator

from django.conf import settings

from adjustments.book import names
from adjustments.engine import events
from adjustments.engine.event_reader import read_event
from adjustments.engine.refusal import Caution, Refusal
from adjustments.engine.text import Text
from adjustments.workflow import figures
from adjustments.workflow.models import Action, Kind, Status
from adjustments.workflow.reports import Report
from adjustments.workflow.retracing import terms_in_force
from adjustments.workflow.terms import ALREADY_ADJUSTED, AS_IT_STANDS, StaffOverride, Terms

POSSIBLE_DUPLICATE = "possible_duplicate"
# Actions of one kind this close together, or with the same terms this close, look like one event.
SAME_KIND_DAYS, SAME_TERMS_DAYS = 5, 45


def cautions(action: Action, terms: Terms, report: Report) -> Iterator[Caution]:
    for number, override in enumerate(terms.overrides, 1):
        text = Text(
            "Override: %(what)s. Reason: %(why)s", what=described(override), why=override.reason
        )
        yield Caution("override", text, str(number))
    # The rest of an event that passed some classes by: nobody chose this, and it has no document.
    is_rest = action.pk and action.takes.exists()
    if terms.book == AS_IT_STANDS and not is_rest:
        text = Text("This applies to the book as it stands, whatever the date of its positions.")
        yield Caution("book_as_it_stands", text)
    if terms.book == ALREADY_ADJUSTED:
        text = Text(
            "This records that the book came in already adjusted. Classes get their new terms, but"
            " no position moves and nothing is paid."
        )
        yield Caution("book_already_adjusted", text)
    for other in lookalikes(action, terms):
        text = Text("%(other)s looks like the same event.", other=other.reference)
        yield Caution(POSSIBLE_DUPLICATE, text, other.reference)
    for found in figures.comparisons(action, report):
        if found.ours and found.verdict == figures.DIFFERS:
            text = Text(
                "A published figure differs from ours (%(label)s). We have %(ours)s, against"
                " %(theirs)s from “%(source)s”.",
                source=found.theirs.source,
                theirs=found.ours.in_kind(found.theirs.value),
                ours=found.ours.in_kind(found.ours.value),
                label=found.ours.label,
            )
            yield Caution("published_figure_differs", text, str(found.theirs.pk))
    documented = is_rest or (action.pk and action.attachments.exists())
    if settings.EXDATE_REKEY and not documented and action.kind != Kind.CORRECTION:
        text = Text("No issuer’s document is attached to check the terms against.")
        yield Caution("no_document", text)


def described(override: StaffOverride) -> Text:
    symbol, value = override.label or Text("all classes"), override.value
    if override.what == "method":
        return Text("the %(value)s method for %(symbol)s", value=value, symbol=symbol)
    if override.what == "symbol":
        return Text("the symbol %(value)s for %(symbol)s", value=value, symbol=symbol)
    if override.what == "standard_symbol":
        return Text("the symbol %(value)s for the new standard class", value=value)
    if override.what == "setting":
        return Text(
            "the setting %(name)s = %(value)s", name=override.target, value=str(value).lower()
        )
    if override.what == "strike":
        return Text(
            "in %(symbol)s, strike %(old)s becomes %(new)s",
            symbol=symbol,
            old=override.target,
            new=value,
        )
    return Text("series of %(symbol)s whose strikes collide are merged", symbol=symbol)


def lookalikes(action: Action, terms: Terms) -> Iterator[Action]:
    others = (
        Action.objects.filter(security__in=names.lineage(action.security))
        .exclude(pk=action.pk)
        .exclude(kind__in=[Kind.REVERSAL, Kind.CORRECTION, Kind.AMENDMENT])
    )
    for other in others.exclude(status__in=[Status.CANCELLED, Status.REVERSED]).order_by("pk"):
        is_rest = action.kind == Kind.AMENDMENT or (action.pk and action.takes.exists())
        if other.pk == action.parent_id and is_rest:
            continue  # it amends or completes that very event
        theirs = other.current_revision.terms.get("venues") if terms.venues else None
        if isinstance(theirs, list) and not {str(code).upper() for code in theirs} & {
            *terms.venues
        }:
            continue
        if other.effective_date and terms.effective_date:
            days = abs((other.effective_date - terms.effective_date).days)
        else:
            days = SAME_TERMS_DAYS + 1 if other.is_closed else 0
        if other.kind in events.FOLLOW_UPS:  # one that is applied has left nothing to do twice
            if (
                other.kind == action.kind
                and not other.is_closed
                and other.parent_id == action.parent_id
            ):
                yield other
        elif (other.kind == action.kind and days <= SAME_KIND_DAYS) or (
            days <= SAME_TERMS_DAYS and _same_effect(other, terms.event)
        ):
            is_void = other.status == Status.APPLIED and terms_in_force(other).did_not_happen
            if not is_void:
                yield other


def _same_effect(other: Action, event: events.Event) -> bool:
    """A 2-for-1 split and a 1-for-1 bonus issue are one event under two names."""
    share = other.security.symbol
    try:
        theirs = read_event(other.current_revision.terms.get("event"), share)
        if isinstance(theirs, events.Rights) or isinstance(event, events.Rights):
            keys = ("new", "held", "subscription_price")
            return all(getattr(theirs, key, None) == getattr(event, key, None) for key in keys)
        if isinstance(theirs, events.LotChange) or isinstance(event, events.LotChange):
            return theirs == event
        return theirs.becomes(share) == event.becomes(share)
    except Refusal:  # an unfinished draft, or a proration still to come
        return False
