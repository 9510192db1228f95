"""The form on which staff say which of a file's columns is which."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from adjustments.formats.tables.layout import FIGURES, Column
from adjustments.formats.tables.options import DATE_ORDERS, DECIMAL_MARKS
from adjustments.imports import layouts
from common.refusals import Refused

_LABELS = {
    "member": _("Clearing member"),
    "account": _("Account"),
    "class": _("Class"),
    "expiry": _("Expiry"),
    "strike": _("Strike"),
    "right": _("Call or put"),
    "symbol": _("OSI symbol"),
    "version": _("Version"),
    "currency": _("Currency"),
    "strike_currency": _("Currency of the strike"),
    "as_of": _("Business day"),
    "long": _("Long"),
    "short": _("Short"),
    "quantity": _("Signed quantity"),
    "side": _("Long or short"),
    "price": _("Settlement price"),
    "venue": _("Venue"),
    "market": _("Market"),
    "product": _("Product"),
    "underlying": _("Underlying"),
    "name": _("Name"),
    "name_fr": _("Name in French"),
    "isin": "ISIN",
    "cusip": "CUSIP",
    "multiplier": _("Multiplier"),
    "deliverable": _("Deliverable"),
    "standard_multiplier": _("Standard multiplier"),
    "price_increment": _("Price increment"),
    "tick_size": _("Tick size"),
    "position_limit": _("Position limit"),
    "closing_only": _("Closing trades only"),
    "flex": "FLEX",
    "lepo": "LEPO",
    "expiries": _("Expiries"),
    "code": _("Code"),
    "email": _("E-mail for notices"),
    "active": _("Active"),
}
_HINTS = {
    "symbol": _("In place of class, expiry, strike and right."),
    "quantity": _("In place of long and short. Below zero is short."),
    "side": _("For a quantity that has no sign."),
}
_JOINED = {"member", "account", "class", "expiry", "symbol", "code", "name", "deliverable"}
_SELDOM = {"symbol", "version", "currency", "strike_currency", "as_of", "side", "venue", "lepo"}
_ROW_OPTIONS = {
    "date_order": (_("Dates"), DATE_ORDERS),
    "decimal": (_("Numbers"), DECIMAL_MARKS),
}


def _as_list(value: Any) -> list[str]:
    return [value] if isinstance(value, str) else list(value)


def _lines(text: str) -> list[str]:
    return [line.strip() for line in text.splitlines() if line.strip()]


class LayoutForm(forms.Form):
    """``start`` is a layout as JSON, of which only ``kind`` and ``headings`` are needed."""

    name = forms.CharField(
        label=_("Name of the layout"),
        max_length=60,
        help_text=_("The next file with these headings is read this way without asking."),
    )

    def __init__(self, data: Any, start: dict[str, Any]) -> None:
        super().__init__(data, initial={"name": start.get("name", "")})
        self.start, self.columns = start, layouts.columns_of(start["kind"]).columns
        self.headings = [heading for heading in _as_list(start["headings"]) if heading]
        if start.get("headerless"):
            self.fields["name"].help_text = _("Choose it when you send the next such file.")
        self.joins: dict[str, int] = {}
        for column in self.columns:
            rule = start.get("columns", {}).get(column.name, {})
            self._add_column(column, {"from": rule} if isinstance(rule, str) else rule)
        filters: list[dict[str, Any]] = [*start.get("filters", []), {}]
        self.filter_count = len(filters)
        for place, each in enumerate(filters):
            self._add_filter(place, each)
        for name, (label, choices) in _ROW_OPTIONS.items():
            self.fields[name] = forms.ChoiceField(
                label=label,
                choices=[("", _("Work it out from each file")), *choices.items()],
                initial=start.get("options", {}).get(name),
                required=False,
            )
        if start["kind"] == "prices":
            self.fields["listed_only"] = forms.BooleanField(
                label=_("Pass over classes that are not in the book"),
                initial=start.get("listed_only"),
                required=False,
            )

    def _heading(self, label: Any, initial: str, blank: Any = "—", **more: Any) -> forms.Field:
        choices = [("", blank), *((heading, heading) for heading in dict.fromkeys(self.headings))]
        return forms.ChoiceField(
            label=label, choices=choices, initial=initial, required=False, **more
        )

    def _text(self, label: Any, initial: str, help_text: Any = "", **more: Any) -> forms.Field:
        return forms.CharField(
            label=label, initial=initial, help_text=help_text, required=False, **more
        )

    def _add_column(self, column: Column, rule: dict[str, Any]) -> None:
        name, first, *joined = column.name, *(_as_list(rule.get("from", "")))
        label, fields = _LABELS.get(name, name), self.fields
        fields[name + "-from0"] = self._heading(label, first, help_text=_HINTS.get(name, ""))
        self.joins[name] = max(2 if column.name in _JOINED else 0, len(joined))
        for place in range(self.joins[name]):
            initial = joined[place] if place < len(joined) else ""
            fields[f"{name}-from{place + 1}"] = self._heading(_("Joined with"), initial)
        if self.joins[name]:
            fields[name + "-join"] = self._text(
                _("Between the parts"), rule.get("join", "/"), strip=False, max_length=5
            )
        if column.read in FIGURES:
            fields[name + "-scale"] = self._text(
                _("Multiply by"), rule.get("scale", ""), _("0.001 turns 00002500 into 2.50.")
            )
        fields[name + "-constant"] = self._text(
            _("Or always this value"), rule.get("constant", ""), max_length=200
        )
        values = "\n".join(f"{a} = {b}" for a, b in rule.get("values", {}).items())
        fields[name + "-values"] = self._text(
            _("Table of values"),
            values,
            _("One to a line, the file's value first: CE = C"),
            widget=forms.Textarea({"rows": 3}),
        )

    def _add_filter(self, place: int, given: dict[str, Any]) -> None:
        prefix = f"filter{place}-"
        self.fields[prefix + "heading"] = self._heading(_("Look at"), given.get("heading", ""))
        self.fields[prefix + "way"] = forms.ChoiceField(
            label=pgettext_lazy("filter", "Then"),
            choices=[("keep", _("Keep only rows with")), ("drop", _("Pass over rows with"))],
            initial="drop" if "drop" in given else "keep",
            required=False,
        )
        values = _as_list(given.get("keep", given.get("drop", [])))
        self.fields[prefix + "values"] = self._text(
            _("These values"),
            "\n".join(value or '""' for value in values),
            _('One to a line. "" is an empty cell.'),
            widget=forms.Textarea({"rows": 2}),
        )

    def _group(self, prefix: str) -> list[forms.BoundField]:
        return [self[name] for name in self.fields if name.startswith(prefix + "-")]

    def column_groups(self) -> Iterator[tuple[forms.BoundField, list[forms.BoundField], bool]]:
        """For each column: its heading, its further fields, and whether any of those is in use."""
        for column in sorted(self.columns, key=lambda column: column.name in _SELDOM):
            first, *more = self._group(column.name)
            used = any(f.errors or f.value() for f in more if not f.name.endswith("-join"))
            yield first, more, used

    def filter_groups(self) -> list[list[forms.BoundField]]:
        return [self._group(f"filter{place}") for place in range(self.filter_count)]

    def settings(self) -> list[forms.BoundField]:
        return [self[name] for name in (*_ROW_OPTIONS, "listed_only") if name in self.fields]

    def clean(self) -> dict[str, Any]:
        for name, text in list(self.cleaned_data.items()):
            is_table = name.endswith("-values") and not name.startswith("filter")
            if is_table and not all("=" in line for line in _lines(text)):
                self.add_error(name, gettext("Write each line as the file's value = ours."))
        return self.cleaned_data

    def layout(self) -> dict[str, Any]:
        """The answers as a layout's JSON."""
        data = self.cleaned_data
        rules = {column.name: self._rule(column.name) for column in self.columns}
        options = self.start.get("options", {}) | {name: data[name] for name in _ROW_OPTIONS}
        filters = [
            {
                "heading": heading,
                data[f"filter{place}-way"] or "keep": [
                    line.strip('"') for line in _lines(data[f"filter{place}-values"]) or [""]
                ],
            }
            for place in range(self.filter_count)
            if (heading := data[f"filter{place}-heading"])
        ]
        return {
            "name": data["name"],
            "kind": self.start["kind"],
            "headings": self.headings,
            "columns": {name: rule for name, rule in rules.items() if rule},
            "filters": filters,
            "options": {name: value for name, value in options.items() if value},
            "listed_only": bool(data.get("listed_only")),
        } | ({"headerless": True} if self.start.get("headerless") else {})

    def _rule(self, name: str) -> dict[str, Any]:
        data = self.cleaned_data
        headings = [h for n in range(self.joins[name] + 1) if (h := data[f"{name}-from{n}"])]
        pairs = (line.partition("=") for line in _lines(data[name + "-values"]))
        rule = {
            "from": headings,
            "constant": data[name + "-constant"],
            "values": {theirs.strip(): ours.strip() for theirs, _sign, ours in pairs},
            "scale": data.get(name + "-scale", "").replace(",", "."),
        }
        rule = {key: value for key, value in rule.items() if value}
        return rule | ({"join": data[name + "-join"]} if len(headings) > 1 else {})

    def refuse(self, refusal: Refused) -> None:
        """Show a verb's refusal beside the field that it is about."""
        _part, column, setting, *_rest = [*refusal.field.split("."), "", ""]
        names = (f"{column}-{setting}", f"{column}-from0", refusal.field)
        self.add_error(next((n for n in names if n in self.fields), None), refusal.message)
