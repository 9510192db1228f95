"""How finely each currency is paid."""

from fractions import Fraction
from functools import cache

from babel.numbers import get_currency_precision

from adjustments.engine import exact


@cache
def decimals_of(currency: str) -> int:
    """Two for most, and for pence (GBX); none for yen."""
    return get_currency_precision(currency)


def paid(amount: Fraction, currency: str, rounding: exact.Rounding = "half_up") -> Fraction:
    """The amount, rounded to the currency's smallest unit."""
    return exact.to_places(amount, decimals_of(currency), rounding)


def written(amount: Fraction, currency: str) -> str:
    """The amount as it is paid, with all of the currency's decimals."""
    return exact.write(paid(amount, currency), decimals_of(currency))
