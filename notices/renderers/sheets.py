"""A notice as rows: one CSV for programs, and a workbook for people."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.utils.translation import gettext as _

from common import spreadsheets
from notices.content.document import Content
from notices.editions import Edition
from notices.renderers.data import narrative, published_classes

Json = dict[str, Any]

COLUMNS = (
    *("notice", "stage", "effective_date", "record", "product", "method", "currency"),
    *("old_class", "old_version", "new_class", "new_version", "contract_factor", "ratio"),
    *("old_multiplier", "new_multiplier", "old_deliverable", "new_deliverable"),
    *("expiry", "right", "old_strike", "new_strike", "settlement_price", "reference_price"),
    *("fair_value", "payment_to_long"),
)
# For each table of a report: its record's name, and the column that each of its figures goes in.
_RECORDS = {
    "strikes": ("strike", {"old": "old_strike", "new": "new_strike"}),
    "futures": ("future", {"old": "settlement_price", "new": "reference_price"}),
    "payments": (
        "payment",
        {
            "strike": "old_strike",
            "settlement_price": "settlement_price",
            "fair_value": "fair_value",
            "to_long": "payment_to_long",
        },
    ),
    "left_out": ("left_out", {"strike": "old_strike"}),
}
# Columns that a workbook gives once for the class, and not on each of its series.
_OF_CLASS = (
    *("notice", "effective_date", "currency", "contract_factor", "ratio"),
    *("old_multiplier", "new_multiplier"),
)


def csv_bytes(edition: Edition) -> bytes:
    return spreadsheets.csv_bytes(COLUMNS, ([r.get(c) for c in COLUMNS] for r in _records(edition)))


def xlsx_bytes(edition: Edition, content: Content) -> bytes:
    records, labels = list(_records(edition)), _labels()
    lines = [line for text in narrative(content) for line in (*text.splitlines(), "")]
    sheets: dict[str, Any] = {}
    for record, title in (
        ("class", _("Classes")),
        ("strike", _("Strikes")),
        ("future", _("Reference prices")),
        ("payment", _("Payments")),
        ("left_out", _("Series not carried over")),
    ):
        if rows := [row for row in records if row["record"] == record]:
            shown = [
                key
                for key in labels
                if any(row.get(key) for row in rows) and (record == "class" or key not in _OF_CLASS)
            ]
            sheets[title] = ([labels[k] for k in shown], [[r.get(k) for k in shown] for r in rows])
    heading = " · ".join(content[key] for key in ("organisation", "number", "date", "stage"))
    closing = [content[key] for key in ("advice", "contacts", "signatory", "disclaimer")]
    sheets[content["kind"]] = ([heading], [[line] for line in (*lines, *closing)])
    return spreadsheets.xlsx_bytes(sheets)


def _labels() -> dict[str, str]:
    return {
        "notice": _("Notice"),
        "effective_date": _("Effective date"),
        "old_class": _("Old class"),
        "old_version": _("Old version"),
        "new_class": _("New class"),
        "new_version": _("New version"),
        "currency": _("Currency"),
        "contract_factor": _("Contract factor"),
        "ratio": _("Ratio"),
        "old_multiplier": _("Old multiplier"),
        "new_multiplier": _("New multiplier"),
        "old_deliverable": _("Old deliverable"),
        "new_deliverable": _("New deliverable"),
        "expiry": _("Expiry"),
        "right": _("Type"),
        "old_strike": _("Old strike"),
        "new_strike": _("New strike"),
        "settlement_price": _("Settlement price"),
        "reference_price": _("Reference price"),
        "fair_value": _("Fair value"),
        "payment_to_long": _("To the long"),
    }


def _records(edition: Edition) -> Iterator[Json]:
    for one in published_classes(edition):
        shared = {
            "notice": edition.number,
            "stage": edition.stage,
            "effective_date": edition.effective_date,
            **{key: one[key] for key in ("product", "method", "currency")},
            **{key: _figure(one[key]) for key in ("contract_factor", "ratio")},
        }
        delivers = {}
        for age, side in (("old", one["before"]), ("new", one["after"])):
            if side:
                shared[f"{age}_class"], shared[f"{age}_version"] = side["symbol"], side["version"]
                shared[f"{age}_multiplier"] = _figure(side["multiplier"])
                delivers[f"{age}_deliverable"] = " + ".join(side["deliverable_parts"])
        yield shared | delivers | {"record": "class"}
        for table, (record, columns) in _RECORDS.items():
            for row in one[table]:
                yield {
                    **shared,
                    "record": record,
                    "expiry": dt.date.fromisoformat(row["expiry"]) if "expiry" in row else None,
                    "right": row.get("right"),
                    **{column: _figure(row[key]) for key, column in columns.items()},
                }


def _figure(text: str | None) -> Decimal | Fraction | None:
    return None if text is None else Fraction(text) if "/" in text else Decimal(text)
