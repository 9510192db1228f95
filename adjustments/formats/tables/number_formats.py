"""What a workbook's number means, given the format that it is shown in."""

import re
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache

from django.utils.translation import gettext as _

from adjustments.engine import exact
from adjustments.formats.tables import units
from adjustments.formats.tables.cells import Broken, Cell, Number, Yearless

# Day 0 of each of Excel's calendars. The first holds from March 1900, past its false leap day.
EPOCH_1900 = date(1899, 12, 30)
EPOCH_1904 = date(1904, 1, 1)
# The formats that workbooks name by number alone and that show a date (ECMA-376, 18.8.30).
BUILT_IN = dict.fromkeys(map(str, [*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)]), "ymd")
BUILT_IN |= {"9": "0%", "10": "0.00%", "16": "d-mmm", "17": "mmm-yy"}

# Excel shows 15 digits; what a double holds beyond them is the noise of binary arithmetic.
_SHOWN = Context(prec=15, rounding=ROUND_HALF_UP)
_LITERAL = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].')
_MASK = re.compile(r'(?:0|[- ]|\\.|"[^"0]*")+')


def serial_day(serial: Decimal, epoch: date = EPOCH_1900) -> date | None:
    """The day that a serial number stands for, if it falls between about 1954 and 2119."""
    return epoch + timedelta(days=int(serial)) if 20_000 <= serial < 80_000 else None


def number_cell(stored: str, code: str, epoch: date) -> Cell:
    try:
        exact.read(stored)
    except exact.NotANumber:
        return Broken(_("The cell holds a number that cannot be read."))
    value = _SHOWN.create_decimal(stored.strip()).normalize(_SHOWN)
    day, code = serial_day(value, epoch), code.split(";")[0]
    letters = _LITERAL.sub("", code).lower()
    if day and re.search("[dy]", letters) and not _unit(code):
        if "y" not in letters and "e" not in letters:
            return Yearless(day)
        return month_only(day) if "d" not in letters and day.day == 1 else day
    shown = f"{value:f}"
    if shown.isdigit() and "00" in code and _MASK.fullmatch(code):
        shown = _masked(shown, re.sub(r'["\\]', "", code))
    return Number(value, shown, day, "%" if "%" in letters else _unit(code))


def month_only(day: date) -> Broken:
    """Typing Mar-27 stores the first of March, which nobody meant."""
    cause = _("The cell gives only a month (%(month)s). Write the whole date, such as 2027-03-19.")
    return Broken(cause % {"month": f"{day:%Y-%m}"})


@lru_cache(1024)
def _unit(code: str) -> str:
    """The currency that a format shows, as in ``[$£-809]0.00`` or ``0.00"p"``."""
    code = re.sub(r"\[\$([^\]-]*)[^\]]*\]", r" \1 ", code)
    return units.named_in(re.sub(r'\[[^\]]*\]|[_*].|["\\]', "", code).replace("#", "0"))


def _masked(digits: str, mask: str) -> str:
    """The digits set into a format such as ``000-0000``."""
    places = mask.count("0")
    digits = digits.zfill(places)
    spare = len(digits) - places
    groups = iter([digits[: spare + 1], *digits[spare + 1 :]])
    return re.sub("0", lambda _zero: next(groups), mask)
