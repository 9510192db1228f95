"""Carries the engine's result for a class down to each of its series.

The preview and the posting both read these moves, so they cannot disagree.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from adjustments.book.columns import scale, unscale
from adjustments.book.models import ContractClass, Series
from adjustments.book.series_rows import OpenSeries
from adjustments.engine.contracts import FUTURE, OPTION, ClassTerms, Listed
from adjustments.engine.exercise import CALL
from adjustments.engine.money import paid
from adjustments.engine.results import ClassResult

OPEN, EXPIRED, DROPPED, MERGED, CLOSED = (state.value for state in Series.State)


@dataclass(frozen=True)
class ClassMove:
    contract_class: ContractClass
    result: ClassResult
    series: OpenSeries
    # The class that takes over its series, when it returns to a root that is listed already.
    joins: ContractClass | None = None
    new_expiry: date | None = None
    position_limit: int | None = None
    new_series_limit: int | None = None
    fair_values: Mapping[int, Fraction] = field(default_factory=dict)
    # Whether a position file from before it would undo it.
    dates_the_book: bool = True
    # For an early expiry: the deliverable's worth at the cum close, on the scale of a strike.
    final_price: Fraction | None = None
    # Whether the class takes the event later, once a fraction in it has its price.
    deferred: bool = False
    # False where its two sides are not those of the event, so that their worth may differ.
    value_checked: bool = True
    # For an amendment, which has no rule for all series: what becomes of each.
    stated: "list[SeriesMove] | None" = None
    # By day, what :func:`series_moves` gave for the report, so that the posting need not ask again.
    known: "dict[date, list[SeriesMove]]" = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    def settles_at(self, series_id: int, strike: int, right: str) -> Fraction | None:
        """What a series that is closed out is worth for each share, once that is known."""
        if not self.result.expires_early:
            return self.fair_values.get(series_id)
        if self.final_price is None or not right:
            return self.final_price
        gain = self.final_price - unscale(strike)
        return max(Fraction(0), gain if right == CALL else -gain)

    @property
    def pays_cash(self) -> bool:
        return self.result.method == "close_out" or self.result.equalisation_shares is not None

    @property
    def needs_prices(self) -> bool:
        """Whether the last cum settlement prices go into it."""
        result = self.result
        if result.before.product == FUTURE:
            may_merge = bool(self.new_expiry or self.joins or self.stated)
            return result.moves_prices or result.method == "close_out" or may_merge
        return result.equalisation_shares is not None


class SeriesMove(NamedTuple):
    """Prices and cash are scaled integers, as the database holds them."""

    series_id: int
    right: str
    expiry_before: date
    expiry_after: date
    strike_before: int
    strike_after: int
    price_before: int | None
    price_after: int | None
    state: str
    factor: int
    # None where a fair value or a settlement price is still to come.
    cash: int | None
    held: bool


def terms_with_prices(
    contract_class: ContractClass, series: OpenSeries, live_on: date
) -> ClassTerms:
    """The class with the strikes, or futures settlement prices, of its unexpired series."""
    rows = series.levels("price" if contract_class.product == FUTURE else "strike", live_on)
    return replace(
        contract_class.terms,
        prices=tuple(unscale(price) for price, _ in rows),
        unheld=frozenset(unscale(price) for price, held in rows if not held),
    )


def listed_series(series: OpenSeries, live_on: date) -> tuple[Listed, ...]:
    return tuple(
        Listed(expiry, right, unscale(strike), bool(held))
        for _, expiry, strike, right, _, held in series.rows()
        if expiry >= live_on
    )


def series_moves(move: ClassMove, live_on: date, *, only_unheld: bool = False) -> list[SeriesMove]:
    """What becomes of each open series of the class, in order of expiry, strike and right."""
    if move.stated is not None:
        return move.stated
    if only_unheld:
        return _worked_out(move, live_on, only_unheld=True)
    if live_on not in move.known:
        move.known[live_on] = _worked_out(move, live_on, only_unheld=False)
    return move.known[live_on]


def _worked_out(move: ClassMove, live_on: date, *, only_unheld: bool) -> list[SeriesMove]:
    result = move.result
    is_option = result.before.product == OPTION
    prices = dict(
        zip(map(scale, result.before.prices), map(scale, result.after.prices), strict=True)
    )
    premium, cash_for = _premium_rule(result), _cash_rule(move)
    live_state = CLOSED if result.method == "close_out" else OPEN
    asks_held = result.drops_unheld_series or move.pays_cash
    rows = move.series.rows(asks_held=asks_held, only_unheld=only_unheld)
    moves = []
    for pk, expiry, strike, right, price, held in rows:
        if expiry < live_on or (result.drops_unheld_series and not held):
            state = EXPIRED if expiry < live_on else DROPPED
            moves.append(
                SeriesMove(
                    pk, right, expiry, expiry, strike, strike, price, price, state, 1, 0, held
                )
            )
            continue
        moves.append(
            SeriesMove(
                pk,
                right,
                expiry,
                min(expiry, move.new_expiry or expiry),
                strike,
                prices[strike] if is_option else strike,
                price,
                price and (premium(price) if is_option else prices[price]),
                live_state,
                result.contract_factor,
                cash_for(pk, strike, right, price) if held else 0,
                held,
            )
        )
    return moves


def _premium_rule(result: ClassResult) -> Callable[[int], int]:
    """An option's settlement price follows its strike, for a second action on the same night."""
    top, bottom = result.premium_factor.as_integer_ratio()
    return lambda price: (2 * price * top + bottom) // (2 * bottom)


def _cash_rule(move: ClassMove) -> Callable[[int, int, str, int | None], int | None]:
    result = move.result

    def close_out(series_id: int, strike: int, right: str, price: int | None) -> int | None:
        # A future has been margined down to its settlement price, so only the rest is owed.
        margined = price if result.before.product == FUTURE else 0
        worth = move.settles_at(series_id, strike, right)
        if worth is None or margined is None:
            return None
        each = (worth - unscale(margined)) * result.before.multiplier
        return scale(paid(each, move.contract_class.currency))

    @cache
    def equalisation(price: int | None) -> int | None:
        return None if price is None else -scale(result.equalisation(unscale(price)))

    if result.method == "close_out":
        return close_out
    if result.equalisation_shares is not None:
        return lambda _id, _strike, _right, price: equalisation(price)
    return lambda *_: 0
