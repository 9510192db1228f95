"""Gives one part of a plan to the engine, and turns the result into moves of its classes."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from adjustments.book import calendars
from adjustments.book.models import ContractClass
from adjustments.book.moves import ClassMove, listed_series, terms_with_prices
from adjustments.engine import events, ratio
from adjustments.engine.adjusting import adjust, prepared
from adjustments.engine.collisions import collisions
from adjustments.engine.contracts import ClassTerms
from adjustments.engine.refusal import MISSING_PRICE, Refusal
from adjustments.engine.results import ClassResult, Request, Result
from adjustments.engine.text import Text
from adjustments.workflow import requests, scope
from adjustments.workflow.plan_checks import check_open, check_result, in_terms
from adjustments.workflow.plan_types import Part, Plan


def calculate(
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
            raise in_terms(refusal) from None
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
        check_result(terms, part, result)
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
