"""Dates as people write them, in English and French."""

import re
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from adjustments.formats.tables.cells import folded
from adjustments.formats.tables.number_formats import serial_day
from adjustments.formats.tables.problems import BadValue, quoted

# The key of a reading that holds whatever order the file's other dates are in.
CERTAIN = ""

_MONTHS = [
    ("january", "janvier"),
    ("february", "fevrier"),
    ("march", "mars"),
    ("april", "avril"),
    ("may", "mai"),
    ("june", "juin"),
    ("july", "juillet"),
    ("august", "aout"),
    ("september", "septembre"),
    ("october", "octobre"),
    ("november", "novembre"),
    ("december", "decembre"),
]
_TIME = re.compile(
    r"(?:(?<=[0-9])t|,? +(?:a |at )?)[0-9]{1,2}(?::| ?h ?)[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)?"
    r" ?(?:[ap]\.?m\.?)? ?(?:z|utc|gmt|[ec][sd]?t|[+-][0-9]{2}(?::?[0-9]{2})?)?$"
)
# "mar" is left to the months unless a day and a month's name follow it.
_WEEKDAY = re.compile(
    r"^(?:le )?(?:(?:mon|tue|wed|thu|fri|sat|sun|lun|mardi|mer|jeu|ven|sam|dim)[a-z]*\.?,? "
    r"|mar\.? (?=[0-9]+(?:er)? [a-z]))?"
)
_ORDINAL = re.compile(r"(?<=[0-9])(?:st|nd|rd|th|er)\b(?: of\b)?")
_NUMERIC = re.compile(r"([0-9]{1,4}) ?([-/. ]) ?([0-9]{1,2}) ?\2 ?([0-9]{1,4})\.?")


def readings(text: str) -> dict[str, date]:
    """The day that the text names under each order (dmy, mdy, ymd) that it can be read in."""
    plain = " ".join(re.sub("[‐–]", "-", folded(text[:80])).split())
    plain = _ORDINAL.sub("", _WEEKDAY.sub("", _TIME.sub("", plain)))
    if match := _NUMERIC.fullmatch(plain):
        found = _from_parts(match[1], match[3], match[4], separator=match[2])
    elif match := re.fullmatch(r"([0-9]{5,8})(?:[.,][0-9]+)?", plain):
        found = _from_digits(match[1])
    else:
        found = {CERTAIN: _from_words(plain)}
    days = {order: day for order, day in found.items() if day}
    if not days:
        raise BadValue(
            _("“%(value)s” is not a date. Write it as year-month-day, such as 2027-01-15.")
            % {"value": quoted(text)}
        )
    return days


def _day(year: str, month: str | int, day: str) -> date | None:
    if len(year) not in {2, 4} or len(day) > 2:
        return None
    try:
        found = date(int(year) + (2000 if len(year) == 2 else 0), int(month), int(day))
    except ValueError:
        return None
    return found if 1950 <= found.year < 2200 else None


def _from_parts(first: str, second: str, third: str, *, separator: str) -> dict[str, date | None]:
    if len(first) == 4:
        return {CERTAIN: _day(first, second, third)}
    found = {"dmy": _day(third, second, first), "mdy": _day(third, first, second)}
    # Canada also writes 27-01-15 for January 2027. With slashes or dots a short year comes last,
    # and that is doubted only where the other reading gives the later expiry.
    if len(third) == 2 and (separator in "-" or int(first) > int(third)):
        found["ymd"] = _day(first, second, third)
    return found


def _from_digits(digits: str) -> dict[str, date | None]:
    if len(digits) == 5:
        return {CERTAIN: serial_day(Decimal(digits))}
    if len(digits) == 8 and (day := _day(digits[:4], digits[4:6], digits[6:])):
        return {CERTAIN: day}
    if len(digits) == 6 and digits.startswith("20") and int(digits[2:4]) > 12:
        return {}  # a year and a month, with no day
    return _from_parts(digits[:2], digits[2:4], digits[4:], separator="")


def _from_words(plain: str) -> date | None:
    if not re.fullmatch(r"[a-z0-9 ,./'-]+", plain):
        return None
    words, figures = re.findall("[a-z]+", plain), re.findall("[0-9]+", plain)
    if len(words) != 1 or len(words[0]) < 3 or len(figures) != 2:
        return None
    months = [n for n, names in enumerate(_MONTHS, 1) if any(m.startswith(words[0]) for m in names)]
    if len(months) != 1:
        return None
    year, day = figures if len(figures[0]) == 4 else figures[::-1]
    return _day(year, months[0], day)
