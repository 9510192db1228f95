"""Adjustments that wait for the ex-date's own price.

They are made after that day's close, so for the book they take effect on the next trading day.
"""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from adjustments.book import calendars
from adjustments.book.models import ContractClass
from adjustments.engine import events
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text
from adjustments.workflow import requests
from adjustments.workflow.terms import Terms


def ex_date(terms: Terms) -> date | None:
    """The day that staff entered, which notices give."""
    day = terms.raw.get("effective_date")
    return date.fromisoformat(day) if day else None


def in_book(terms: Terms, classes: Iterable[ContractClass]) -> Terms:
    """The terms, with the day from which the book has the new contracts as their date."""
    day = ex_date(terms)
    if day is None or not isinstance(terms.event, events.Rights | events.SpinOff):
        return terms
    classes = [c for c in classes if not terms.venues or c.venue.code.upper() in terms.venues]
    waiting = {c.venue for c in classes if _waits(terms, c)}
    if not waiting:
        return terms
    if others := {c.venue for c in classes} - waiting:
        text = Text(
            "%(venue)s adjusts after the ex-date’s close, and %(other)s before it. Enter one action"
            " for each venue.",
            venue=min(venue.name for venue in waiting),
            other=min(venue.name for venue in others),
        )
        raise Refusal("venues", text)
    return replace(terms, effective_date=max(calendars.trading_day_after(v, day) for v in waiting))


def _waits(terms: Terms, c: ContractClass) -> bool:
    rules = requests.rulebook_for(terms, [c])
    method = requests.overrides_for(terms, [c], {}).popitem()[1].method
    by_ratio = (method or getattr(rules, terms.event.kind)) == "ratio"
    return by_ratio and rules.entitlements_valued_on == "ex_day"
