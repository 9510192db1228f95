"""The currency that a file gives its amounts in, and those amounts in a class's own currency."""

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from babel.numbers import is_currency
from django.utils.translation import gettext as _

from adjustments.engine import exact
from adjustments.engine.currencies import fixed_rate
from adjustments.formats.tables.cells import folded
from adjustments.formats.tables.options import UNITS
from adjustments.formats.tables.problems import BadValue, Question

# A unit is a currency's code, or one of these, which fit more than one currency.
DOLLAR, MAJOR, MINOR = "$", "major", "minor"

_DOLLARS = {"USD", "CAD", "AUD", "NZD", "HKD", "SGD", "TWD", "MXN", "BRL", "CLP", "ARS", "COP"}
_SIGNS = {DOLLAR: _DOLLARS, "¥": {"JPY", "CNY", "CNH"}, "kr": {"SEK", "NOK", "DKK", "ISK"}}
_CENTS = {"US¢": "USD", "CA¢": "CAD", "€¢": "EUR"}
_CENTS_OF = {currency: cents for cents, currency in _CENTS.items()}
_HUNDREDTHS = {"GBX", "ZAC", "ILA"}
_FINE = {MINOR, *_HUNDREDTHS, *_CENTS}
_CODES = {
    *_DOLLARS,
    *_HUNDREDTHS,
    *("EUR", "GBP", "CHF", "JPY", "INR", "CNY", "CNH", "KRW", "ZAR", "ILS", "SEK", "NOK", "DKK"),
    *("PLN", "CZK", "HUF", "AED", "SAR", "THB", "MYR", "IDR", "TRY", "RUB", "RON", "BGN", "ISK"),
    *("PHP", "VND", "PKR", "EGP", "NGN", "KES", "QAR", "KWD", "BHD", "OMR", "KZT", "UAH"),
}
# ISO 4217's numbers for the currencies of the main markets, as they are without leading zeros.
_NUMBERS = {
    **{"36": "AUD", "124": "CAD", "156": "CNY", "208": "DKK", "344": "HKD", "356": "INR"},
    **{"392": "JPY", "578": "NOK", "710": "ZAR", "752": "SEK", "756": "CHF", "826": "GBP"},
    **{"840": "USD", "978": "EUR"},
}
_BEST_KNOWN = {"USD", "CAD", "EUR", "GBP", "GBX", "CHF", "JPY", "AUD", "INR", "HKD"}
_ONLY_MONEY = {"pence", "pounds", "euros", "dollars", "cents", "rupees"}
_NAMES = {
    **{code.lower(): code for code in _CODES},
    **dict.fromkeys(["£", "pound", "pounds", "sterling", "stg", "livres"], "GBP"),
    **dict.fromkeys(["pence", "penny", "pennies"], "GBX"),
    **dict.fromkeys(["€", "euro", "euros"], "EUR"),
    **dict.fromkeys(["₹", "rs", "rupees"], "INR"),
    **dict.fromkeys(["$", "dollar", "dollars"], DOLLAR),
    **dict.fromkeys(["¢", "cent", "cents", "cts", "centimes", "paise"], MINOR),
    **dict.fromkeys(["us cents", "usd cents", "us¢"], "US¢"),
    **dict.fromkeys(["canadian cents", "cad cents"], "CA¢"),
    **dict.fromkeys(["euro cents", "eurocents", "eur cents"], "€¢"),
    **dict.fromkeys(["kr", "kronor", "kroner"], "kr"),
    **{"¥": "¥", "yen": "JPY", "yuan": "CNY", "rmb": "CNY", "francs": "CHF", "₩": "KRW"},
    **dict.fromkeys(["c$", "ca$", "cad$", "can$", "$ca", "$cad", "$can"], "CAD"),
    **dict.fromkeys(["canadian dollar", "canadian dollars"], "CAD"),
    **dict.fromkeys(["dollar canadien", "dollars canadiens"], "CAD"),
    **dict.fromkeys(["u$", "us$", "usd$", "$us", "$usd", "us dollars"], "USD"),
    **dict.fromkeys(["us dollar", "u.s. dollar", "u.s. dollars"], "USD"),
    **dict.fromkeys(["dollar americain", "dollars americains"], "USD"),
    **{"australian dollar": "AUD", "australian dollars": "AUD", "swiss franc": "CHF"},
    **{"a$": "AUD", "hk$": "HKD", "nz$": "NZD", "s$": "SGD", "r$": "BRL"},
}
# Any unit, in text without accents. Letter case is for the pattern that uses it to ignore.
NAMED = "|".join(
    ("(?<![a-z])" if name[0].isalpha() else "")
    + re.escape(name).replace(r"\$", r"\$ ?" if name[0] == "$" and name[1:] else r"\$")
    + ("(?![a-z])" if name[-1].isalpha() else "")
    for name in sorted(_NAMES, key=len, reverse=True)
)
_ANYWHERE = re.compile(rf"{NAMED}|(?<=[0-9(\[ _])p(?=[)\]]|$)|(?<=[(\[])c(?=[)\]])")
_MULTIPLE = (
    r"\b0{3}s?\b|\b(?:x ?)?10+s?\b|\b0[.,]0*1\b|\b(?:k|m|mm|mn|bn)\b|%"
    r"|thousand|million|millier|hundred|centaine|lakh|crore"
)
PER_CONTRACT = re.compile(r"(?:\bp[ae]r |/ ?)(?:contract|contrat|lot)\b")
_IN_SHARES = r"\b(?:shares?|actions?|titres|notional|value|delta)\b"
_FRACTIONS = r"per ?cent|\b(?:ticks?|bps?|mills|[0-9]+(?:nd|th)s|eighths)\b"
# What a heading's remark cannot count each kind of figure in.
_FOREIGN = {
    "money": re.compile(rf"{_MULTIPLE}|{_FRACTIONS}|{PER_CONTRACT.pattern}"),
    "count": re.compile(rf"{_MULTIPLE}|{_IN_SHARES}"),
    "amount": re.compile(r"\b0{3}s?\b|\bx ?10+\b|\b10+s\b|thousand|million|millier|hundreds"),
}


class Money(NamedTuple):
    """An amount whose unit the file states. One with no stated unit is a bare Decimal.

    A unit is ``loose`` if it was said of the row or the file and not of the amount: GBP is then
    as likely to head prices in pence as in pounds. It is ``general`` if that may not have been
    about this column at all.
    """

    value: Decimal
    unit: str
    loose: bool = False
    general: bool = False


def value_of(amount: Decimal | Money | None) -> Decimal | None:
    return amount.value if isinstance(amount, Money) else amount


def plain(text: str) -> str:
    return folded(text.replace("GBp", "GBX").replace("ZAc", "ZAC")).strip()


def _unit(name: str) -> str:
    letters = {"p": "GBX", "c": MINOR}
    return letters.get(name) or _NAMES.get(name) or _NAMES[name.replace(" ", "")]


def all_of(names: Iterable[str]) -> set[str]:
    return set(map(_unit, names))


def is_unmistakable(name: str) -> bool:
    """Other names may be words or tickers: Euro Stoxx, COP, NOK."""
    is_word = name.replace(" ", "").isalpha()
    return name.upper() in _BEST_KNOWN or name.split()[-1] in _ONLY_MONEY or not is_word


def named_in(text: str) -> str:
    """The unit in a cell or a heading. Of two, as in "£, in pence", the finer one."""
    found = [_unit(name) for name in _ANYWHERE.findall(plain(text))]
    ranked = sorted(found, key=lambda unit: (unit not in _FINE, unit in _SIGNS))
    return ranked[0] if ranked else ""


def one_of(found: set[str]) -> str:
    """The one unit that these come to, as "$" and "CAD" do, or "£" and "pence"; or else none."""
    found = found - {sign for sign, codes in _SIGNS.items() if found & codes}
    found = found - {"GBP"} if "GBX" in found else found
    found = {MINOR} if MINOR in found and len(found) == 2 else found
    return found.pop() if len(found) == 1 else ""


def in_column(text: str) -> str:
    """The unit in a cell of a column of currencies."""
    text = _NUMBERS.get(text.lstrip("0"), text)
    return named_in(f"({text})") or (text.upper() if is_currency(text.upper()) else "")


def is_fine(unit: str) -> bool:
    """Whether it is a hundredth of a currency."""
    return unit in _FINE


@lru_cache(256)
def is_part_of(unit: str, currency: str) -> bool:
    return unit in _FINE and currency not in _FINE and fits(unit, currency)


def narrowed(unit: str, currency: str) -> str:
    """The unit, given whose dollars or cents they are."""
    if currency in _SIGNS.get(unit, ()):
        return currency
    return _CENTS_OF.get(currency, unit) if unit == MINOR else unit


def is_foreign(heading: str, kind: str) -> bool:
    """Whether the heading counts in something else, such as thousands or shares."""
    remarks = " ".join(re.findall(r"\(.*?\)|\[.*?\]|%", folded(heading)))
    return bool(_FOREIGN[kind].search(remarks))


def _rate(unit: str, currency: str) -> Decimal | None:
    if unit in _SIGNS:
        return Decimal(1) if currency in _SIGNS[unit] else None
    if unit in _CENTS:
        return Decimal("0.01") if currency == _CENTS[unit] else None
    if unit in (MAJOR, MINOR):
        return Decimal(100 if currency in _HUNDREDTHS else 1) / (100 if unit == MINOR else 1)
    rate = fixed_rate(unit, currency)
    return None if rate is None else exact.to_decimal(rate)


def fits(unit: str, currency: str) -> bool:
    return _rate(unit, currency) is not None


def rate_of(unit: str, currency: str, *, loose: bool, answer: str = "") -> Decimal:
    """What one of the unit is in the currency. ``answer`` settles a loose one."""
    names = {"unit": _("cents") if unit == MINOR else unit, "currency": currency}
    if (rate := _rate(unit, currency)) is None:
        cause = _("The file gives amounts in %(unit)s, but the class is quoted in %(currency)s.")
        if loose:
            cause += " " + _("If that is said of something else, take it out of the file.")
        raise BadValue(cause % names)
    if not loose or rate == 1:
        return rate
    if answer:
        return rate_of(answer, currency, loose=False)
    raise Question(
        _("The file speaks of %(unit)s, but the class is quoted in %(currency)s. Which is meant?")
        % names,
        option="unit",
        choices=[(name, str(label)) for name, label in UNITS.items()],
    )


def converted(amount: Money, currency: str, answer: str = "") -> Decimal:
    rate = rate_of(amount.unit, currency, loose=amount.loose, answer=answer)
    return amount.value if rate == 1 else times(amount.value, rate)


def times(value: Decimal, factor: Decimal) -> Decimal:
    """The exact product, whatever the precision of the decimal context."""
    return exact.to_decimal(exact.read(f"{value:f}") * exact.read(f"{factor:f}"))
