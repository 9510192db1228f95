"""What exercised or assigned contracts deliver and pay."""

from dataclasses import dataclass
from fractions import Fraction

from adjustments.engine import exact
from adjustments.engine.contracts import ClassTerms, Quantities
from adjustments.engine.events import scaled
from adjustments.engine.money import paid
from adjustments.engine.refusal import MISSING_PRICE, Refusal
from adjustments.engine.rulebook import Rulebook
from adjustments.engine.text import Money, Text, formula, joined

CALL, PUT = "C", "P"


@dataclass(frozen=True)
class Delivery:
    """The deliverable of a position. ``waiting`` are fractions whose cash is not yet fixed."""

    contracts: int
    shares: Quantities
    cash: Fraction
    waiting: Quantities
    cash_settled: Quantities
    # The rounded cash less the exact: why totals across accounts can differ by cents.
    residue: Fraction
    working: Text | None


def receives_deliverable(right: str, *, exercised: bool) -> bool:
    """Call exercisers and assigned put writers receive it and pay the strike; others deliver."""
    return (right == CALL) == exercised


def strike_money(terms: ClassTerms, strike: Fraction, contracts: int, currency: str) -> Fraction:
    return paid(strike * terms.multiplier * contracts, currency)


def strike_money_now(
    terms: ClassTerms, strike: Fraction, contracts: int, currency: str
) -> Fraction:
    """What is paid at the usual settlement. The rest goes with the parts that settle late."""
    late = sum(part.percent for part in terms.deliverable.allocation if part.late)
    return paid(strike * terms.multiplier * contracts * (100 - late) / 100, currency)


def delivery(
    terms: ClassTerms, *, contracts: int, prices: Quantities, rulebook: Rulebook, currency: str
) -> Delivery:
    """``prices`` are needed only for fractions that are settled in cash on exercise."""
    held = terms.deliverable
    require_prices(list(held.cash_settled), prices)
    fractions = [(n, prices[name]) for name, n in held.cash_settled.items()]
    fixed = held.cash
    by_position = rulebook.exercise_cash == "per_position"
    if by_position:
        fractions = [*((part.fraction, part.price) for part in held.priced), *fractions]
        fixed -= sum(part.cash for part in held.priced)
    each = sum((n * price for n, price in fractions), Fraction(0))
    rounding: exact.Rounding = "up" if held.round_up else "half_up"
    if by_position:
        cash = fixed * contracts + paid(each * contracts, currency, rounding)
    else:
        cash = (fixed + paid(each, currency, rounding)) * contracts
    parts: list[object] = [Money(fixed, currency)] if fixed else []
    parts += [formula("%(n)s × %(p)s", n=n, p=Money(price, currency)) for n, price in fractions]
    working = formula(
        "%(n)s × (%(each)s) = %(total)s",
        n=contracts,
        each=joined(parts),
        total=Money((fixed + each) * contracts, currency),
    )
    return Delivery(
        contracts=contracts,
        shares=scaled(held.shares, Fraction(contracts)),
        cash=cash,
        waiting=scaled(held.in_lieu, Fraction(contracts)),
        cash_settled=scaled(held.cash_settled, Fraction(contracts)),
        residue=cash - (fixed + each) * contracts,
        working=working if parts else None,
    )


def require_prices(securities: list[str], prices: Quantities) -> None:
    for name in securities:
        if name not in prices:
            text = Text("Give the price of %(share)s.", share=name)
            raise Refusal(f"prices.{name}", text, MISSING_PRICE)


def pricing_formula(terms: ClassTerms, currency: str) -> Text:
    """The price to hold against the strike: the deliverable's worth ÷ the multiplier."""
    held = terms.deliverable
    full = formula("(%(sum)s) ÷ %(m)s", sum=held.sum_text(currency), m=terms.multiplier)
    if len(held.securities) != 1 or held.cash:
        return full
    (name,) = held.securities
    divisor = terms.multiplier / held.quantity(name)
    if divisor == 1:
        return formula("%(share)s", share=name)
    if divisor.denominator == 1:
        return formula("%(full)s = %(share)s ÷ %(n)s", full=full, share=name, n=divisor)
    return full


def intrinsic_value(
    terms: ClassTerms, *, strike: Fraction, right: str, prices: Quantities
) -> Fraction:
    """Of one contract, unrounded. It is in the money if this is above zero."""
    require_prices(terms.deliverable.securities, prices)
    gain = terms.deliverable.worth(prices) - strike * terms.multiplier
    return max(Fraction(0), gain if right == CALL else -gain)
