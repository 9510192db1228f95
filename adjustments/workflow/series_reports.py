"""Every series of a class, old to new, in a form that stays small for thousands of them."""

from datetime import date
from functools import cache

from django.db.models import Exists, Min, OuterRef

from adjustments.book.columns import unscale
from adjustments.book.models import Position, Series
from adjustments.book.moves import CLOSED, OPEN, ClassMove, series_moves
from adjustments.engine import exact
from adjustments.workflow.report_types import ClassReport, SeriesGroup


def add_series(one: ClassReport, move: ClassMove, live_on: date) -> None:
    """Those that are carried over or closed out, and the day of the prices that were used."""
    if not move.result.changes:
        return
    places = max((len(row["new"].partition(".")[2]) for row in one["strikes"][:1]), default=2)

    @cache
    def strike(stored: int) -> str:
        return exact.write(unscale(stored), places)

    groups: dict[tuple[date, str], SeriesGroup] = {}
    for m in sorted(series_moves(move, live_on), key=lambda m: m.strike_before):
        if m.state in (OPEN, CLOSED):
            if (group := groups.get((m.expiry_before, m.right))) is None:
                group = groups[m.expiry_before, m.right] = {
                    "expiry": m.expiry_before.isoformat(),
                    "new_expiry": m.expiry_after.isoformat(),
                    "right": m.right,
                    "old": [],
                    "new": [],
                }
            if m.right:
                group["old"].append(strike(m.strike_before))
                group["new"].append(strike(m.strike_after))
    one["series"] = [groups[key] for key in sorted(groups)]
    one["prices_as_of"] = _oldest_price(one["id"], live_on) if move.needs_prices else None


def turn_round(one: ClassReport) -> None:
    """For the reversal of what ``one`` reports."""
    for group in one.get("series", []):
        group["old"], group["new"] = group["new"], group["old"]
        group["expiry"], group["new_expiry"] = group["new_expiry"], group["expiry"]


def _oldest_price(class_id: int, live_on: date) -> str | None:
    held = Exists(Position.objects.filter(series=OuterRef("pk")))
    live = Series.objects.filter(held, contract_class=class_id, state=OPEN, expiry__gte=live_on)
    day: date | None = live.aggregate(day=Min("price_date"))["day"]
    return day.isoformat() if day else None
