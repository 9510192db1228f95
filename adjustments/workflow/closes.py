"""The closes that an action waits for."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Exists, OuterRef, Q

from adjustments.book import calendars
from adjustments.book.models import ContractClass, Position
from adjustments.engine.refusal import Caution
from adjustments.engine.text import Text

POSITIONS, PRICES = "positions", "prices"


def missing(
    c: ContractClass, effective: date, *, any_date: bool, needs_prices: bool
) -> Iterator[Caution]:
    """What the class still lacks of its last cum close. With ``any_date``, any close will do."""
    last_cum = calendars.trading_day_before(c.venue, effective)
    names = {"symbol": c.label, "day": last_cum}
    if not any_date and not _positions_loaded(c, last_cum):
        yield Caution(
            POSITIONS,
            Text("The positions of %(symbol)s for %(day)s are not loaded.", **names),
            c.label,
        )
    if needs_prices:
        held = Exists(Position.objects.filter(series=OuterRef("pk")))
        unpriced = Q(price=None)
        if not any_date:
            unpriced |= (
                Q(price_date=None) | Q(price_date__lt=last_cum) | Q(price_date__gte=effective)
            )
        if c.series.filter(held, unpriced, state="open", expiry__gte=effective).exists():
            text = Text("The settlement prices of %(symbol)s for %(day)s are not loaded.", **names)
            yield Caution(PRICES, text, c.label)


def _positions_loaded(c: ContractClass, day: date) -> bool:
    if c.positions_as_of and c.positions_as_of >= day:
        return True
    # A class that nobody holds has no rows in the day's file, so its venue's file speaks for it.
    flat = not Position.objects.filter(series__contract_class=c, series__state="open").exists()
    return flat and c.venue.classes.filter(positions_as_of__gte=day).exists()
