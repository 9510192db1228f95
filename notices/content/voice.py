"""How one notice puts things in words: a fund has units, and a computed figure is cut short.

The rest of the package takes its ``gettext`` and ``say`` from here. Only our own sentences are
reworded, before their values go in, so a name that holds the word "shares" keeps it.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from fractions import Fraction

from django.utils import translation

from adjustments import wording
from adjustments.engine.text import Text
from adjustments.workflow.report_types import StoredText
from notices.editions import Edition

# Longest first. In French both nouns are feminine, so only elisions change with them.
_OF_A_FUND = {
    "en": {"shareholders": "unitholders", "shares": "units", "share": "unit"},
    "fr": {
        "actionnaires": "porteurs de parts",
        "d’actions": "de parts",
        "d’action": "de part",
        "l’action": "la part",
        "actions": "parts",
        "action": "part",
    },
}
_WORDS = {
    code: re.compile(rf"(?<!%\()\b(?:{'|'.join(words)})\b", re.IGNORECASE)
    for code, words in _OF_A_FUND.items()
}


@dataclass(frozen=True)
class _Voice:
    units: bool = False
    # The figures that staff entered, which keep all their decimals.
    given: frozenset[Fraction] = frozenset()


_voice: ContextVar[_Voice | None] = ContextVar("voice", default=None)


@contextmanager
def speaking(edition: Edition, language: str) -> Iterator[None]:
    said = (edition.terms, edition.event_terms, *([edition.parent.terms] if edition.parent else []))
    voice = _Voice(any(terms.get("units") for terms in said), wording.figures_in(edition.terms))
    with translation.override(language), _using(voice):
        yield


@contextmanager
def of_shares() -> Iterator[None]:
    """For a security that is not the fund, beside it in a basket."""
    with _using(replace(_voice.get() or _Voice(), units=False)):
        yield


@contextmanager
def _using(voice: _Voice) -> Iterator[None]:
    token = _voice.set(voice)
    try:
        yield
    finally:
        _voice.reset(token)


def language() -> str:
    return (translation.get_language() or "en")[:2]


def gettext(message: str) -> str:
    return _reworded(translation.gettext(message))


def ngettext(singular: str, plural: str, count: int) -> str:
    return _reworded(translation.ngettext(singular, plural, count))


def say(text: Text | StoredText) -> str:
    return wording.say(text, translate=gettext, given=(_voice.get() or _Voice()).given)


def _reworded(sentence: str) -> str:
    if not (_voice.get() or _Voice()).units:
        return sentence

    def swap(found: re.Match[str]) -> str:
        word = _OF_A_FUND[language()][found[0].lower()]
        return word.capitalize() if found[0][0].isupper() else word

    return _WORDS[language()].sub(swap, sentence)
