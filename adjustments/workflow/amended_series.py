"""What an amendment makes of each series of one class, as it is today."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from adjustments.book import sql
from adjustments.book.columns import scale, unscale
from adjustments.book.models import ContractClass, Posting
from adjustments.book.moves import CLOSED, DROPPED, EXPIRED, MERGED, OPEN, SeriesMove
from adjustments.book.series_rows import Row
from adjustments.engine import exact, money
from adjustments.engine.contracts import FUTURE
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Money, Text
from adjustments.workflow.retracing import Retraced


class Today(NamedTuple):
    """A series as the book has it, and what the original posting merged it into, if it did."""

    id: int
    expiry: date
    strike: int
    right: str
    price: int | None
    state: str
    generation: int
    merged_into: int | None


def series_today(class_id: int, original: int) -> dict[int, Today]:
    rows = sql.fetch(
        """SELECT s.id, s.expiry, s.strike, s."right", s.price, s.state, s.generation,
            c.merged_into_id
        FROM book_series s
        LEFT JOIN book_serieschange c ON c.posting_id = %s AND c.series_id = s.id
        WHERE s.contract_class_id = %s AND (s.state = 'open' OR c.series_id IS NOT NULL)
        ORDER BY s.expiry, s.strike, s."right", s.id""",
        [original, class_id],
    )
    return {row[0]: Today._make(row) for row in rows}


def series_then(
    c: ContractClass, original: Posting, amendment: Posting, rows: Sequence[Row]
) -> dict[int, Today]:
    """The same for an amendment that is restated. ``rows`` are the series that were open."""
    between = Posting.objects.filter(
        pk__gte=original.pk, pk__lt=amendment.pk, class_changes__contract_class=c.pk
    ).filter(restates=None, reverses=None, reversal=None)
    query = """SELECT c.series_id, c.expiry_after, c.strike_after, s."right", c.price_after,
            c.state_after, c.generation_after, c.merged_into_id
        FROM book_serieschange c JOIN book_series s ON s.id = c.series_id
        WHERE c.posting_id = %s AND c.class_after_id = %s"""
    found: dict[int, Today] = {}
    for posting in between.order_by("pk"):
        for s in map(Today._make, sql.fetch(query, [posting.standing.pk, c.pk])):
            # One that only a corrected close had never came into the book.
            s = s._replace(state=DROPPED) if s.state == OPEN else s
            if posting == original:
                found[s.id] = s
            elif s.id in found:
                found[s.id] = s._replace(merged_into=found[s.id].merged_into)
    for row in rows:
        into = found[row[0]].merged_into if row[0] in found else None
        found[row[0]] = Today(*row[:5], OPEN, c.generation, into)
    return {s.id: s for s in sorted(found.values(), key=lambda s: (*s[1:4], s.id))}


def unchanged(s: Today, state: str, cash: int = 0) -> SeriesMove:
    both = (s.expiry, s.expiry, s.strike, s.strike, s.price, s.price)
    return SeriesMove(s.id, s.right, *both, state, 1, cash, True)


@dataclass
class AmendedSeries:
    """``paid`` is what each series has paid a long contract of that day, amendments included."""

    today: ContractClass
    series: dict[int, Today]
    wrong: Retraced
    right: Retraced
    paid: dict[int, int]
    live_on: date
    # When it is restated, the series that it left open before: each must be accounted for.
    opened: frozenset[int] = frozenset()

    @cached_property
    def parted(self) -> frozenset[int]:
        """The series that others were merged into, and that the right terms keep apart."""
        places: dict[int, set[tuple[date, int]]] = defaultdict(set)
        for s in self.series.values():
            home = self.series.get(s.merged_into or 0) if s.state == MERGED else None
            if home and home.state == OPEN and home.expiry >= self.live_on:
                places[home.id] |= {self._place(s), self._place(home)}
        return frozenset(pk for pk, found in places.items() if len(found) > 1)

    def moves(self) -> Iterator[SeriesMove]:
        reopens = not self.today.active and self.right.book.classes[self.today.pk].active
        for s in self.series.values():
            parts = s.state == MERGED and s.merged_into in self.parted
            revived = parts or (reopens and s.state == CLOSED)
            if (s.state == OPEN or revived) and s.expiry >= self.live_on:
                yield self._moved(s, self.series[s.merged_into or 0] if parts else s)
            elif s.state == OPEN or s.id in self.opened or self._owed(s):
                yield unchanged(s, EXPIRED if s.state == OPEN else s.state, self._owed(s))

    def _moved(self, s: Today, home: Today) -> SeriesMove:
        """``home`` is the series that has its positions and its price today."""
        expiry, strike = self._place(s)
        price, cash = home.price, self._owed(s)
        if self.today.product != FUTURE:
            price = price and round(price * self._scale)
        elif price is not None:
            price = base = self._future_price(home, price)
            own, theirs = self._right_price(s), self._right_price(home)
            if own and theirs and own != theirs:  # it gets back its own price, and pays for that
                price += own - theirs
                lot = Fraction(self.right.book.classes[self.today.pk].multiplier)
                cash = scale(money.paid(unscale(price - base) * lot, self.today.currency))
        return SeriesMove(
            s.id, s.right, s.expiry, expiry, s.strike, strike, s.price, price, OPEN, 1, cash, True
        )

    def _owed(self, s: Today) -> int:
        """To those who held it then. What an open future paid is in its price instead."""
        if self.today.product == FUTURE and s.state != CLOSED:
            return 0
        closes = not self.right.book.classes[self.today.pk].active
        due = self.right.cash.get(s.id, 0) if closes or self.today.product != FUTURE else 0
        if due is None:
            text = Text(
                "A series of %(symbol)s lacks the price for its payment.", symbol=self.today.label
            )
            raise Refusal("fair_values" if closes else "event", text)
        return due - self.paid.get(s.id, 0)

    def _place(self, s: Today) -> tuple[date, int]:
        if row := self._right_rows.get(s.id):
            return row[1], row[2]
        expiry = min(s.expiry, self.right.paths[self.today.pk].last_expiry)
        return expiry, s.strike and (self._strikes.get(s.strike) or self._converted(s.strike))

    @cached_property
    def _right_rows(self) -> dict[int, Row]:
        return self.right.series_today(self.today.pk)

    @cached_property
    def _strikes(self) -> dict[int, int]:
        """A series listed since goes with the older ones of its strike, not a cent beside them."""
        older = (s for s in self.series.values() if s.id in self._right_rows and s.state == OPEN)
        return {s.strike: self._right_rows[s.id][2] for s in older}

    def _right_price(self, s: Today) -> int | None:
        return row[4] if (row := self._right_rows.get(s.id)) else None

    def _future_price(self, s: Today, price: int) -> int:
        """Until it has been settled again, it starts from the price of that day, rounded once."""
        was = self._wrong_rows.get(s.id)
        untouched = s.state == CLOSED or (was is not None and was[4] == price)
        return (untouched and self._right_price(s)) or self._converted(price)

    @cached_property
    def _wrong_rows(self) -> dict[int, Row]:
        return self.wrong.series_today(self.today.pk)

    @cached_property
    def _scale(self) -> Fraction:
        return self.right.paths[self.today.pk].scale / self.wrong.paths[self.today.pk].scale

    def _converted(self, stored: int) -> int:
        wrong, right = self.wrong.paths[self.today.pk], self.right.paths[self.today.pk]
        if (wrong.scale, wrong.shift) == (right.scale, right.shift):
            return stored
        price = (unscale(stored) - wrong.shift) * self._scale + right.shift
        if (rounded := exact.to_step(price, right.step or wrong.step or exact.CENT)) <= 0:
            text = Text(
                "In %(symbol)s, the price %(price)s would become zero or less.",
                symbol=self.today.label,
                price=Money(unscale(stored), self.today.currency),
            )
            raise Refusal("event", text)
        return scale(rounded)
