"""Events that change the share itself: its number, its name, its board lot or its existence."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from adjustments.engine.events.base import ONE, ZERO, Entitlement, Event, Share, Silent
from adjustments.engine.formulas import Figure, number


@dataclass(frozen=True, kw_only=True)
class Split(Event):
    kind = "split"
    cash_terms = ("cash",)
    method_setting = "complex_split"
    new: Fraction
    old: Fraction
    into: str | None = None
    cash: Fraction = ZERO

    def entitlement(self, underlying: str) -> Entitlement:
        return Entitlement({self.successor(underlying): self.new / self.old}, self.cash)

    def ratio(self, share: Share) -> Figure:
        if self.cash:
            return self.left_after_cash(share).times(self.old, self.new)
        return number(self.old) / number(self.new)

    def share_ratio(self, underlying: str) -> Fraction | None:
        return None if self.cash else self.new / self.old

    def successor(self, underlying: str) -> str:
        return self.into or underlying

    def with_whole_dividend(self) -> Self:
        return replace(self, cash=self.cash + self.ordinary, ordinary=ZERO)


@dataclass(frozen=True, kw_only=True)
class StockDividend(Event):
    kind = "stock_dividend"
    method_setting = "other_split"
    new: Fraction
    held: Fraction

    def entitlement(self, underlying: str) -> Entitlement:
        return Entitlement({underlying: 1 + self.new / self.held})

    def ratio(self, share: Share) -> Figure:
        return number(self.held) / (number(self.held) + number(self.new))

    def share_ratio(self, underlying: str) -> Fraction | None:
        return self.entitlement(underlying).securities[underlying]


@dataclass(frozen=True, kw_only=True)
class Rename(Event):
    kind = "rename"
    into: str

    def entitlement(self, underlying: str) -> Entitlement:
        return Entitlement({self.into: ONE})


@dataclass(frozen=True, kw_only=True)
class SharesCancelled(Event):
    """As in a bankruptcy."""

    kind = "shares_cancelled"

    def entitlement(self, underlying: str) -> Entitlement:
        return Entitlement({})


@dataclass(frozen=True, kw_only=True)
class LotChange(Silent):
    """The share's board lot goes from ``old`` shares to ``new``."""

    kind = "lot_change"
    old: Fraction
    new: Fraction


@dataclass(frozen=True, kw_only=True)
class Information(Silent):
    """A halt, a tender offer, or anything else that members should know and adjusts nothing."""

    kind = "information"


@dataclass(frozen=True, kw_only=True)
class NewIdentifiers(Silent):
    """A new name, ISIN or CUSIP under the same ticker."""

    kind = "new_identifiers"
