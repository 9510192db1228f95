"""The calculator's JSON documents, in and out. docs/calculator.md gives the format."""

import json
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

from adjustments.engine import exact
from adjustments.engine.adjusting import adjust
from adjustments.engine.choice import price_step
from adjustments.engine.contracts import FUTURE, OPTION, ClassTerms, Deliverable
from adjustments.engine.event_reader import read_event
from adjustments.engine.fields import Fields, number, symbol
from adjustments.engine.refusal import Refusal
from adjustments.engine.results import METHODS, ClassResult, Override, Request, Result
from adjustments.engine.rulebook import read_step
from adjustments.engine.shelf import Shelf
from adjustments.engine.text import Text

MAX_DEPTH = 32
Render = Callable[[Text], str]


def load_json(source: str | bytes) -> Any:
    """Parse JSON with exact numbers, refusing a repeated key and absurd nesting."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        result: dict[str, Any] = {}
        for key, value in pairs:
            if key in result:
                raise Refusal(key[:60], Text("This field is given twice."))
            result[key] = value
        return result

    def decimal(text: str) -> Decimal | str:
        try:
            return Decimal(text)
        except InvalidOperation:  # an exponent too large even to hold; its field will refuse it
            return text

    too_deep = Refusal("", Text("The JSON is nested more than %(n)s levels deep.", n=MAX_DEPTH))
    try:
        data = json.loads(
            source.removeprefix("\ufeff") if isinstance(source, str) else source,
            parse_float=decimal,
            parse_int=decimal,
            parse_constant=str,
            object_pairs_hook=unique,
        )
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise Refusal("", Text("This is not valid JSON: %(cause)s", cause=str(error))) from None
    level = [data]
    for _ in range(MAX_DEPTH + 1):
        boxes = (
            v.values() if isinstance(v, dict) else v for v in level if isinstance(v, dict | list)
        )
        level = [child for box in boxes for child in box]
    if level:
        raise too_deep
    return data


def calculate(document: object, shelf: Shelf | None = None, render: Render = str) -> dict[str, Any]:
    """The answer to one document: its result, or ``{"error": …}`` if it is refused."""
    try:
        request, settlement_prices = _read(document, shelf or Shelf())
        return _write(adjust(request), settlement_prices, render)
    except Refusal as refusal:
        return error_json(refusal, render)


def error_json(refusal: Refusal, render: Render = str) -> dict[str, Any]:
    message = render(refusal.text)
    message = f"{refusal.field}: {message}" if refusal.field else message
    return {"error": {"code": refusal.code, "message": message, "field": refusal.field}}


def _read(document: object, shelf: Shelf) -> tuple[Request, list[list[Fraction]]]:
    fields = Fields(document)
    rulebook = shelf.get(fields.raw("rulebook"))
    if fields.has("settings"):
        rulebook = rulebook.overridden(fields.raw("settings"))
    underlying = fields.symbol("underlying")
    currency = fields.currency("currency")
    event = read_event(fields.raw("event"), underlying)
    fields.raw("classes")
    classes: list[ClassTerms] = []
    overrides, settlement_prices = {}, []
    for item in (Fields(*pair) for pair in fields.items("classes")):
        terms = _read_class(item, underlying)
        override = Override(
            method=item.choice("method", METHODS) if item.has("method") else None,
            symbol=item.optional_symbol("new_symbol"),
            standard_symbol=item.optional_symbol("new_standard_symbol"),
            prices=read_price_overrides(item.child("new_prices")),
        )
        if override != Override():
            overrides[terms.label] = override
        settled = [number(*pair, zero=True) for pair in item.items("settlement_prices")]
        if settled and len(settled) != len(terms.prices):
            raise Refusal(item.at("settlement_prices"), Text("Give one for each of the prices."))
        if any((other.label, other.product) == (terms.label, terms.product) for other in classes):
            raise Refusal(item.at("symbol"), Text("This class is given twice."))
        item.finish()
        classes.append(terms)
        settlement_prices.append(settled)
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


def read_price_overrides(table: Fields) -> dict[Fraction, Fraction]:
    return {number(old, table.at(old)): read_step(table, old) for old in table}


def _read_class(item: Fields, underlying: str) -> ClassTerms:
    multiplier = item.number("multiplier")
    deliverable = Deliverable({underlying: multiplier})
    if item.has("deliverable"):
        deliverable = Deliverable.from_json(item.raw("deliverable"), item.at("deliverable"))
    return ClassTerms(
        symbol=item.symbol("symbol"),
        multiplier=multiplier,
        deliverable=deliverable,
        prices=tuple(number(*pair) for pair in item.items("prices")),
        product=item.choice("product", (OPTION, FUTURE), OPTION),
        standard_multiplier=item.optional_number("standard_multiplier") or Fraction(100),
        price_increment=read_step(item, "price_increment") if item.has("price_increment") else None,
        version=item.whole("version", most=9999) if item.has("version") else 0,
        flex=item.flag("flex"),
    )


def _write(
    result: Result, settlement_prices: list[list[Fraction]], render: Render
) -> dict[str, Any]:
    request, document = result.request, {}
    if result.ratio is not None:
        document["ratio"] = exact.write(result.ratio, request.rulebook.ratio_decimals)
    classes = [class_json(request, one, render) for one in result.classes]
    for data, one, settled in zip(classes, result.classes, settlement_prices, strict=True):
        if settled and one.equalisation_shares is not None:
            data["equalisation"] = [exact.write(one.equalisation(price), 2) for price in settled]
    return {
        **document,
        "classes": classes,
        "warnings": [{"code": w.code, "message": render(w.text)} for w in result.warnings],
        "working": [render(step) for step in result.working],
    }


def class_json(request: Request, result: ClassResult, render: Render = str) -> dict[str, Any]:
    after = result.after
    places = max(2, exact.places_of(price_step(request, result.before)) or 0)
    data: dict[str, Any] = {
        "symbol": after.symbol,
        "method": result.method,
        "contract_factor": str(result.contract_factor),
        "multiplier": exact.write(after.multiplier),
        "deliverable": after.deliverable.to_json(),
        "prices": [exact.write(price, places) for price in after.prices],
    }
    if request.rulebook.symbols == "version":
        data["version"] = str(after.version)
    if result.new_standard_contract is not None:
        data["new_standard_contract"] = result.new_standard_contract
    if result.standard_symbol:
        data["standard_symbol"] = result.standard_symbol
    if result.equalisation_shares is not None:
        data["equalisation_shares"] = exact.write(result.equalisation_shares)
    for flag in ("closing_only", "drops_unheld_series", "brings_expiry_forward"):
        if getattr(result, flag):
            data[flag] = True
    return data | {"reason": render(result.reason), "working": [render(s) for s in result.working]}
