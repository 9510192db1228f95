"""Sends MAPLE's last close as a file, so that the demo's night starts as a real one does."""

import io
from datetime import datetime

from adjustments.book import calendars
from adjustments.book.models import Position, Venue
from adjustments.book.seals import sealing
from adjustments.imports import verbs
from adjustments.imports.models import Kind, Status
from common.spreadsheets import csv_bytes
from members.models import User

_COLUMNS = {
    "member": "account__member__code",
    "account": "account__code",
    "class": "series__contract_class__symbol",
    **{name: f"series__{name}" for name in ("expiry", "strike", "right")},
    **{name: name for name in ("long", "short")},
}


def load_close(*, operator: User, now: datetime) -> None:
    venue = Venue.objects.get(code="MAPLE")
    day = calendars.last_closed_day(venue, now)
    with sealing(list(venue.classes.values_list("pk", flat=True))):
        venue.classes.update(positions_as_of=calendars.trading_day_before(venue, day))
    held = Position.objects.filter(series__contract_class__venue=venue)
    job = verbs.import_now(
        actor=operator,
        kind=Kind.POSITIONS,
        name=f"maple-positions-{day}.csv",
        file=io.BytesIO(csv_bytes(list(_COLUMNS), held.values_list(*_COLUMNS.values()))),
        as_of=day,
        venue=venue,
        now=now,
    )
    if job.status != Status.LOADED:
        raise RuntimeError(f"The demo's positions were not loaded: {job.message}")
