"""What moves leave behind. Posting writes it to the book, and a view only shows it."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from adjustments.book.columns import scale, unscale
from adjustments.book.models import ContractClass, Security
from adjustments.book.moves import OPEN, ClassMove, SeriesMove, series_moves
from adjustments.engine import exact
from adjustments.engine.contracts import FUTURE, Deliverable
from adjustments.engine.money import paid

SecurityNamed = Callable[[str], Security]


@dataclass(frozen=True)
class Group:
    """A class that changes, and then any that join it."""

    moves: list[ClassMove]
    generation: int
    # Series that survive a merging ahead of any other, since later closes have gone into them.
    preferred: frozenset[int] = frozenset()

    @property
    def home(self) -> ContractClass:
        return self.moves[0].contract_class

    def series(self, live_on: date) -> tuple[list[list[SeriesMove]], dict[int, int]]:
        """Each class's series, and the id that each merges into: the first with its new terms."""
        by_class = [series_moves(move, live_on) for move in self.moves]
        survivors = {
            (m.expiry_after, m.strike_after, m.right): m.series_id
            for moves in (by_class if self.preferred else ())
            for m in moves
            if m.series_id in self.preferred and m.state == OPEN
        }
        merged: dict[int, int] = {}
        for moves in by_class:
            for m in moves:
                if m.state == OPEN:
                    key = (m.expiry_after, m.strike_after, m.right)
                    if (first := survivors.setdefault(key, m.series_id)) != m.series_id:
                        merged[m.series_id] = first
        if merged and self.home.product == FUTURE:
            by_class = self._at_one_price(by_class, merged)
        return by_class, merged

    def _at_one_price(
        self, by_class: list[list[SeriesMove]], merged: dict[int, int]
    ) -> list[list[SeriesMove]]:
        """Futures that merge are margined from one price, so each is paid the difference now."""
        prices: dict[int, int] = {}
        for m in (m for moves in by_class for m in moves if m.state == OPEN and m.price_after):
            prices.setdefault(merged.get(m.series_id, m.series_id), m.price_after or 0)

        def repriced(m: SeriesMove, lot: Fraction) -> SeriesMove:
            price = prices.get(merged.get(m.series_id, m.series_id))
            if m.state != OPEN or price is None or price == m.price_after:
                return m
            if not m.held or m.cash is None:
                return m._replace(price_after=price)
            if m.price_after is None:
                return m._replace(price_after=price, cash=None)
            owed = paid(unscale(price - m.price_after) * lot * m.factor, self.home.currency)
            return m._replace(price_after=price, cash=m.cash + scale(owed))

        return [
            [repriced(m, move.result.after.multiplier) for m in moves]
            for move, moves in zip(self.moves, by_class, strict=True)
        ]


def by_ticker(securities: Sequence[Security]) -> dict[str, Security]:
    """Where a ticker changes hands, it means the security that takes it."""
    return {s.symbol: s for s in sorted(securities, key=lambda s: s.ended_on is None)}


def groups_of(moves: Sequence[ClassMove]) -> Iterator[Group]:
    for first in (move for move in moves if move.joins is None):
        home = first.contract_class
        group = [first, *(move for move in moves if move.joins == home)]
        if first.result.changes or len(group) > 1:
            moved = any(
                # Even with no series, since a corrected close may yet bring some.
                bool(m.joins or m.new_expiry or m.stated or m.result.moves_prices)
                or m.result.before.prices != m.result.after.prices
                for m in group
            )
            yield Group(group, home.generation + moved)


def series_after(move: ClassMove, moves: Sequence[ClassMove], live_on: date) -> list[SeriesMove]:
    """What becomes of the series of one of these moves, once merged futures are at one price."""
    for group in groups_of(moves):
        for index, member in enumerate(group.moves):
            if member is move:
                return group.series(live_on)[0][index]
    return []


def class_after(
    move: ClassMove, generation: int, effective_date: date, named: SecurityNamed
) -> ContractClass:
    """An unsaved copy of the class, on its new terms."""
    old, result = move.contract_class, move.result
    new, after = copy(old), result.after
    new.symbol, new.version, new.generation = after.symbol, after.version, generation
    new.underlying = _underlying(old, after.deliverable, named)
    new.multiplier = exact.to_decimal(after.multiplier)
    new.standard_multiplier = exact.to_decimal(after.standard_multiplier)
    new.deliverable = after.deliverable.to_json()
    new.active = move.joins is None and result.method != "close_out"
    if result.closing_only is not None:
        new.closing_only = result.closing_only
    if move.position_limit is not None:
        new.position_limit = move.position_limit
    if move.dates_the_book:
        new.adjusted_on = max(effective_date, old.adjusted_on or effective_date)
    return new


def standard_class(move: ClassMove, effective_date: date, named: SecurityNamed) -> ContractClass:
    """The unsaved class to list beside an adjusted one: standard terms, and no series yet."""
    old = move.contract_class
    share = _underlying(old, move.result.after.deliverable, named)
    return ContractClass(
        venue=old.venue,
        symbol=str(move.result.standard_symbol),
        product=old.product,
        lepo=old.lepo,
        expiries=old.expiries,
        underlying=share,
        currency=old.currency,
        multiplier=old.standard_multiplier,
        deliverable=Deliverable({share.symbol: old.terms.standard_multiplier}).to_json(),
        standard_multiplier=old.standard_multiplier,
        price_increment=old.price_increment,
        position_limit=move.new_series_limit or old.position_limit,
        positions_as_of=old.positions_as_of,
        adjusted_on=effective_date,
    )


def _underlying(old: ContractClass, held: Deliverable, named: SecurityNamed) -> Security:
    if not held.securities or old.underlying.symbol in held.securities:
        return old.underlying
    return named(held.securities[0])
