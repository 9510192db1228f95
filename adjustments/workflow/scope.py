"""Which classes, symbols and securities an action concerns."""

from copy import copy

from django.db.models import Q

from adjustments.book.models import ContractClass, Security
from adjustments.book.view import TODAY, BookView, symbol_starts
from adjustments.engine import events
from adjustments.engine.listing import root_of, stem_of
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text
from adjustments.workflow.models import Action, SymbolReservation
from adjustments.workflow.terms import Terms


def classes_concerned(
    action: Action, event: events.Event, book: BookView = TODAY
) -> list[ContractClass]:
    """Every class that the event touches, and any root class that one of them may rejoin."""
    share = action.security.symbol
    if isinstance(event, events.Correction):
        symbols = [label.split(" ")[0] for label in event.classes]
        named = {c.label: c for c in book.named(symbols)}
        for label in event.classes.keys() - named.keys():
            raise Refusal(
                f"event.classes.{label}", Text("There is no class %(symbol)s.", symbol=label)
            )
        return [c for label, c in named.items() if label in event.classes]
    found = book.holding([share, *named_securities(event, share)])
    if isinstance(event, events.CashInLieu) and action.parent:
        # Another event may have left fractions of the same security, to be priced differently.
        parents = set(action.parent.classes.values_list("pk", flat=True))
        found = [c for c in found if c.pk in parents]
    touched = [c for c in found if event.touches(share, c.terms.deliverable)]
    if isinstance(event, events.RightsExpiry):
        roots = book.named({stem_of(c.symbol) for c in touched})
        touched = [*(c for c in roots if not c.version and c not in touched), *touched]
    return touched


def at_venue(code: str) -> Q:
    """Selects a venue's actions. One names only its first venue; its classes name them all."""
    touching = Action.classes.through.objects.filter(contractclass__venue__code=code)
    return Q(venue__code=code) | Q(pk__in=touching.values("action"))


def named_securities(event: events.Event, share: str) -> list[str]:
    """The securities that the terms bring into a deliverable or act upon."""
    if isinstance(event, events.CashInLieu):
        return list(event.prices)
    if isinstance(event, events.Rights | events.RightsExpiry):
        return [event.security] if event.security else []
    if isinstance(event, events.Correction):
        stated = (c.deliverable for c in event.classes.values() if c.deliverable)
        return [name for deliverable in stated for name in deliverable.securities]
    return list(event.becomes(share).securities)


def symbols_taken(
    action: Action, terms: Terms, classes: list[ContractClass], book: BookView
) -> tuple[set[str], set[str]]:
    """Symbols that the action could ask for but others have, and the labels of those classes."""
    named = named_securities(terms.event, action.security.symbol)
    chosen = [o.value for o in terms.overrides if o.what in ("symbol", "standard_symbol")]
    starts = {*named, *map(root_of, named), *chosen, *(stem_of(c.symbol) for c in classes)}
    starts.add(root_of(action.security.symbol))
    others = book.starting_with(starts)
    symbols = {c.symbol for c in others}
    if not book.alone:
        reserved = SymbolReservation.objects.filter(symbol_starts(starts))
        symbols.update(r.symbol for r in reserved.exclude(action_id=action.pk))
    return symbols, {c.label for c in others if c not in classes}


def securities_after(
    action: Action, terms: Terms, classes: list[ContractClass], book: BookView
) -> dict[str, Security]:
    """Each security that the action mentions, as it will be; a new one is not yet saved."""
    share, event = action.security, terms.event
    held = [name for c in classes for name in c.terms.deliverable.securities]
    symbols = list(dict.fromkeys([share.symbol, *named_securities(event, share.symbol), *held]))
    for symbol in terms.securities.keys() - set(symbols):
        text = Text("The event does not involve %(share)s.", share=symbol)
        raise Refusal(f"securities.{symbol}", text)
    known = book.securities_named(symbols)
    result = {}
    for symbol in symbols:
        details = dict(terms.securities.get(symbol, {}))
        if symbol in known:
            security = known[symbol]
            details = {key: details[key] for key in ("isin", "cusip") if key in details}
        elif isinstance(event, events.Rename):
            security = copy(known[share.symbol])
            security.pk, security.symbol, security._state.adding = None, symbol, True
        else:
            security = Security(symbol=symbol, name=symbol, currency=share.currency)
        for key, value in details.items():
            setattr(security, key, value)
        if isinstance(event, events.Rights) and symbol == event.security:
            security.is_right, security.lapses_on = True, terms.rights_lapse_on
        result[symbol] = security
    return result
