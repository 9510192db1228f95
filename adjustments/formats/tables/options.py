"""The answers that a sender can give where a file does not speak for itself."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from adjustments.formats.tables.problems import quoted
from common.refusals import Refused

DATE_ORDERS = {
    "dmy": _("Day, month, year"),
    "mdy": _("Month, day, year"),
    "ymd": _("Year, month, day"),
}
DECIMAL_MARKS = {"point": _("Decimal point (1,234.50)"), "comma": _("Decimal comma (1 234,50)")}
ENCODINGS = {
    "cp1252": _("Western European (Windows-1252)"),
    "mac-roman": _("Western European (Mac)"),
    "cp850": _("Western European (DOS)"),
    "cp1250": _("Central European (Windows-1250)"),
    "cp1251": _("Cyrillic (Windows-1251)"),
    "gbk": _("Chinese (GBK)"),
    "cp932": _("Japanese (Shift JIS)"),
    "cp949": _("Korean (Windows-949)"),
    "utf-8": _("Unicode (UTF-8)"),
}
UNITS = {
    "major": _("Amounts are in whole units, such as pounds"),
    "minor": _("Amounts are in hundredths, such as pence"),
}
PLACES = tuple("012345678")


@dataclass(frozen=True)
class Options:
    """An empty option is worked out from the file."""

    date_order: str = ""
    decimal: str = ""
    encoding: str = ""
    sheet: str = ""
    # Which of several files in a ZIP.
    part: str = ""
    # Which of several headings is a column, by their numbers from 1: "price=6,right=4".
    columns: str = ""
    # Pounds or pence, where the file names the one and the class is quoted in the other.
    unit: str = ""
    # How many of the digits are decimals, in a figure that has no decimal mark.
    strike_decimals: str = ""
    price_decimals: str = ""
    # The name of a saved layout, and that layout as JSON once it has been found.
    layout: str = ""
    definition: str = ""

    @property
    def chosen_columns(self) -> dict[str, int]:
        pairs = re.findall("([a-z_]+)=([0-9]+)", self.columns)
        return {name: int(number) for name, number in pairs}

    def __post_init__(self) -> None:
        known: dict[str, Collection[str]] = {
            "date_order": DATE_ORDERS,
            "decimal": DECIMAL_MARKS,
            "encoding": ENCODINGS,
            "unit": UNITS,
            "strike_decimals": PLACES,
            "price_decimals": PLACES,
        }
        for name, choices in known.items():
            if (value := getattr(self, name)) and value not in choices:
                raise Refused(
                    gettext("“%(value)s” is not one of: %(choices)s.")
                    % {"value": quoted(value), "choices": ", ".join(choices)},
                    field=name,
                )
        if len(self.sheet) > 100 or not self.sheet.replace("\xa0", " ").isprintable():
            raise Refused(gettext("That is not the name of a sheet."), field="sheet")
        for name in ("part", "layout"):
            if len(value := getattr(self, name)) > 200 or not value.isprintable():
                raise Refused(gettext("That is not a name."), field=name)
        if not re.fullmatch("(?:[a-z_]{1,30}=[1-9][0-9]{0,3}(?:,|$)){0,30}", self.columns):
            raise Refused(gettext("Give columns by number, as in price=6."), field="columns")
