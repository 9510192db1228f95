"""What a list declares: its columns and its filters."""

import datetime as dt
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

from django import forms
from django.utils.translation import gettext

from common.ui import formats
from common.ui.fields import DateField


@dataclass(frozen=True)
class Column:
    """One column. It shows the row's attribute or item ``key`` (``a__b`` follows a relation)."""

    key: str
    label: Any
    # The raw value, for export, if it is not what ``key`` names.
    value: Callable[[Any], Any] | None = None
    # Text for the page, if the value's own type does not say enough (money, a venue's time).
    show: Callable[[Any], Any] | None = None
    # A label is text that is kept on one line.
    kind: Literal["text", "label", "num", "code"] = "text"
    # True sorts by ``key``, and a string by that field.
    sort: bool | str = False
    link: Callable[[Any], str | None] | None = None
    # Draws the cell as a badge of the tone returned: "", "info", "ok", "warn" or "bad".
    badge: Callable[[Any], str] | None = None

    @property
    def sort_field(self) -> str:
        return self.sort if isinstance(self.sort, str) else self.key

    def value_of(self, row: Any) -> Any:
        value = self.value(row) if self.value else follow(row, self.key)
        if isinstance(value, bool):
            return gettext("Yes") if value else gettext("No")
        return value

    def cell(self, row: Any) -> dict[str, Any]:
        value = None if self.show else self.value_of(row)
        return {
            "text": self.show(row) if self.show else self._formatted(value),
            "label": self.label,
            "kind": "date" if isinstance(value, dt.date) else self.kind,
            "href": self.link(row) if self.link else None,
            "tone": self.badge(row) if self.badge else None,
        }

    def _formatted(self, value: Any) -> Any:
        if isinstance(value, dt.datetime):
            return formats.moment(value)
        if isinstance(value, dt.date):
            return formats.day(value)
        if isinstance(value, Decimal | Fraction | int) and self.kind != "code":
            return formats.number(value)
        return "" if value is None else value


@dataclass(frozen=True)
class Filter:
    """A choice, a date or (with neither) some text, held in the URL as ``key``."""

    key: str
    label: Any
    choices: Iterable[tuple[Any, Any]] | None = None
    date: bool = False
    # The ORM lookup, if it is not ``key``; or ``apply(rows, value)`` to narrow the rows yourself.
    lookup: str = ""
    apply: Callable[[Any, Any], Any] | None = None

    def field(self) -> forms.Field:
        if self.choices is not None:
            choices = [("", gettext("All")), *self.choices]
            return forms.ChoiceField(label=self.label, required=False, choices=choices)
        if self.date:
            return DateField(label=self.label, required=False)
        return forms.CharField(label=self.label, required=False, max_length=200)


def follow(row: Any, path: str) -> Any:
    for name in path.split("__"):
        if row is not None:
            row = row[name] if isinstance(row, dict) else getattr(row, name)
    return row
