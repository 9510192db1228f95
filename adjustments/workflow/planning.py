"""Runs the engine on a view of the book. The preview and the worker both start here."""

from collections import defaultdict
from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from fractions import Fraction
from typing import Any

from adjustments.book import calendars
from adjustments.book.columns import PRICE_LIMIT
from adjustments.book.models import ContractClass, Security, Venue
from adjustments.book.moves import ClassMove, listed_series, terms_with_prices
from adjustments.book.view import TODAY, BookView
from adjustments.engine import events, ratio
from adjustments.engine.adjusting import adjust, prepared
from adjustments.engine.collisions import collisions
from adjustments.engine.contracts import OPTION, ClassTerms
from adjustments.engine.refusal import MISSING_PRICE, Refusal
from adjustments.engine.results import ClassResult, Request, Result
from adjustments.engine.rulebook import Rulebook
from adjustments.engine.text import Money, Text, joined
from adjustments.workflow import class_names, ex_day, requests, scope
from adjustments.workflow.models import Action, Decision
from adjustments.workflow.report_types import Report
from adjustments.workflow.terms import ALREADY_ADJUSTED, Terms
from adjustments.workflow.tickers import Tickers, tickers_of, to_store


@dataclass
class Part:
    """The classes of one venue and currency. With a price still missing, it has no result."""

    venue: Venue
    currency: str
    rulebook: Rulebook
    classes: list[ContractClass]
    result: Result | None = None
    moves: list[ClassMove] = field(default_factory=list)
    missing: Refusal | None = None
    formulas: list[Text] = field(default_factory=list)


@dataclass
class Plan:
    action: Action
    terms: Terms
    # Series that expire before this day are left as they are.
    live_on: date
    tickers: Tickers
    parts: list[Part]
    book: BookView

    @property
    def securities(self) -> dict[str, Security]:
        """Each security that the action mentions, as it will be; a new one is not yet saved."""
        return self.tickers.after

    @property
    def moves(self) -> list[ClassMove]:
        return [move for part in self.parts for move in part.moves]

    @property
    def securities_to_store(self) -> list[Security]:
        share = self.action.security
        return to_store(self.tickers, share, self.terms, self.moves, self.book, self.live_on)

    def book_after(self) -> BookView:
        """The view that applying it would leave."""
        return self.book.after(self.moves, self.securities_to_store, self.live_on)


def make_plan(
    action: Action,
    terms: Terms,
    now: datetime,
    book: BookView = TODAY,
    names_of: Mapping[str, Any] | None = None,
) -> Plan:
    """Raises the engine's Refusal for terms that cannot be right; a missing price only waits.

    Classes keep the new symbols that the report ``names_of`` gave them, or else those reserved.
    """
    book = replace(book, day=terms.effective_date or now.date())
    if terms.book != ALREADY_ADJUSTED and (heir := scope.share_of(action, book)) != action.security:
        action = copy(action)
        action.security = heir
    share = action.security
    classes = scope.classes_concerned(action, terms.event, book)
    if not classes and terms.book == ALREADY_ADJUSTED:  # the old share may have left the book
        classes = list(action.classes.all() if action.pk else []) or list(share.classes.all())
    if not book.alone:
        classes = scope.within_limits(action, terms, classes)
    if not classes:
        raise _nothing_to_adjust(terms.event, share)
    classes = class_names.qualified(classes)
    if terms.book != ALREADY_ADJUSTED:
        terms = class_names.with_own_names(terms, classes)
    groups = defaultdict(list)
    for contract_class in classes:
        groups[contract_class.venue, contract_class.currency].append(contract_class)
    parts = [
        Part(venue, currency, requests.rulebook_for(terms, group), group)
        for (venue, currency), group in sorted(
            groups.items(), key=lambda item: (item[0][0].code, item[0][1])
        )
    ]
    venues = {part.venue for part in parts}
    for part in parts:
        check_open(part.venue, terms.effective_date, "effective_date", several=len(venues) > 1)
    terms = ex_day.in_book(terms, classes)
    live_on = terms.effective_date or calendars.today(parts[0].venue, now)
    plan = Plan(action, terms, live_on, tickers_of(share, terms, classes, book), parts, book)
    if terms.book != ALREADY_ADJUSTED:
        taken, labels = scope.symbols_taken(action, terms, classes, book)
        asked = scope.asked_for(action, terms)
        given = requests.names_given(names_of or _last_signed(action))
        for part in parts:
            here = part.venue.pk
            symbols = {s for venue, s in taken if venue in (here, None) or s not in asked}
            versions = {label for venue, label in labels if venue == here}
            versions |= requests.versions_skipped(classes, given)
            _calculate(plan, part, frozenset(symbols), frozenset(versions), given)
            taken.update(
                (here, s)
                for m in part.moves
                for s in (m.result.after.symbol, m.result.standard_symbol)
                if s
            )
    return plan


def _last_signed(action: Action) -> Report | None:
    """Its notice is out, even if the sign-off no longer stands."""
    signed = Decision.objects.filter(verdict=Decision.Verdict.APPROVED, revision__action=action.pk)
    return signed.values_list("report", flat=True).last() if action.pk else None


def _calculate(
    plan: Plan,
    part: Part,
    symbols: frozenset[str],
    labels: frozenset[str],
    given: Mapping[str, requests.Given],
) -> None:
    terms, share = plan.terms, plan.action.security
    deferred = [c for c in part.classes if _must_wait(c, terms.event, share.symbol)]
    classes, request = [c for c in part.classes if c not in deferred], None
    labels |= {c.terms.label for c in deferred}
    try:
        request = Request(
            rulebook=part.rulebook,
            underlying=share.symbol,
            currency=part.currency,
            event=requests.event_in(terms, share.currency, part.currency),
            classes=tuple(
                terms_with_prices(c, plan.book.series_of(c), plan.live_on) for c in classes
            ),
            overrides=requests.overrides_for(terms, part.classes, given),
            symbols_in_use=symbols,
            versions_in_use=labels,
            prices_after=terms.prices_after,
        )
        part.result = _adjusted(plan, classes, request)
    except Refusal as refusal:
        if refusal.code != MISSING_PRICE or isinstance(terms.event, events.CashInLieu):
            raise _in_terms(refusal) from None
        part.missing = refusal
        if request is not None:
            converted, part.formulas = prepared(request)
            part.formulas += ratio.formulas(converted)
        return
    if part is plan.parts[0]:
        part.result = replace(part.result, warnings=(*plan.tickers.warnings, *part.result.warnings))
    homes: dict[object, tuple[ContractClass, ClassResult]] = {}
    pairs = list(zip(classes, part.result.classes, strict=True))
    for contract_class, result in pairs:
        _check_result(terms, part, result)
        slot = scope.slot_of(contract_class, result.after.symbol, result.after.version)
        home, settled = homes.setdefault(slot, (contract_class, result))
        joins = home if home != contract_class else None
        taken = result.returns_to_root and not joins and result.after.symbol in symbols
        if taken or not _same_terms(settled.after, result.after):
            text = Text(
                "%(symbol)s cannot return to %(root)s, which is listed on other terms."
                " Override its symbol.",
                symbol=contract_class.label,
                root=result.after.label,
            )
            raise Refusal("overrides", text)
        part.moves.append(_move(plan, part, contract_class, result, joins))
    part.moves += (_deferred(plan, c) for c in deferred)


def _must_wait(c: ContractClass, event: events.Event, share: str) -> bool:
    regardless = (*events.FOLLOW_UPS, events.Rename.kind, events.Correction.kind)
    return event.kind not in regardless and share in c.terms.deliverable.in_lieu


def _deferred(plan: Plan, c: ContractClass) -> ClassMove:
    reason = Text(
        "It holds a fraction of %(share)s that waits for its price, and takes this event as soon"
        " as that is fixed.",
        share=plan.action.security.symbol,
    )
    result = ClassResult(c.terms, c.terms, "none", reason)
    return ClassMove(c, result, plan.book.series_of(c), deferred=True, value_checked=False)


def _adjusted(plan: Plan, sources: list[ContractClass], request: Request) -> Result:
    """Strikes collide only within an expiry and right, so series are read only where any might."""
    result = adjust(request)
    doubtful = {one.before.name for one in result.classes if collisions(one)}
    if not doubtful:
        return result
    classes = (
        replace(terms, series=listed_series(plan.book.series_of(c), plan.live_on))
        if terms.name in doubtful
        else terms
        for c, terms in zip(sources, request.classes, strict=True)
    )
    return adjust(replace(request, classes=tuple(classes)))


def _final_price(part: Part, result: ClassResult) -> Fraction | None:
    """For an early expiry. While a price is still to come, the part waits for it."""
    assert part.result is not None
    event, share = part.result.request.event, part.result.request.underlying
    prices = {**event.prices, share: event.cum_price}
    for name in result.before.deliverable.securities:
        if not prices.get(name):
            text = Text("The contracts expire at the last cum close of %(share)s.", share=name)
            path = "event.cum_price" if name == share else f"event.prices.{name}"
            part.missing = Refusal(path, text, MISSING_PRICE)
            return None
    known = {name: price for name, price in prices.items() if price}
    return result.before.deliverable.worth(known) / result.before.multiplier


def _same_terms(one: ClassTerms, other: ClassTerms) -> bool:
    keys = ("product", "multiplier", "deliverable")
    return all(getattr(one, key) == getattr(other, key) for key in keys)


def _move(
    plan: Plan, part: Part, source: ContractClass, result: ClassResult, joins: ContractClass | None
) -> ClassMove:
    terms, new_expiry = plan.terms, None
    if result.brings_expiry_forward and terms.effective_date:
        check_open(part.venue, terms.new_expiry, "new_expiry")
        new_expiry = terms.new_expiry or calendars.monthly_expiry_from(
            part.venue, plan.live_on, by_tuesday=part.rulebook.expiry_cutoff == "tuesday"
        )
    # Fixing a fraction's cash moves no series, so tonight's position file must still load.
    only_cash = isinstance(terms.event, events.CashInLieu | events.FinalCash) and new_expiry is None
    return ClassMove(
        contract_class=source,
        result=result,
        series=plan.book.series_of(source),
        joins=joins,
        new_expiry=new_expiry,
        position_limit=terms.position_limit if result.changes else None,
        new_series_limit=terms.new_series_position_limit,
        fair_values=terms.fair_values,
        dates_the_book=not only_cash,
        final_price=_final_price(part, result) if result.expires_early else None,
    )


def check_open(venue: Venue, day: date | None, path: str, *, several: bool = False) -> None:
    if day and not calendars.is_trading_day(venue, day):
        text = Text(
            "%(venue)s is shut on %(day)s. Its next trading day is %(next)s.",
            venue=venue.name,
            day=day,
            next=calendars.trading_day_after(venue, day),
        )
        if several:
            advice = Text("To give each venue its own date, limit the action to some of them.")
            text = joined([text, advice], " ")
        raise Refusal(path, text)


def _check_result(terms: Terms, part: Part, result: ClassResult) -> None:
    label, after = result.before.name, result.after
    for override in terms.overrides:
        listed = after.product == OPTION and override.target in result.before.prices
        if override.what == "strike" and override.label == label and not listed:
            strike = Money(override.target, part.currency)
            text = Text(
                "%(symbol)s has no strike of %(strike)s to adjust.", symbol=label, strike=strike
            )
            raise Refusal(f"{override.path}.strike", text)
    figures = (
        *after.prices,
        after.multiplier,
        Fraction(result.contract_factor * 10**4),
        after.deliverable.cash,
    )
    if any(figure >= PRICE_LIMIT for figure in figures):
        raise Refusal(
            "event",
            Text("These terms give %(symbol)s figures too large for the book.", symbol=label),
        )


def _nothing_to_adjust(event: events.Event, share: Security) -> Refusal:
    if isinstance(event, events.CashInLieu):
        return Refusal(
            "event.prices", Text("No class has a fraction of these securities waiting for a price.")
        )
    if isinstance(event, events.FinalCash):
        text = Text("No class holds such an estimate of cash on %(share)s.", share=share.symbol)
        return Refusal("", text)
    if isinstance(event, events.RightsExpiry):
        return Refusal("event.security", Text("No class delivers %(share)s.", share=event.security))
    return Refusal("", Text("No class delivers %(share)s.", share=share.symbol))


def _in_terms(refusal: Refusal) -> Refusal:
    """The engine names a class by its place in the request; staff know only the terms."""
    if refusal.field.endswith("].allocation"):
        return Refusal("settlement_allocation", refusal.text)
    if refusal.field.startswith(("classes[", "method")):
        return Refusal("overrides", refusal.text, refusal.code)
    return refusal
