"""The form for a class, with a row for each part of its deliverable."""

from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from adjustments.book import names, reference
from adjustments.book.models import ContractClass, Security, Venue
from adjustments.pages.fields import SecurityField
from adjustments.pages.setup.editing import RowForm
from common.ui.fields import DateField, ExactDecimalField

MAX_PARTS = 30
_FIRST_PARTS = 3
_CASH = "cash"
PARTS = [
    ("shares", _("Shares")),
    (_CASH, _("Fixed cash")),
    ("in_lieu", _("Fraction waiting for its price")),
    ("cash_settled", _("Fraction paid in cash on exercise")),
]
_CELLS = ("part", "security", "quantity")


class ExpiriesField(forms.CharField):
    def to_python(self, value: Any) -> Any:
        words = (super().to_python(value) or "").replace(",", " ").replace(";", " ").split()
        return [DateField().clean(word).isoformat() for word in words]

    def prepare_value(self, value: Any) -> Any:
        return ", ".join(value) if isinstance(value, list) else value


class ClassForm(RowForm):
    row: ContractClass

    venue = forms.ModelChoiceField(
        Venue.objects.all(), label=_("Venue"), to_field_name="code", empty_label=_("Choose…")
    )
    symbol = forms.CharField(label=_("Symbol"), max_length=24)
    version = forms.IntegerField(label=_("Version"), min_value=0, max_value=9999)
    product = forms.ChoiceField(label=_("Product"), choices=ContractClass.Product.choices)
    underlying = SecurityField(label=_("Underlying"))
    currency = forms.CharField(label=_("Currency"), max_length=3, required=False)
    multiplier = ExactDecimalField(label=_("Multiplier"), positive=True)
    standard_multiplier = ExactDecimalField(label=_("Standard multiplier"), positive=True)
    price_increment = ExactDecimalField(label=_("Price increment"), positive=True, required=False)
    position_limit = forms.IntegerField(
        label=_("Position limit"), min_value=1, max_value=10**12, required=False
    )
    flex = forms.BooleanField(label=_("Flex contract"), required=False)
    lepo = forms.BooleanField(label=_("Low exercise price option (LEPO)"), required=False)
    expiries = ExpiriesField(
        label=_("Expiries"),
        required=False,
        help_text=_(
            "Only if the symbol has another lot for other expiries. Such as 2027-01-28, 2027-02-25."
        ),
    )
    closing_only = forms.BooleanField(label=_("Closing trades only"), required=False)
    round_up = forms.BooleanField(label=_("Round cash on exercise up to the cent"), required=False)

    def __init__(self, data: Any, row: ContractClass, **options: Any) -> None:
        super().__init__(data, row, **options)
        self.in_use = bool(row.pk) and (row.series.exists() or row.changes.exists())
        self.part_count = 0
        self.holding: list[Security] = []
        if self.in_use:
            for name in (*reference.TERMS, "round_up"):
                self.fields.pop(name.removesuffix("_id"), None)
            return
        given = self.data if self.is_bound else self.initial
        while self.part_count < _FIRST_PARTS or (
            f"part_{self.part_count + 1}" in given and self.part_count < MAX_PARTS
        ):
            self.add_part()

    def values_of(self, row: ContractClass) -> dict[str, Any]:
        values = super().values_of(row)
        if not row.pk:
            return values | {"multiplier": row.standard_multiplier}
        held, terms = row.deliverable, row.terms
        values["round_up"] = terms.deliverable.round_up
        if terms.delivers_its_multiplier and row.underlying.symbol in held["shares"]:
            return values
        meant = names.securities_in(row, terms.deliverable.securities)
        parts = [
            (part, meant.get(name, name), quantity)
            for part, _label in PARTS
            for name, quantity in (
                {"": held[part]} if part == _CASH else held.get(part, {})
            ).items()
            if part != _CASH or terms.deliverable.cash
        ]
        for number, cells in enumerate(parts, 1):
            values |= {f"{name}_{number}": cell for name, cell in zip(_CELLS, cells, strict=True)}
        return values

    def add_part(self) -> None:
        self.part_count = number = self.part_count + 1
        place = {"number": number}
        self.fields[f"part_{number}"] = forms.ChoiceField(
            label=gettext("Part %(number)s") % place, choices=PARTS, required=False
        )
        self.fields[f"security_{number}"] = SecurityField(
            label=gettext("Security %(number)s") % place, required=False
        )
        self.fields[f"quantity_{number}"] = ExactDecimalField(
            label=gettext("Quantity %(number)s") % place, positive=True, required=False
        )

    def parts(self) -> list[list[forms.BoundField]]:
        numbers = range(1, self.part_count + 1)
        return [[self[f"{name}_{number}"] for name in _CELLS] for number in numbers]

    def clean(self) -> dict[str, Any]:
        if not self.in_use:
            held: dict[str, Any] = {}
            for cells in self.parts():
                self._read_part(held, *(cell.name for cell in cells))
            if self.cleaned_data.get("round_up") and held:
                held["round_up"] = True
            stored = self.row.deliverable if self.row.pk else {}
            # The rows show priced fractions only as cash, but cash on exercise needs their prices.
            if "priced" in stored and held.get(_CASH) == Decimal(stored[_CASH]):
                held["priced"] = stored["priced"]
            self.cleaned_data["deliverable"] = held
        return self.cleaned_data

    def _read_part(self, held: dict[str, Any], *cells: str) -> None:
        if any(name in self.errors for name in cells):
            return
        part, security, quantity = (self.cleaned_data[name] for name in cells)
        _part_cell, security_cell, quantity_cell = cells
        part = part or "shares"
        if security is None and quantity is None:
            return
        if quantity is None:
            self.add_error(quantity_cell, gettext("This is required."))
        elif part == _CASH and security:
            self.add_error(security_cell, gettext("Cash has no security. Leave this empty."))
        elif part == _CASH:
            held[_CASH] = held.get(_CASH, Decimal(0)) + quantity
        elif security is None:
            self.add_error(security_cell, gettext("This is required."))
        elif security.symbol in held.setdefault(part, {}):
            self.add_error(security_cell, gettext("An earlier row has this part already."))
        elif part == "in_lieu" and quantity > 1:
            text = gettext("A fraction in lieu cannot be more than one share.")
            self.add_error(quantity_cell, text)
        else:
            held[part][security.symbol] = quantity
            self.holding.append(security)
