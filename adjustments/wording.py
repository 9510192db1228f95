"""The engine's texts and refusals, in the reader's language."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.utils.translation import gettext

from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text
from common.refusals import Refused
from common.ui import formats


def say(text: Text | dict[str, Any]) -> str:
    """A text, or its stored form, in the active language."""
    loaded = text if isinstance(text, Text) else Text.from_json(text)
    return loaded.render(
        gettext, formats.number, lambda m: formats.money(m.amount, m.currency), formats.day
    )


def spoken(data: Any) -> Any:
    """A copy of JSON-like data, with each stored text in it turned into a sentence."""
    if isinstance(data, list):
        return [spoken(item) for item in data]
    if not isinstance(data, dict):
        return data
    if data.keys() == {"template", "values"} and isinstance(data["values"], dict):
        return say(data)
    return {key: spoken(value) for key, value in data.items()}


@contextmanager
def refusing() -> Iterator[None]:
    """Turn the engine's refusal into the one that verbs raise."""
    try:
        yield
    except Refusal as refusal:
        raise Refused(say(refusal.text), code=refusal.code, field=refusal.field) from None
