"""One input of the terms: what it is called, and the field that reads it.

A field only reads. Whether a value makes sense is for the engine to say, so that a page and the API
refuse the same things in the same words.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

from django import forms
from django.core.exceptions import ValidationError

from adjustments.book.models import Security
from common.ui.fields import DateField, ExactDecimalField, read_decimal

Type = Literal[
    "number",
    "symbol",
    "currency",
    "date",
    "flag",
    "text",
    "paragraph",
    "choice",
    "class",
    "setting",
    "audiences",
]
_QUOTIENT = re.compile(r"-?[0-9]+/[0-9]+")
_PLAIN = re.compile(r"-?[0-9]+\.[0-9]+")
_CODE = {"class": "code", "autocomplete": "off", "autocapitalize": "characters"}


@dataclass(frozen=True)
class Input:
    """``name`` is the term's dotted path or, in a table, the column's name."""

    name: str
    label: Any
    type: Type = "number"
    help: Any = ""
    choices: Sequence[tuple[str, Any]] = ()

    def field(
        self, *, required: bool = False, current: Any = None, classes: Sequence[str] = ()
    ) -> forms.Field:
        common = {"label": self.label, "help_text": self.help, "required": required}
        if self.type not in ("choice", "class"):
            return _FIELDS[self.type](**common)
        choices = [*self.choices, *((label, label) for label in classes if self.type == "class")]
        # A value that is no longer on offer stays in view, for the engine to refuse by name.
        if current and current not in dict(choices):
            choices.append((current, current))
        return forms.CharField(widget=forms.Select(choices=choices), **common)


class NumberField(ExactDecimalField):
    """Gives a number as it is stored: ``11.50``, or ``1/3`` for one with no decimal form."""

    def clean(self, value: Any) -> str | None:
        if _QUOTIENT.fullmatch(quotient := "".join(str(value or "").split())):
            return quotient
        number = super().clean(value)
        return None if number is None else f"{number:f}"

    def initial_of(self, stored: Any) -> Any:
        """A Decimal where it can be, so that it is written in the reader's language."""
        return Decimal(stored) if _PLAIN.fullmatch(str(stored)) else stored


class SymbolField(forms.CharField):
    """Upper case, unless the book or the stored terms have it spelt as it was typed."""

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return _CODE

    def clean(self, value: Any) -> str:
        typed = super().clean(value)
        if typed in (typed.upper(), self.initial) or Security.objects.filter(symbol=typed).exists():
            return typed
        return typed.upper()


class CurrencyField(forms.CharField):
    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {**_CODE, "maxlength": 3}

    def clean(self, value: Any) -> str:
        typed = super().clean(value)
        # GBp is pence, and in upper case it would be pounds.
        return typed if typed == "GBp" else typed.upper()


class ParagraphField(forms.CharField):
    widget = forms.Textarea

    def clean(self, value: Any) -> str:
        return super().clean(value).replace("\r\n", "\n")


class SettingField(forms.CharField):
    """A rulebook setting's value: a number, true or false, or a word."""

    def clean(self, value: Any) -> Any:
        typed = super().clean(value)
        if typed.lower() in ("true", "false"):
            return typed.lower() == "true"
        try:
            return f"{read_decimal(typed):f}"
        except ValidationError as error:
            if error.code != "invalid":
                raise
        return typed


class SeveralField(forms.MultipleChoiceField):
    """Tick boxes. ``chosen`` comes first and stays on offer, so that a draft loses nothing."""

    widget = forms.CheckboxSelectMultiple

    def __init__(self, what: Input, offered: Mapping[str, str], chosen: Any) -> None:
        kept = (
            [name for name in chosen if isinstance(name, str)] if isinstance(chosen, list) else []
        )
        choices = [(name, offered.get(name, name)) for name in dict.fromkeys([*kept, *offered])]
        super().__init__(
            label=what.label, help_text=what.help, required=False, choices=choices, initial=kept
        )


class DayField(DateField):
    def clean(self, value: Any) -> str | None:
        day = super().clean(value)
        return day and day.isoformat()


_FIELDS: dict[str, type[forms.Field]] = {
    "number": NumberField,
    "symbol": SymbolField,
    "currency": CurrencyField,
    "date": DayField,
    "flag": forms.BooleanField,
    "text": forms.CharField,
    "paragraph": ParagraphField,
    "setting": SettingField,
}
