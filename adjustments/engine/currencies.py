"""Cash terms in a second currency."""

from dataclasses import replace
from fractions import Fraction

from adjustments.engine.refusal import MISSING_PRICE, Refusal
from adjustments.engine.results import Request
from adjustments.engine.text import Text

# Shares quoted in a hundredth of a currency: no rate is needed between the two.
_SUBUNITS = {"GBX": "GBP", "ZAC": "ZAR", "ILA": "ILS"}


def fixed_rate(source: str, target: str) -> Fraction | None:
    """Units of ``target`` for one of ``source``, where that is not a matter for the market."""
    if source == target:
        return Fraction(1)
    if _SUBUNITS.get(target) == source:
        return Fraction(100)
    return Fraction(1, 100) if _SUBUNITS.get(source) == target else None


def in_class_currency(request: Request) -> tuple[Request, list[Text]]:
    """The request with its cash terms converted, unrounded, and the working."""
    event = request.event
    source, target = event.currency or request.currency, request.currency
    fixed = fixed_rate(source, target)
    names = {"source": source, "target": target}
    if fixed and event.fx_rate not in (None, fixed):
        text = Text(
            "1 %(source)s is always %(rate)s %(target)s. Leave the rate out.", rate=fixed, **names
        )
        raise Refusal("event.fx_rate", text)
    rate = fixed or event.fx_rate
    if rate is None:
        text = Text("Cash in %(source)s needs its rate in %(target)s.", **names)
        raise Refusal("event.fx_rate", text, MISSING_PRICE)
    if source == target:
        return request, []
    converted = replace(event.converted(rate), currency=None, fx_rate=None)
    step = Text(
        "Cash terms are converted at 1 %(source)s = %(rate)s %(target)s.", rate=rate, **names
    )
    return replace(request, event=converted), [step]
