"""The calculator's JSON documents, in and out. docs/terms.md gives the format."""

import json
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

from adjustments.engine import exact
from adjustments.engine.adjusting import adjust
from adjustments.engine.cases import price_step
from adjustments.engine.document_reader import read_request
from adjustments.engine.money import decimals_of
from adjustments.engine.refusal import Refusal
from adjustments.engine.results import ClassResult, Request, Result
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
        request, settlement_prices = read_request(document, shelf or Shelf())
        return _write(adjust(request), settlement_prices, render)
    except Refusal as refusal:
        return error_json(refusal, render)


def error_json(refusal: Refusal, render: Render = str) -> dict[str, Any]:
    message = render(refusal.text)
    message = f"{refusal.field}: {message}" if refusal.field else message
    return {"error": {"code": refusal.code, "message": message, "field": refusal.field}}


def _write(
    result: Result, settlement_prices: list[list[Fraction]], render: Render
) -> dict[str, Any]:
    request, document = result.request, {}
    decimals = decimals_of(request.currency)
    if result.ratio is not None:
        document["ratio"] = exact.write(result.ratio, request.rulebook.ratio_decimals)
    if result.factor is not None:
        document["factor"] = exact.write(result.factor, request.rulebook.ratio_decimals)
    classes = [class_json(request, one, render) for one in result.classes]
    for data, one, settled in zip(classes, result.classes, settlement_prices, strict=True):
        if settled and one.equalisation_shares is not None:
            data["equalisation"] = [exact.write(one.equalisation(p), decimals) for p in settled]
    return {
        **document,
        "classes": classes,
        "warnings": [{"code": w.code, "message": render(w.text)} for w in result.warnings],
        "working": [render(step) for step in result.working],
    }


def class_json(request: Request, result: ClassResult, render: Render = str) -> dict[str, Any]:
    before, after, decimals = result.before, result.after, decimals_of(request.currency)
    places = max(decimals, exact.places_of(price_step(request, result.before)) or 0)
    data: dict[str, Any] = {
        "symbol": after.symbol,
        "method": result.method,
        "contract_factor": str(result.contract_factor),
        "multiplier": exact.write(after.multiplier),
        "deliverable": after.deliverable.to_json(decimals),
        "prices": [exact.write(price, places) for price in after.prices],
    }
    if request.rulebook.symbols == "version":
        data["version"] = str(after.version)
    if result.theoretical_lot is not None:
        data["theoretical_lot"] = exact.write(result.theoretical_lot)
    if after.standard_multiplier != before.standard_multiplier:
        data["standard_multiplier"] = exact.write(after.standard_multiplier)
    if result.carried_at_old_value:
        data["carried_values"] = [
            exact.write(p * before.multiplier, decimals) for p in before.prices
        ]
    if result.new_standard_contract is not None:
        data["new_standard_contract"] = result.new_standard_contract
    if result.standard_symbol:
        data["standard_symbol"] = result.standard_symbol
    if result.equalisation_shares is not None:
        data["equalisation_shares"] = exact.write(result.equalisation_shares)
    for flag in ("closing_only", "drops_unheld_series", "brings_expiry_forward", "expires_early"):
        if getattr(result, flag):
            data[flag] = True
    return data | {
        "rule": result.rule,
        "reason": render(result.reason),
        "working": [render(s) for s in result.working],
    }
