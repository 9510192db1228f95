"""The engine's texts and refusals, in the reader's language."""

import re
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import partial
from typing import Any

from django.utils.translation import gettext

from adjustments.engine import exact
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text
from common.refusals import Refused
from common.ui import formats


def say(
    text: Text | dict[str, Any],
    *,
    translate: Callable[[str], str] = gettext,
    given: Container[Fraction] | None = None,
) -> str:
    """A text, or its stored form, in the active language.

    With ``given``, the figures that somebody entered, any other is cut at ten decimals.
    """

    def shown(value: Fraction, write: Callable[[formats.Exact], str] = formats.number) -> str:
        cut = exact.to_places(value, exact.SHOWN_DECIMALS, "down")
        if given is None or cut == value or value in given:
            return write(value)
        return re.sub(r"(?<=\d)(?=\D*$)", "…", write(exact.write(cut, exact.SHOWN_DECIMALS)))

    loaded = text if isinstance(text, Text) else Text.from_json(text)
    return loaded.render(
        translate,
        shown,
        lambda m: shown(m.amount, partial(formats.money, currency=m.currency)),
        formats.day,
    )


def spoken(data: Any, given: Container[Fraction] | None = None) -> Any:
    """A copy of JSON-like data, with each stored text in it turned into a sentence."""
    if isinstance(data, list):
        return [spoken(item, given) for item in data]
    if not isinstance(data, dict):
        return data
    if data.keys() == {"template", "values"} and isinstance(data["values"], dict):
        return say(data, given=given)
    return {key: spoken(value, given) for key, value in data.items()}


def figures_in(terms: Any) -> frozenset[Fraction]:
    """Every number in stored terms."""
    if isinstance(terms, dict | list):
        values = terms.values() if isinstance(terms, dict) else terms
        return frozenset().union(*map(figures_in, values))
    with suppress(exact.NotANumber):
        return frozenset([exact.read(terms)])
    return frozenset()


@contextmanager
def refusing() -> Iterator[None]:
    """Turn the engine's refusal into the one that verbs raise."""
    try:
        yield
    except Refusal as refusal:
        raise Refused(say(refusal.text), code=refusal.code, field=refusal.field) from None
