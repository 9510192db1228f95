"""A field for each series that a close-out pays. Only the report knows which series those are."""

import re
from typing import Any

from django.forms import BoundField, Form

from adjustments.pages.actions.describing import series_names
from adjustments.pages.actions.forms.inputs import NumberField
from adjustments.workflow.reports import Report

_NAME = re.compile(r"fair_values\.[0-9]{1,18}")


class FairValues:
    """Starts with the fields that were stored or posted; :meth:`offer` adds the rest."""

    def __init__(self, form: Form, terms: dict[str, Any]) -> None:
        stored = terms.get("fair_values")
        stored = stored if isinstance(stored, dict) else {}
        self.form, self.names = form, list[str]()
        self.values = {f"fair_values.{key}": value for key, value in stored.items()}
        self._add(list(filter(_NAME.fullmatch, form.data if form.is_bound else self.values)))
        # Whether the fields are no longer those that the browser has.
        self.changed = False

    def offer(self, report: Report) -> None:
        valued = (p for p in report["parts"] if p["settings"].get("close_out_at") != "cum_price")
        closed = (one for part in valued for one in part["classes"] if one["method"] == "close_out")
        wanted = [f"fair_values.{row['series_id']}" for one in closed for row in one["payments"]]
        had, listed = set(self.names), set(wanted)
        filled = [name for name in self.names if name not in listed and self.form[name].value()]
        self._add([name for name in wanted if name not in had])
        self.names = [*wanted, *filled]
        self.changed = had != set(self.names)

    def _add(self, names: list[str]) -> None:
        labels = series_names(name.partition(".")[2] for name in names)
        for name in names:
            key = name.partition(".")[2]
            field = NumberField(label=labels.get(key, key), required=False)
            field.initial = field.initial_of(self.values.get(name))
            self.form.fields[name] = field
        self.names += names

    def fields(self) -> list[BoundField]:
        return [self.form[name] for name in self.names]
