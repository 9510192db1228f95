"""A class's new lot under the ratio method."""

from dataclasses import dataclass, replace
from fractions import Fraction

from adjustments.engine.contracts import FUTURE, ClassTerms
from adjustments.engine.formulas import Figure, number
from adjustments.engine.ratio import Ratio
from adjustments.engine.refusal import Refusal
from adjustments.engine.results import Request
from adjustments.engine.rulebook import PRICE_DECIMALS
from adjustments.engine.text import Text

# The exercise price of a LEPO class that has no series yet.
_LEPO_STRIKE = Fraction(1, 100)


@dataclass(frozen=True)
class Lot:
    """``top`` ÷ ``bottom`` is what the price of one share of it is multiplied by."""

    size: Fraction
    unrounded: Fraction
    working: tuple[Text, ...]
    top: Fraction
    bottom: Fraction
    theoretical: Fraction | None = None


def lot_decimals(request: Request, terms: ClassTerms) -> int:
    rules = request.rulebook
    return rules.future_lot_decimals if terms.product == FUTURE else rules.option_lot_decimals


def new_lot(request: Request, terms: ClassTerms, ratio: Ratio) -> Lot:
    rules, old = request.rulebook, terms.multiplier
    if terms.lepo and rules.lepo_lot == "own_formula":
        return _of_a_lepo(request, terms, ratio)
    if rules.ratio_basis == "theoretical_lot":
        lot = _from_theoretical(request, terms, ratio)
    else:
        size, step = _rounded(request, terms, number(old).times(ratio.bottom, ratio.top))
        lot = Lot(size, old / ratio.unrounded, (step,), ratio.top, ratio.bottom)
    if terms.multiplier == rules.standard_lot and (
        rules.standard_lot < lot.size < rules.standard_lot_kept_below
    ):
        step = Text(
            "A lot of %(lot)s stays as it is while it would be below %(limit)s.",
            lot=old,
            limit=rules.standard_lot_kept_below,
        )
        lot = replace(lot, size=old, working=(*lot.working[:-1], step))
    return replace(lot, top=old, bottom=lot.size) if rules.strikes_follow == "lot" else lot


def _from_theoretical(request: Request, terms: ClassTerms, ratio: Ratio) -> Lot:
    figure = number(terms.multiplier) / number(ratio.unrounded)
    theoretical, shown = figure.rounded(request.rulebook.theoretical_lot_decimals)
    size, step = _rounded(request, terms, number(theoretical))
    working = Text("Theoretical lot: %(sum)s", sum=shown), step
    return Lot(size, figure.value, working, ratio.top, ratio.bottom, theoretical)


def _of_a_lepo(request: Request, terms: ClassTerms, ratio: Ratio) -> Lot:
    """Its strike stays, so the lot alone keeps lot × (price − strike) as it was."""
    share, path = request.share, request.path
    if len(set(terms.prices)) > 1:
        text = Text(
            "%(symbol)s is marked as a LEPO class, but has several strikes. List its ordinary"
            " options as a class of their own.",
            symbol=terms.name,
        )
        raise Refusal(f"{path(terms)}.prices", text)
    strike, cum = share.money(next(iter(terms.prices), _LEPO_STRIKE)), request.event.cum(share)
    ex, shown = cum.times(ratio.top, ratio.bottom).rounded(PRICE_DECIMALS)
    before, after = cum - strike, share.money(ex) - strike
    if min(before.value, after.value) <= 0:
        text = Text(
            "The share would be worth no more than the strike of %(symbol)s, so its lot cannot be"
            " worked out. Check the cum price, or choose another method for that class.",
            symbol=terms.name,
        )
        raise Refusal("event.cum_price", text)
    figure = number(terms.multiplier) * before / after
    size, step = _rounded(request, terms, figure)
    working = Text("Share price after the event: %(sum)s", sum=shown), step
    return Lot(size, figure.value, working, after.value, before.value)


def _rounded(request: Request, terms: ClassTerms, figure: Figure) -> tuple[Fraction, Text]:
    rules = request.rulebook
    rounding = "down" if rules.lot_rounding == "down" else rules.rounding
    size, shown = figure.rounded(lot_decimals(request, terms), rounding)
    return size, Text("Lot size: %(sum)s", sum=shown)
