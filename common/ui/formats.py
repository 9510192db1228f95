"""Numbers, money and dates in the reader's language, with no digit lost."""

import datetime as dt
from collections.abc import Callable
from contextvars import ContextVar
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cache
from zoneinfo import ZoneInfo

from babel import dates, numbers
from django.utils.translation import get_language

Exact = Decimal | Fraction | int | str

NBSP = "\u00a0"
ENDLESS_PLACES = 10
_PRECISION = 400
# Gives the zone of a time that is shown without one.
usual_zone: ContextVar[Callable[[], str]] = ContextVar("usual_zone", default=lambda: "UTC")


def number(value: Exact, places: int = 0, *, language: str | None = None) -> str:
    """``1,034.49`` or ``1 034,49``, padded to at least ``places`` decimals and never rounded.

    A fraction whose decimals never end is cut short, and an ellipsis says so.
    """
    figure, ellipsis = as_decimal(value)
    places = max(places, -int(figure.as_tuple().exponent))
    digits = f"{figure or abs(figure):,.{places}f}"
    return digits.translate(_separators(_locale(language))) + ellipsis


def money(value: Exact, currency: str, *, language: str | None = None) -> str:
    """``$1,034.49`` or ``1 034,49 $``; GBX is pence, as in ``130p``."""
    locale = _locale(language)
    if currency == "GBX":
        return number(value, language=language) + (f"{NBSP}p" if locale == "fr_CA" else "p")
    places, symbol = _currency(currency, locale)
    if not places and isinstance(value, str | Decimal):
        value = Fraction(value)  # yen, which the book keeps as 1500.00
    digits = number(value, places, language=language)
    if locale == "fr_CA":
        return f"{digits}{NBSP}{symbol}"
    sign = "-" if digits.startswith("-") else ""
    return f"{sign}{symbol}{NBSP if symbol[-1:].isalpha() else ''}{digits.removeprefix('-')}"


def day(value: dt.date | str, *, language: str | None = None) -> str:
    """``16 January 2015``, ``16 janvier 2015`` or ``1er avril 2011``."""
    date = dt.date.fromisoformat(value) if isinstance(value, str) else value
    locale = _locale(language)
    pattern = "d'er' MMMM y" if locale == "fr_CA" and date.day == 1 else "d MMMM y"
    return dates.format_date(date, pattern, locale)


def moment(value: dt.datetime, zone: str = "", *, language: str | None = None) -> str:
    """``16 January 2015, 16:00 EST``, in the named time zone or else the usual one."""
    local = value.astimezone(ZoneInfo(zone or usual_zone.get()()))
    if _locale(language) == "fr_CA":
        time = f"{local.hour}{NBSP}h{NBSP}{local:%M}"
    else:
        time = f"{local:%H:%M}"
    return f"{day(local.date(), language=language)}, {time}{NBSP}{local.tzname()}"


def _locale(language: str | None) -> str:
    return "fr_CA" if (language or get_language() or "en").startswith("fr") else "en_CA"


# Babel is asked once, and not for each of a notice's thousands of figures.
@cache
def _separators(locale: str) -> dict[int, str]:
    group, decimal = numbers.get_group_symbol(locale), numbers.get_decimal_symbol(locale)
    return str.maketrans({",": group, ".": decimal})


@cache
def _currency(currency: str, locale: str) -> tuple[int, str]:
    return numbers.get_currency_precision(currency), numbers.get_currency_symbol(currency, locale)


def as_decimal(value: Exact) -> tuple[Decimal, str]:
    """The value, and an ellipsis if it had to be cut short."""
    if isinstance(value, float):
        raise TypeError("A float is not exact: pass a Decimal, a Fraction, an int or a string.")
    if isinstance(value, str) and "/" in value:
        value = Fraction(value)
    if not isinstance(value, Fraction):
        return Decimal(value), ""
    # Decimals end only if the denominator divides a power of ten.
    if pow(10, value.denominator.bit_length(), value.denominator) == 0:
        with localcontext(prec=_PRECISION):
            return Decimal(value.numerator) / value.denominator, ""
    return Decimal(f"{int(value * 10**ENDLESS_PLACES)}e-{ENDLESS_PLACES}"), "…"
