"""From an event's exact ratio to the figures that a rulebook publishes and works from."""

from dataclasses import dataclass
from fractions import Fraction

from adjustments.engine import events, exact
from adjustments.engine.events.base import no_ratio
from adjustments.engine.formulas import Figure, number
from adjustments.engine.refusal import Refusal
from adjustments.engine.results import Request
from adjustments.engine.rulebook import Rulebook
from adjustments.engine.text import Text, formula


@dataclass(frozen=True)
class Ratio:
    """A price is multiplied by ``top`` ÷ ``bottom``, and a lot by its inverse."""

    unrounded: Fraction
    # R as it is published.
    value: Fraction
    working: tuple[Text, ...]
    top: Fraction
    bottom: Fraction = Fraction(1)
    # F as it is published, where the rulebook gives it in place of R.
    factor: Fraction | None = None


def ratio_of(request: Request) -> Ratio:
    rules, figure = request.rulebook, request.event.ratio(request.share)
    unrounded, steps = figure.value, _written(figure)
    if unrounded <= 0:
        raise no_ratio()
    value = _above_zero(exact.to_places(unrounded, rules.ratio_decimals, rules.rounding))
    splits = isinstance(request.event, events.Split | events.StockDividend)
    r = request.event.share_ratio(request.underlying) if splits else None
    if r and rules.split_factor == "exact":
        return Ratio(unrounded, value, (*steps, _is(unrounded)), Fraction(1), r)
    if r and rules.split_factor == "new_per_old":
        factor, shown = number(r).rounded(rules.ratio_decimals, rules.rounding)
        step = Text("Adjustment factor, F = new shares per old share = %(sum)s", sum=shown)
        return Ratio(unrounded, value, (step,), Fraction(1), _above_zero(factor), factor)
    if rules.ratio_basis == "exact":
        return Ratio(unrounded, value, (*steps, _is(unrounded)), unrounded)
    if rules.ratio_basis == "theoretical_lot":
        value, more = _from_theoretical_lot(unrounded, rules)
        return Ratio(unrounded, value, (*steps, _is(unrounded), *more), value)
    step = Text(
        "R = %(exact)s, rounded to %(places)s decimals: %(value)s",
        exact=unrounded,
        places=rules.ratio_decimals,
        value=value,
    )
    return Ratio(unrounded, value, (*steps, _is(value) if value == unrounded else step), value)


def formulas(request: Request) -> list[Text]:
    """The working so far, with a name in place of each term that is still to come."""
    steps = request.event.derivation(request.underlying, request.currency)
    try:
        return steps + (_written(request.event.ratio(request.share)) if _expected(request) else [])
    except Refusal:  # the event has no ratio, or its very form waits for a term
        return steps


def _expected(request: Request) -> bool:
    """Whether any class is meant to take the ratio method, before the prices are known."""
    setting = request.event.method_setting
    usual = request.method or (setting and getattr(request.rulebook, setting))
    return any((request.override(terms).method or usual) == "ratio" for terms in request.classes)


def _from_theoretical_lot(unrounded: Fraction, rules: Rulebook) -> tuple[Fraction, list[Text]]:
    standard = number(rules.standard_lot)
    lot, lot_sum = (standard / number(unrounded)).rounded(rules.theoretical_lot_decimals)
    factor, factor_sum = (standard / number(_above_zero(lot))).rounded(rules.ratio_decimals)
    return _above_zero(factor), [
        Text("Theoretical size of a standard lot: %(sum)s", sum=lot_sum),
        Text("Strike factor: %(sum)s", sum=factor_sum),
    ]


def _above_zero(rounded: Fraction) -> Fraction:
    if not rounded:
        raise no_ratio("event")
    return rounded


def _written(figure: Figure) -> list[Text]:
    return [*figure.steps, Text("Ratio, R = %(formula)s", formula=figure.written)]


def _is(value: Fraction) -> Text:
    return formula("R = %(value)s", value=value)
