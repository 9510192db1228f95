"""A class's open series, as a plan reads them: from the book, or as they are given."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, Protocol

from adjustments.book import sql

_HELD = "EXISTS (SELECT 1 FROM book_position p WHERE p.series_id = s.id)"


class SeriesRow(NamedTuple):
    """Strike and price are scaled integers. ``held`` says whether it has open interest."""

    id: int
    expiry: date
    strike: int
    right: str
    price: int | None
    held: bool


Row = tuple[int, date, int, str, int | None, bool]


class OpenSeries(Protocol):
    def rows(self, *, asks_held: bool = True, only_unheld: bool = False) -> list[Row]:
        """As :class:`SeriesRow`, by expiry, strike and right. Unasked, ``held`` may be true."""

    def levels(self, column: str, live_on: date) -> list[tuple[int, bool]]:
        """Each ``strike`` or ``price`` of the unexpired series, rising, and whether it is held."""


@dataclass(frozen=True)
class StoredSeries:
    """Asks the database for no more than is wanted, since a class may have 100,000 series."""

    class_id: int

    def rows(self, *, asks_held: bool = True, only_unheld: bool = False) -> list[Row]:
        return sql.fetch(
            f'SELECT s.id, s.expiry, s.strike, s."right", s.price, {_HELD if asks_held else "TRUE"}'
            " FROM book_series s WHERE s.contract_class_id = %s AND s.state = 'open'"
            f" {f'AND NOT {_HELD}' if only_unheld else ''}"
            ' ORDER BY s.generation, s.expiry, s.strike, s."right"',
            [self.class_id],
        )

    def levels(self, column: str, live_on: date) -> list[tuple[int, bool]]:
        return sql.fetch(
            f"SELECT s.{column}, MAX(CASE WHEN {_HELD} THEN 1 ELSE 0 END) FROM book_series s"
            f" WHERE s.contract_class_id = %s AND s.state = 'open' AND s.expiry >= %s"
            f" AND s.{column} > 0 GROUP BY 1 ORDER BY 1",
            [self.class_id, live_on],
        )


class GivenSeries:
    def __init__(self, rows: Iterable[Row]) -> None:
        self.given = sorted(map(SeriesRow._make, rows), key=lambda row: row[1:4])

    def rows(self, *, asks_held: bool = True, only_unheld: bool = False) -> list[Row]:
        return [row for row in self.given if not (only_unheld and row.held)]

    def levels(self, column: str, live_on: date) -> list[tuple[int, bool]]:
        held: dict[int, bool] = {}
        for row in self.given:
            if row.expiry >= live_on and (level := getattr(row, column)) and level > 0:
                held[level] = held.get(level, False) or row.held
        return sorted(held.items())
