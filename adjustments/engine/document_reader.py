"""Reads a calculator document into a request. docs/terms.md gives the format."""

from collections import Counter
from dataclasses import replace
from datetime import date
from fractions import Fraction

from adjustments.engine.contracts import FUTURE, OPTION, ClassTerms, Deliverable
from adjustments.engine.deliverable_parts import Allocation
from adjustments.engine.event_reader import read_event
from adjustments.engine.fields import Fields, number, symbol
from adjustments.engine.refusal import Refusal
from adjustments.engine.results import METHODS, Override, Request
from adjustments.engine.rulebook import read_step
from adjustments.engine.shelf import Shelf
from adjustments.engine.text import Text

MAX_CLASSES = 10_000


def read_request(document: object, shelf: Shelf) -> tuple[Request, list[list[Fraction]]]:
    """The request, and the settlement prices given for each class."""
    fields = Fields(document)
    rulebook = shelf.get(fields.raw("rulebook"))
    if fields.has("settings"):
        rulebook = rulebook.overridden(fields.raw("settings"))
    underlying = fields.symbol("underlying")
    currency = fields.currency("currency")
    event = read_event(fields.raw("event"), underlying)
    fields.raw("classes")
    items = [Fields(*pair) for pair in fields.items("classes")[: MAX_CLASSES + 1]]
    if len(items) > MAX_CLASSES:
        text = Text("Give at most %(n)s classes in one document.", n=MAX_CLASSES)
        raise Refusal("classes", text)
    classes = _told_apart([_read_class(item, underlying) for item in items], items)
    overrides, settlement_prices = {}, []
    for terms, item in zip(classes, items, strict=True):
        overrides[terms.name] = _read_override(item)
        settled = [number(*pair, zero=True) for pair in item.items("settlement_prices")]
        if settled and len(settled) != len(terms.prices):
            raise Refusal(item.at("settlement_prices"), Text("Give one for each of the prices."))
        settlement_prices.append(settled)
        item.finish()
    request = Request(
        rulebook=rulebook,
        underlying=underlying,
        currency=currency,
        event=event,
        classes=tuple(classes),
        method=fields.choice("method", METHODS) if fields.has("method") else None,
        overrides=overrides,
        symbols_in_use=frozenset(symbol(*pair) for pair in fields.items("symbols_in_use")),
    )
    fields.finish()
    return request, settlement_prices


def _read_class(item: Fields, underlying: str) -> ClassTerms:
    multiplier = item.number("multiplier")
    deliverable = Deliverable({underlying: multiplier})
    if item.has("deliverable"):
        deliverable = Deliverable.from_json(item.raw("deliverable"), item.at("deliverable"))
    terms = ClassTerms(
        symbol=item.symbol("symbol"),
        multiplier=multiplier,
        deliverable=deliverable,
        prices=tuple(number(*pair) for pair in item.items("prices")),
        product=item.choice("product", (OPTION, FUTURE), OPTION),
        standard_multiplier=item.optional_number("standard_multiplier") or Fraction(100),
        price_increment=read_step(item, "price_increment") if item.has("price_increment") else None,
        version=item.whole("version", most=9999) if item.has("version") else 0,
        flex=item.flag("flex"),
        lepo=item.flag("lepo"),
        expiries=tuple(sorted({_read_date(*pair) for pair in item.items("expiries")})),
    )
    if terms.lepo and terms.product == FUTURE:
        raise Refusal(item.at("lepo"), Text("Only an option can be a LEPO."))
    return terms


def _read_override(item: Fields) -> Override:
    prices = item.child("new_prices")
    return Override(
        method=item.choice("method", METHODS) if item.has("method") else None,
        symbol=item.optional_symbol("new_symbol"),
        standard_symbol=item.optional_symbol("new_standard_symbol"),
        prices={number(old, prices.at(old)): read_step(prices, old) for old in prices},
        allocation=Allocation.read_all(item, "allocation"),
    )


def _read_date(value: object, path: str) -> date:
    try:
        return date.fromisoformat(value if isinstance(value, str) else "")
    except ValueError:
        raise Refusal(path, Text("Enter a date as year-month-day, such as 2027-01-15.")) from None


def _told_apart(classes: list[ClassTerms], items: list[Fields]) -> list[ClassTerms]:
    """Classes may share a label if they differ in product, LEPO mark or expiries."""
    covered: set[object] = set()
    for terms, item in zip(classes, items, strict=True):
        keys = {(terms.label, terms.product, terms.lepo, day) for day in terms.expiries or [None]}
        if not covered.isdisjoint(keys):
            field = "expiries" if terms.expiries else "symbol"
            raise Refusal(item.at(field), Text("This class is given twice."))
        covered |= keys
    sharing = Counter(terms.label for terms in classes)
    return [
        replace(terms, qualifier=_qualifier(terms)) if sharing[terms.label] > 1 else terms
        for terms in classes
    ]


def _qualifier(terms: ClassTerms) -> str:
    first_expiry = [day.isoformat() for day in terms.expiries[:1]]
    return " ".join(["lepo" if terms.lepo else terms.product, *first_expiry])
