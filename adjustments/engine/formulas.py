"""Formulas that are written once, and give both their value and their working."""

import operator
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

from adjustments.engine import exact
from adjustments.engine.refusal import MISSING_PRICE, Refusal
from adjustments.engine.text import Money, Text, formula

# How tightly an expression holds together, which decides where it needs brackets.
_SUM, _PRODUCT, _SINGLE = range(3)


@dataclass(frozen=True)
class Figure:
    """A number, and the expression that gives it.

    A figure that rests on a price still to come can be written, with a name in the price's
    place, so a preliminary notice shows the very formula that the final one works out.
    """

    # The value, or the refusal that asking for it brings.
    outcome: Fraction | Refusal
    written: object
    binding: int = _SINGLE
    # The sentences that define the letters in the expression.
    steps: tuple[Text, ...] = ()

    @property
    def known(self) -> bool:
        return not isinstance(self.outcome, Refusal)

    @property
    def value(self) -> Fraction:
        if isinstance(self.outcome, Refusal):
            raise self.outcome
        return self.outcome

    def __add__(self, other: "Figure") -> "Figure":
        return self._with(other, "+", operator.add, _SUM)

    def __sub__(self, other: "Figure") -> "Figure":
        return self._with(other, "−", operator.sub, _SUM)

    def __mul__(self, other: "Figure") -> "Figure":
        return self._with(other, "×", operator.mul, _PRODUCT)

    def __truediv__(self, other: "Figure") -> "Figure":
        return self._with(other, "÷", operator.truediv, _PRODUCT)

    def less(self, *amounts: "Figure") -> "Figure":
        """Minus each amount, leaving out those that are zero."""
        result = self
        for amount in amounts:
            result = result - amount if amount.outcome != 0 else result
        return result

    def times(self, top: Fraction, bottom: Fraction = Fraction(1)) -> "Figure":
        """Times a quotient, leaving out a side of it that is 1."""
        result = self * number(top) if top != 1 else self
        return result / number(bottom) if bottom != 1 else result

    def above_zero(self, refusal: Refusal) -> "Figure":
        return replace(self, outcome=refusal) if self.known and self.value <= 0 else self

    def called(self, letter: str, definition: Text, currency: str) -> "Figure":
        """The same amount of money as a letter, which a step of the working defines."""
        step = definition
        if self.known:
            step = formula("%(lead)s = %(value)s", lead=step, value=Money(self.value, currency))
        return Figure(self.outcome, letter, steps=(*self.steps, step))

    def rounded(self, places: int, rounding: exact.Rounding = "half_up") -> tuple[Fraction, Text]:
        """The rounded value, and a working such as ``100 ÷ 0.8472 = 118.03…, rounded to 118``."""
        value = exact.to_places(self.value, places, rounding)
        result: object = value
        if value != self.value and rounding == "down":
            result = Text("%(exact)s, cut down to %(value)s", exact=self.value, value=value)
        elif value != self.value:
            result = Text("%(exact)s, rounded to %(value)s", exact=self.value, value=value)
        if self.binding == _SINGLE:
            return value, formula("%(result)s", result=result)
        return value, formula("%(sum)s = %(result)s", sum=self.written, result=result)

    def _with(
        self,
        other: "Figure",
        sign: str,
        operation: Callable[[Fraction, Fraction], Fraction],
        binding: int,
    ) -> "Figure":
        unknown = next((side.outcome for side in (self, other) if not side.known), None)
        outcome = operation(self.value, other.value) if unknown is None else unknown
        written = formula(
            f"%(a)s {sign} %(b)s",
            a=self._bracketed(self.binding < binding),
            b=other._bracketed(other.binding < binding + (sign in "−÷")),
        )
        steps = tuple(dict.fromkeys((*self.steps, *other.steps)))
        return Figure(outcome, written, binding, steps)

    def _bracketed(self, needed: bool) -> object:
        return formula("(%(inner)s)", inner=self.written) if needed else self.written


def number(value: Fraction | int) -> Figure:
    return Figure(Fraction(value), Fraction(value))


def money(amount: Fraction, currency: str) -> Figure:
    return Figure(amount, Money(amount, currency))


def to_come(name: Text, field: str, why: Text) -> Figure:
    """A term that is not known yet. It is written as its name."""
    return Figure(Refusal(field, why, MISSING_PRICE), name)


def total(figures: list[Figure]) -> Figure:
    return sum(figures[1:], figures[0])
