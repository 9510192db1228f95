"""The answers that a sender can give where a file does not speak for itself."""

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


@dataclass(frozen=True)
class Options:
    """An empty option is worked out from the file."""

    date_order: str = ""
    decimal: str = ""
    encoding: str = ""
    sheet: str = ""

    def __post_init__(self) -> None:
        known = {"date_order": DATE_ORDERS, "decimal": DECIMAL_MARKS, "encoding": ENCODINGS}
        for name, choices in known.items():
            if (value := getattr(self, name)) and value not in choices:
                raise Refused(
                    gettext("“%(value)s” is not one of: %(choices)s.")
                    % {"value": quoted(value), "choices": ", ".join(choices)},
                    field=name,
                )
        if len(self.sheet) > 100 or not self.sheet.replace("\xa0", " ").isprintable():
            raise Refused(gettext("That is not the name of a sheet."), field="sheet")
