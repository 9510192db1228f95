"""A message and its reading as plain JSON values."""

from dataclasses import asdict
from typing import Any

from django.utils.translation import gettext

from adjustments.formats.iso.message import Instrument, Message, Unreadable
from adjustments.formats.iso.reading import Reading


def summary(message: Message, reading: Reading) -> dict[str, Any]:
    return {
        "isin": message.underlying.isin or None,
        "code": message.code,
        "effective_date": reading.effective_date and reading.effective_date.isoformat(),
        "event": reading.event,
        "missing": reading.missing,
        "function": message.function.value,
        "standard": message.standard,
        "sender": message.sender or None,
        "reference": message.event_reference or None,
        "security": identifiers(message.underlying),
        "new_identifiers": reading.successor and identifiers(reading.successor),
        "sources": {
            name: [asdict(source) for source in sources]
            for name, sources in reading.sources.items()
            if sources
        },
        "harmless": reading.harmless,
        "unread": [asdict(source) for source in reading.unread],
        "exercise": reading.exercise,
        "notes": [note.render(gettext) for note in reading.notes],
    }


def failure(error: Unreadable) -> dict[str, Any]:
    return {"error": {"code": error.code, "message": error.cause.render(gettext)}}


def identifiers(instrument: Instrument) -> dict[str, str]:
    names = ("isin", "cusip", "ticker", "other", "name")
    return {name: value for name in names if (value := getattr(instrument, name))}
