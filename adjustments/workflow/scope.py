"""Which classes, symbols and securities an action concerns."""

from django.db.models import Q

from adjustments.book import names
from adjustments.book.models import ContractClass, Security
from adjustments.book.view import TODAY, BookView, symbol_starts
from adjustments.engine import events
from adjustments.engine.listing import root_of, stem_of
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text
from adjustments.workflow import class_names
from adjustments.workflow.models import Action, Kind, SymbolReservation
from adjustments.workflow.terms import Terms


def classes_concerned(
    action: Action, event: events.Event, book: BookView = TODAY
) -> list[ContractClass]:
    """Every class that the event touches, and any root class that one of them may rejoin."""
    if action.kind == Kind.AMENDMENT and action.parent:
        named = Q(actions=action.parent) | Q(actions=action.pk or 0)
        listed = Q(changes__posting__application__action=action.parent)
        return list(ContractClass.objects.filter(named | listed).distinct())
    if isinstance(event, events.Correction):
        return _corrected(action, event, book)
    if isinstance(event, events.FinalCash):
        return _estimating(action, event, book)
    if event.kind not in events.FOLLOW_UPS:
        share = share_of(action, book)
        return [
            c for c in book.delivering(share) if event.touches(share.symbol, c.terms.deliverable)
        ]
    share = action.security
    tickers = [share.symbol, *named_securities(event, share.symbol)]
    found = book.holding(tickers)
    if isinstance(event, events.CashInLieu) and action.parent:
        # Another event may have left fractions of the same security, to be priced differently.
        parents = set(action.parent.classes.values_list("pk", flat=True))
        found = [c for c in found if c.pk in parents]
    touched = [c for c in found if event.touches(share.symbol, c.terms.deliverable)]
    touched = _in_one_market(touched, tickers, share, book)
    if isinstance(event, events.RightsExpiry):
        homes = {slot_of(c, stem_of(c.symbol), 0) for c in touched}
        roots = book.named({stem_of(c.symbol) for c in touched})
        roots = [c for c in roots if slot_of(c, c.symbol, c.version) in homes]
        touched = [*(c for c in roots if c not in touched), *touched]
    return touched


def within_limits(
    action: Action, terms: Terms, classes: list[ContractClass]
) -> list[ContractClass]:
    """Those at the venues that the terms name, or those that waited for a deferred event."""
    codes = sorted({c.venue.code.upper() for c in classes})
    for index, code in enumerate(terms.venues if classes else ()):
        if code not in codes:
            text = Text(
                "The event touches no class at %(venue)s. Choose among: %(names)s.",
                venue=code,
                names=", ".join(codes),
            )
            raise Refusal(f"venues[{index}]", text)
    deferrals = action.takes.all() if action.pk and action.parent_id else []
    if waited := {one.contract_class_id for one in deferrals}:
        return [c for c in classes if c.pk in waited]
    return [c for c in classes if not terms.venues or c.venue.code.upper() in terms.venues]


def share_of(action: Action, book: BookView = TODAY) -> Security:
    """The action's security, under its new ticker if its classes have gone on to one."""
    share = action.security
    if action.kind in (*events.FOLLOW_UPS, Kind.CORRECTION, Kind.RENAME):
        return share
    if action.pk is None and share.ended_on:  # a new action must name it as it is today
        return share
    share = book.as_listed(share)
    while share.renamed_to and not book.delivering(share):
        share = book.as_listed(share.renamed_to)
    return share


def slot_of(c: ContractClass, symbol: str, version: int) -> tuple[object, ...]:
    """What no two active classes can have in common, were this one to have that name."""
    return c.venue_id, symbol, version, c.product, c.lepo, *c.expiries


def _estimating(action: Action, event: events.FinalCash, book: BookView) -> list[ContractClass]:
    """The share may have left these classes, so they are found by the action that they follow."""
    share = action.security
    likely = Q(underlying=share) | Q(holdings__security=share) | Q(actions__security=share)
    stored = ContractClass.objects.filter(Q(actions=action.parent) if action.parent else likely)
    symbols = dict(stored.values_list("pk", "symbol"))
    laid = {c.symbol for c in book.classes.values() if c.pk in symbols}
    return [
        c
        for c in book.named({*symbols.values(), *laid})
        if c.pk in symbols and event.touches(share.symbol, c.terms.deliverable)
    ]


def _corrected(action: Action, event: events.Correction, book: BookView) -> list[ContractClass]:
    bearers = book.named({name.split(" ")[0] for name in event.classes})
    own = {c.label for c in bearers if c.underlying_id == action.security_id}
    # A namesake on another security is not meant, if this one has a class of that label.
    bearers = class_names.qualified(
        [c for c in bearers if c.underlying_id == action.security_id or c.label not in own]
    )
    chosen = []
    for name in event.classes:
        path = f"event.classes.{name}"
        if (found := class_names.class_named(name, bearers, path)) is None:
            raise Refusal(path, Text("There is no class %(symbol)s.", symbol=name))
        chosen.append(found)
    return [c for c in bearers if c in chosen]


def _in_one_market(
    classes: list[ContractClass], tickers: list[str], share: Security, book: BookView
) -> list[ContractClass]:
    """Leaves out the classes to which one of these tickers means a namesake of what is meant."""
    held = {c.pk: book.securities_in(c) for c in classes}
    own = [c for c in classes if share == c.underlying or share in held[c.pk].values()]
    meant = {t: s for c in own for t, s in held[c.pk].items()} | {share.symbol: share}
    for ticker in set(tickers) - set(meant):
        if rows := list({each[ticker] for each in held.values() if ticker in each}):
            meant[ticker] = names.only(names.nearest(rows, share), field="event") or rows[0]
    return [
        c for c in classes if all(held[c.pk][t] == meant[t] for t in tickers if t in held[c.pk])
    ]


def at_venue(code: str) -> Q:
    """Selects a venue's actions. One names only its first venue; its classes name them all."""
    touching = Action.classes.through.objects.filter(contractclass__venue__code=code)
    return Q(venue__code=code) | Q(pk__in=touching.values("action"))


def named_securities(event: events.Event, share: str) -> list[str]:
    """The securities that the terms bring into a deliverable or act upon."""
    return event.named(share)


def symbols_taken(
    action: Action, terms: Terms, classes: list[ContractClass], book: BookView
) -> tuple[set[tuple[int | None, str]], set[tuple[int, str]]]:
    """Symbols that the action could ask for but others have, and the labels of those classes.

    Each comes after the id of its venue. A reservation has none, since it holds at every venue.
    """
    named = named_securities(terms.event, action.security.symbol)
    starts = {
        *asked_for(action, terms),
        *map(root_of, named),
        *(stem_of(c.symbol) for c in classes),
    }
    starts.add(root_of(action.security.symbol))
    flex_marks = {c.symbol[0] for c in classes if c.symbol[0].isdigit()}
    starts |= {mark + start for mark in flex_marks for start in starts}
    others = book.starting_with(starts)
    symbols: set[tuple[int | None, str]] = {(c.venue_id, c.symbol) for c in others}
    if not book.alone:
        reserved = SymbolReservation.objects.filter(symbol_starts(starts))
        symbols.update((None, r.symbol) for r in reserved.exclude(action_id=action.pk))
    return symbols, {(c.venue_id, c.label) for c in others if c not in classes}


def asked_for(action: Action, terms: Terms) -> set[str]:
    """The symbols that the terms name. Another venue may have these, but no others."""
    chosen = (o.value for o in terms.overrides if o.what in ("symbol", "standard_symbol"))
    return {*named_securities(terms.event, action.security.symbol), *chosen}
