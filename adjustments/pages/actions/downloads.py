"""A report's tables of series, whole, as one spreadsheet."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _

from adjustments.pages.actions.preview import right_of
from adjustments.workflow.reports import Report
from common import spreadsheets

FORMATS = spreadsheets.FORMATS


def series_file(report: Report, name: str, kind: str) -> HttpResponse:
    columns = {
        "venue": _("Venue"),
        "class": _("Class"),
        "new_class": _("New class"),
        "expiry": _("Expiry"),
        "right": _("Call or put"),
        "strike": _("Old strike"),
        "new_strike": _("New strike"),
        "price": _("Settlement price"),
        "new_price": _("Reference price"),
        "fair_value": _("Fair value"),
        "to_long": _("Paid to each long contract"),
        "currency": _("Currency"),
        "note": _("Note"),
    }
    header = list(columns.values())
    rows = [[row.get(key) for key in columns] for row in _rows(report)]
    return spreadsheets.table_download(f"{name}-series", kind, _("Series"), header, rows)


def _rows(report: Report) -> Iterator[dict[str, Any]]:
    for part in report["parts"]:
        for one in part["classes"]:
            if one["after"] is None:
                continue
            common = {
                "venue": part["venue"]["code"],
                "currency": part["currency"],
                "class": one["before"]["label"],
                "new_class": one["after"]["label"],
            }
            for row in one["strikes"]:
                note = _("Collides") if row["collides"] else _("Overridden") * row["overridden"]
                yield common | _cells(row, strike="old", new_strike="new") | {"note": note}
            for future in one["futures"]:
                yield common | _cells(future, price="old", new_price="new")
            for payment in one["payments"]:
                paid = {"fair_value": "fair_value", "to_long": "to_long"}
                yield common | _cells(payment, strike="strike", price="settlement_price", **paid)
            for series in one["left_out"]:
                left = {"new_class": None, "note": _("Left out: no open interest")}
                yield common | _cells(series, strike="strike") | left


def _cells(row: Mapping[str, Any], **keys: str) -> dict[str, Any]:
    figures = {column: Decimal(row[key]) for column, key in keys.items() if row[key] is not None}
    expiry = date.fromisoformat(row["expiry"]) if "expiry" in row else None
    return {**figures, "expiry": expiry, "right": right_of(row)}
