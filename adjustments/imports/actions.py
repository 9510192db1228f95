"""What loading needs from the workflow, which imports this package and not the reverse."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Protocol

from django.conf import settings
from django.utils.module_loading import import_string

from adjustments.book.models import Venue
from adjustments.book.series_rows import SeriesRow
from adjustments.imports.models import Close


@dataclass(frozen=True)
class Gate:
    """A signed-off action that has not applied. Rows dated ``day`` or later wait behind it."""

    reference: str
    day: date
    class_ids: frozenset[int]
    # The new symbols that it has announced, each with the class that it comes from.
    symbols: Mapping[str, int]
    # False for a late event, which is to meet the later files: only its new symbols wait.
    keeps_all: bool


@dataclass(frozen=True)
class Correction:
    """A class's last cum close, where it differs from the one that an applied action used.

    ``series`` are all of the class's, on their terms of that day; one that the book lacks has an
    id below zero. For positions, the table ``staged_corrected`` holds what each account had.
    """

    close: Close
    series: Sequence[SeriesRow]
    # The series whose prices the file gives.
    priced: frozenset[int] = frozenset()


class Actions(Protocol):
    def gates(self, until: date) -> list[Gate]:
        """Those up to that day, in order."""

    def references(self, posting_ids: Iterable[int]) -> dict[int, str]:
        """What staff call the action of each posting."""

    def came_adjusted(self, posting_ids: Iterable[int]) -> set[int]:
        """Those that only set classes' terms, since their series came in adjusted."""

    def is_handed_over(self, venue: Venue, day: date) -> bool:
        """Whether the clearing system has had the night that follows that day's close."""

    def restate(self, corrections: Sequence[Correction], now: datetime) -> None:
        """Apply the signed terms again, or say why not, in each close's state."""


def actions() -> Actions:
    return import_string(settings.EXDATE_ACTIONS)()


def gate_before(gates: Iterable[Gate], class_id: int, day: date) -> Gate | None:
    """The gate that the class's rows for that day meet, one that keeps them all if there is one."""
    met = [gate for gate in gates if gate.day <= day and class_id in gate.class_ids]
    return min(met, key=lambda gate: not gate.keeps_all, default=None)
