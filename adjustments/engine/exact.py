"""Exact numbers: reading them within limits, rounding them by name, and writing them."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import Literal

MAX_DIGITS = 40
MAX_EXPONENT = 30
SHOWN_DECIMALS = 10
CENT = Fraction(1, 100)

Rounding = Literal["half_up", "half_even", "up", "down"]

_DECIMAL = re.compile(
    r"[+-]?(?P<digits>[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE](?P<exponent>[+-]?[0-9]+))?"
)
_QUOTIENT = re.compile(r"[+-]?(?P<top>[0-9]+)/(?P<bottom>[0-9]+)")


class NotANumber(ValueError):
    """The value is not a decimal or a quotient."""


class TooLarge(NotANumber):
    """The value has more digits, or a larger exponent, than any real figure."""


def read(value: object) -> Fraction:
    """An exact number from ``"11.50"``, ``"1/3"``, an int, a Decimal or a Fraction; no float."""
    if isinstance(value, Fraction):
        return value
    if isinstance(value, bool) or not isinstance(value, str | int | Decimal):
        raise NotANumber(value)
    if isinstance(value, int) and abs(value) >= 10**MAX_DIGITS:
        raise TooLarge
    text = str(value).strip()
    if match := _QUOTIENT.fullmatch(text):
        if max(len(match["top"]), len(match["bottom"])) > MAX_DIGITS:
            raise TooLarge
        if not int(match["bottom"]):
            raise NotANumber(value)
    elif match := _DECIMAL.fullmatch(text):
        exponent = match["exponent"] or "0"
        too_long = len(match["digits"].replace(".", "")) > MAX_DIGITS or len(exponent) > 6
        if too_long or abs(int(exponent)) > MAX_EXPONENT:
            raise TooLarge
    else:
        raise NotANumber(value)
    return Fraction(text)


def to_step(value: Fraction, step: Fraction, rounding: Rounding = "half_up") -> Fraction:
    """The nearest multiple of ``step``. Up and down mean away from and toward zero."""
    steps, rest = divmod(abs(value), step)
    if rounding == "half_up":
        steps += 2 * rest >= step
    elif rounding == "half_even":
        steps += 2 * rest > step or (2 * rest == step and steps % 2 == 1)
    elif rounding == "up":
        steps += rest > 0
    return steps * step if value >= 0 else -steps * step


def to_places(value: Fraction, places: int, rounding: Rounding = "half_up") -> Fraction:
    return to_step(value, Fraction(1, 10**places), rounding)


def places_of(value: Fraction) -> int | None:
    """How many decimals write the value exactly, or None if they never end."""
    rest, counts = value.denominator, []
    for prime in (2, 5):
        count = 0
        while rest % prime == 0:
            rest, count = rest // prime, count + 1
        counts.append(count)
    return max(counts) if rest == 1 else None


def write(value: Fraction, at_least: int = 0) -> str:
    """The value exactly: a decimal with ``at_least`` places, or ``1/3`` if it has none."""
    places = places_of(value)
    if places is None:
        return f"{value.numerator}/{value.denominator}"
    places = max(places, at_least)
    digits = str(abs(value.numerator) * 10**places // value.denominator).zfill(places + 1)
    text = f"{digits[:-places]}.{digits[-places:]}" if places else digits
    return f"-{text}" if value < 0 else text


def shown(value: Fraction, at_least: int = 0) -> str:
    """The value for a reader: exact, or cut short with an ellipsis past ten decimals."""
    if (value * 10**SHOWN_DECIMALS).denominator == 1:
        return write(value, at_least)
    return write(to_places(value, SHOWN_DECIMALS, "down"), SHOWN_DECIMALS) + "…"


def to_decimal(value: Fraction) -> Decimal:
    """The same value as a Decimal. It must have been rounded."""
    return Decimal(write(value))
