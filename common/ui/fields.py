"""Form fields for exact numbers and for dates."""

import re
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import get_language, gettext
from django.utils.translation import gettext_lazy as _

MAX_DIGITS = 40
MAX_EXPONENT = 30

_NUMBER = re.compile(r"(?P<sign>[+-]?)(?P<body>[0-9., ]+)(?:[eE](?P<exponent>[+-]?[0-9]+))?")
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
# Tried in order, so a lone comma or point is a decimal mark.
_SPELLINGS = [
    re.compile(pattern)
    for pattern in (
        r"(?P<whole>[0-9]+)[.,]?",
        r"(?P<whole>[0-9]*)[.,](?P<part>[0-9]+)",
        r"(?P<whole>[1-9][0-9]{0,2}(?: [0-9]{3})+)(?:[.,](?P<part>[0-9]+))?",
        r"(?P<whole>[1-9][0-9]{0,2}(?:,[0-9]{3})+)(?:\.(?P<part>[0-9]+))?",
        r"(?P<whole>[1-9][0-9]{0,2}(?:\.[0-9]{3})+),(?P<part>[0-9]+)",
    )
]


def read_decimal(text: str) -> Decimal:
    """A number as people type it in English or French, or a ValidationError that says why not."""
    match = _NUMBER.fullmatch(" ".join(text.split()).replace("−", "-"))
    body = match["body"].strip() if match else ""
    spelt = next(filter(None, (spelling.fullmatch(body) for spelling in _SPELLINGS)), None)
    if not match or not spelt:
        raise ValidationError(gettext("Enter a number, such as 11.50 or 11,50."), code="invalid")
    if _AMBIGUOUS.fullmatch(body):
        raise ValidationError(
            gettext(
                "%(text)s can be read in two ways. Write %(whole)s if the comma marks "
                "thousands, or %(decimal)s if it marks decimals."
            ),
            code="ambiguous",
            params={
                "text": match["sign"] + body,
                "whole": match["sign"] + body.replace(",", ""),
                "decimal": match["sign"] + body.replace(",", "."),
            },
        )
    whole, part = re.sub(r"[., ]", "", spelt["whole"]), spelt.groupdict().get("part") or ""
    exponent = match["exponent"] or "0"
    if len(whole + part) <= MAX_DIGITS and len(exponent) < 7 and abs(int(exponent)) <= MAX_EXPONENT:
        # Written out in full, since that is how it will be stored and read again.
        plain = format(Decimal(f"{match['sign']}{whole}.{part}e{exponent}"), "f")
        if sum(map(str.isdigit, plain)) <= MAX_DIGITS:
            return Decimal(plain)
    raise ValidationError(
        gettext("Use at most %(digits)s digits, and an exponent of at most %(exponent)s."),
        code="too_large",
        params={"digits": MAX_DIGITS, "exponent": MAX_EXPONENT},
    )


class ExactDecimalField(forms.DecimalField):
    """A Decimal from ``11,50``, ``1 034,49`` or ``1,034.49``. ``positive`` refuses zero too."""

    widget = forms.TextInput

    def __init__(self, *, positive: bool = False, **options: Any) -> None:
        super().__init__(**options)
        self.positive = positive

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"inputmode": "decimal", "autocomplete": "off", "class": "num"}

    def to_python(self, value: Any) -> Any:
        text = "" if value is None else str(value).strip()
        return read_decimal(text) if text else None

    def validate(self, value: Any) -> None:
        super().validate(value)
        if self.positive and value is not None and value <= 0:
            raise ValidationError(gettext("Enter a number above zero."), code="not_positive")

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, Decimal):
            return value
        french = f"{value:f}".replace(".", ",")
        readable = not _AMBIGUOUS.fullmatch(french.lstrip("-"))
        return french if get_language() == "fr" and readable else f"{value:f}"


class DatePicker(forms.DateInput):
    input_type = "date"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__({"max": "9999-12-31", **(attrs or {})}, format="%Y-%m-%d")


class DateField(forms.DateField):
    """A date from the browser's own picker. Only ISO is read: 03/04/2027 would be a guess."""

    widget = DatePicker
    input_formats = ["%Y-%m-%d"]
    default_error_messages = {"invalid": _("Enter a date as year-month-day, such as 2027-04-03.")}
