"""Each class of a notice as data, which its JSON, CSV and XLSX files all give."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from adjustments.engine import exact
from adjustments.engine.deliverables import CASH
from adjustments.wording import spoken
from adjustments.workflow.report_types import SecurityReport, Side
from notices.deliverables import parts_of
from notices.editions import TABLES, Edition
from notices.entries import Entry

Json = dict[str, Any]
# Named one by one, so that nothing meant for staff is published by being added to a report.
_CLASS_KEYS = (
    *("product", "flex", "method", "contract_factor", "before", "after", "price_rule"),
    *("standard_class", "withdrawn_class", "new_expiry", "orders", "working"),
    *("theoretical_lot", "new_standard_multiplier", "final_price", "lepo"),
)
_OSI_ROOT, _OSI_STRIKE_DIGITS = 6, 8


def published_classes(edition: Edition) -> Iterator[Json]:
    """A cancellation gives no new terms, lest a program apply them."""
    for entry in edition.entries:
        one: Json = dict(entry.one)
        if edition.cancels:
            one = {key: one[key] for key in ("product", "flex", "before")}
        has_terms = entry.has_new_terms and not edition.cancels
        yield {
            "currency": entry.currency,
            "rulebook": entry.part["rulebook"],
            "ratio": entry.part["ratio"] if one.get("method") == "ratio" else None,
            **{key: spoken(one.get(key)) for key in _CLASS_KEYS},
            **{key: [_without_id(row) for row in one.get(key, [])] for key in TABLES},
            "left_out_count": one.get("left_out_count", 0),
            "series": [] if edition.cancels else list(_series(entry)),
            "deliverable": list(_deliverable(edition, entry)) if has_terms else [],
            "limits": _limits(edition, entry) if has_terms else None,
        }


def _without_id(row: Json) -> Json:
    return {key: value for key, value in row.items() if key != "series_id"}


def _series(entry: Entry) -> Iterator[Json]:
    """A series that is closed out has no new terms."""
    prices = {row["expiry"]: row for row in entry.one.get("futures", [])}
    lives = entry.method != "close_out"
    for group in entry.one.get("series", []):
        expiry, new_expiry, right = group["expiry"], group["new_expiry"], group["right"]
        strikes = zip(group["old"], group["new"], strict=True) if right else [("", "")]
        priced = prices.get(expiry)
        for old, new in strikes:
            yield {
                "expiry": expiry,
                "right": right,
                "strike": old or None,
                "osi": osi_symbol(entry.before, expiry, right, old),
                "new_expiry": new_expiry if lives else None,
                "new_strike": new if lives and new else None,
                "new_osi": osi_symbol(entry.after, new_expiry, right, new) if lives else None,
                "settlement_price": priced["old"] if priced else None,
                "reference_price": priced["new"] if priced else None,
            }


def osi_symbol(side: Side, expiry: str, right: str, strike: str) -> str | None:
    """The 21 characters of the Options Symbology Initiative, if they can name the series."""
    root = side["symbol"]
    named = root.isascii() and root.isalnum() and len(root) <= _OSI_ROOT and not side["version"]
    if not (right and named and expiry.startswith("20")):
        return None
    whole, _, decimals = strike.partition(".")
    digits = whole + decimals.rstrip("0").ljust(3, "0")
    if len(decimals.rstrip("0")) > 3 or len(digits) > _OSI_STRIKE_DIGITS:
        return None
    return f"{root:{_OSI_ROOT}}{expiry[2:].replace('-', '')}{right}{digits:0>{_OSI_STRIKE_DIGITS}}"


def _deliverable(edition: Edition, entry: Entry) -> Iterator[Json]:
    def written(value: Fraction | None, places: int = 0) -> str | None:
        return None if value is None else exact.write(value, places)

    # A security or the cash may be on several lines, and its allocation goes on the first.
    allocated = {each.part: each for each in entry.new.deliverable.allocation}
    for part in parts_of(entry.new.deliverable):
        share = allocated.pop(part.security if part.amount is None else CASH, None)
        known = _security(edition, part.security)
        yield {
            "part": part.kind,
            "security": part.security or None,
            **{key: (known and known.get(key)) or None for key in ("name", "isin", "cusip")},
            "quantity": written(part.quantity),
            "price": written(part.price, 2),
            "amount": written(part.amount, 2),
            **({"strike_percent": written(share.percent), "late": share.late} if share else {}),
        }


def _security(edition: Edition, symbol: str) -> SecurityReport | None:
    """As it will be. A reversal gives the share back the identifiers that it had."""
    share = edition.report["security"]
    if symbol == share["symbol"] and not edition.adjusts:
        return share
    return edition.report["securities"].get(symbol)


def _limits(edition: Edition, entry: Entry) -> Json:
    given = edition.terms.get("new_series_position_limit")
    new_series = int(exact.read(given)) if given else None
    if listed := entry.one.get("standard_class"):
        new_series = listed["position_limit"]
    until = edition.limit_ends(entry, new=True)
    return {
        "before": entry.before["position_limit"],
        "after": entry.after["position_limit"],
        "until": until and until.isoformat(),
        "new_series": new_series,
    }
