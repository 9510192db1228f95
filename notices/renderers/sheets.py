"""A notice as rows: one CSV for programs, and a workbook for people."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from common import spreadsheets
from notices.content.blocks import Content
from notices.editions import Edition
from notices.renderers.narrative import closing_of, heading_of, narrative
from notices.renderers.records import published_classes

Json = dict[str, Any]

COLUMNS = (
    *("notice", "stage", "effective_date", "record", "product", "method", "currency"),
    *("old_class", "old_version", "new_class", "new_version", "contract_factor", "ratio"),
    *("old_multiplier", "new_multiplier", "old_deliverable", "new_deliverable"),
    *("expiry", "right", "old_strike", "new_strike", "settlement_price", "reference_price"),
    *("fair_value", "payment_to_long"),
    *("new_expiry", "old_osi", "new_osi"),
    *("part", "security", "name", "isin", "cusip", "quantity", "price", "amount"),
    *("old_position_limit", "new_position_limit", "position_limit_until", "closing_only"),
    *("standard_class", "standard_multiplier", "new_series_position_limit"),
    *("strike_percent", "late", "carried_value"),
)
# For each list of a class: its record's name, and the column that each of its values goes in.
_SERIES = {"expiry": "expiry", "right": "right"}
_RECORDS = {
    "strikes": ("strike", {"old": "old_strike", "new": "new_strike"}),
    "futures": (
        "future",
        _SERIES
        | {"old": "settlement_price", "new": "reference_price", "carried_value": "carried_value"},
    ),
    "payments": (
        "payment",
        _SERIES
        | {"strike": "old_strike", "to_long": "payment_to_long"}
        | {key: key for key in ("settlement_price", "fair_value")},
    ),
    "left_out": ("left_out", _SERIES | {"strike": "old_strike"}),
    "deliverable": (
        "deliverable",
        {key: key for key in COLUMNS[COLUMNS.index("part") : COLUMNS.index("amount") + 1]}
        | {key: key for key in ("strike_percent", "late")},
    ),
    "series": (
        "series",
        _SERIES
        | {"strike": "old_strike", "osi": "old_osi"}
        | {key: key for key in ("new_expiry", "new_strike", "new_osi")}
        | {key: key for key in ("settlement_price", "reference_price")},
    ),
}
_DAYS = ("expiry", "new_expiry", "position_limit_until")
_WORDS = ("right", "old_osi", "new_osi", "part", "security", "name", "isin", "cusip")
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
        ("deliverable", _("Deliverable")),
        ("series", pgettext("sheet", "Series")),
    ):
        if rows := [row for row in records if row["record"] == record]:
            shown = [
                key
                for key in labels
                if any(row.get(key) for row in rows) and (record == "class" or key not in _OF_CLASS)
            ]
            sheets[title] = ([labels[k] for k in shown], [[r.get(k) for k in shown] for r in rows])
    text = [[line] for line in (*lines, *closing_of(content))]
    sheets[content["kind"]] = ([heading_of(content)], text)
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
        "new_expiry": _("New expiry"),
        "old_osi": _("Old OSI symbol"),
        "new_osi": _("New OSI symbol"),
        "part": pgettext("deliverable", "Part"),
        "security": _("Security"),
        "name": _("Name"),
        "isin": "ISIN",
        "cusip": "CUSIP",
        "quantity": _("Quantity"),
        "price": _("Price"),
        "amount": _("Amount"),
        "strike_percent": _("Part of the strike amount"),
        "late": _("Delayed"),
        "carried_value": _("Carried forward at"),
        "old_position_limit": _("Old position limit"),
        "new_position_limit": _("New position limit"),
        "position_limit_until": _("Limit holds until"),
        "closing_only": _("Closing trades only"),
        "standard_class": _("New standard class"),
        "standard_multiplier": _("Standard multiplier"),
        "new_series_position_limit": _("Limit for new series"),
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
        yield shared | delivers | _conditions(one) | {"record": "class"}
        for table, (record, columns) in _RECORDS.items():
            for row in one[table]:
                cells = {column: _cell(column, row.get(key)) for key, column in columns.items()}
                yield {**shared, "record": record, **cells}


def _conditions(one: Json) -> Json:
    if not (limits := one["limits"]):
        return {}
    standard = one["standard_class"] or {}
    return {
        "old_position_limit": limits["before"],
        "new_position_limit": limits["after"],
        "position_limit_until": _cell("position_limit_until", limits["until"]),
        "new_series_position_limit": limits["new_series"],
        "closing_only": "true" if one["after"]["closing_only"] else "false",
        "new_expiry": _cell("new_expiry", one["new_expiry"]),
        "standard_class": standard.get("symbol"),
        "standard_multiplier": _figure(standard.get("multiplier")),
    }


def _cell(column: str, text: str | bool | None) -> Any:
    if isinstance(text, bool):
        return str(text).lower()
    if text is None or column in _WORDS:
        return text
    return dt.date.fromisoformat(text) if column in _DAYS else _figure(text)


def _figure(text: str | None) -> Decimal | Fraction | None:
    return None if text is None else Fraction(text) if "/" in text else Decimal(text)
