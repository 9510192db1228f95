"""What all events have in common."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import ClassVar, Self

from adjustments.engine.deliverables import Deliverable, Quantities
from adjustments.engine.formulas import Figure, money, to_come
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Money, Text, formula, joined

ZERO, ONE = Fraction(0), Fraction(1)


@dataclass(frozen=True)
class Share:
    """The share that an event is on, as a formula needs to know it."""

    symbol: str
    currency: str
    # Whether rights and spin-offs are valued at the ex price, in place of the cum price.
    valued_ex: bool = False

    def money(self, amount: Fraction) -> Figure:
        return money(amount, self.currency)


@dataclass(frozen=True)
class Entitlement:
    """What one old share becomes."""

    securities: Quantities
    cash: Fraction = ZERO

    def text(self, underlying: str, currency: str) -> Text:
        parts: list[object] = [
            formula("%(n)s %(security)s", n=n, security=name) for name, n in self.securities.items()
        ]
        if self.cash:
            parts.append(Money(self.cash, currency))
        what = joined(parts) if parts else Text("nothing")
        return Text("One old %(share)s share becomes %(what)s.", share=underlying, what=what)


@dataclass(frozen=True, kw_only=True)
class Event:
    """Market prices are in the share's currency, and cash terms in ``currency``."""

    kind: ClassVar[str]
    cash_terms: ClassVar[tuple[str, ...]] = ()
    # The rulebook's setting that names the method, for an event whose ratio can need a price.
    method_setting: ClassVar[str | None] = None

    cum_price: Fraction | None = None
    # The share's price on the ex-date, for rights and spin-offs.
    ex_price: Fraction | None = None
    # The close when a dividend was announced: the base of a floor that is a part of the price.
    announcement_price: Fraction | None = None
    prices: Quantities = field(default_factory=dict)
    currency: str | None = None
    fx_rate: Fraction | None = None

    # An ordinary dividend with the same ex-date.
    ordinary: Fraction = ZERO
    # Whether the cash is not final yet.
    estimated: bool = False
    # What is taken off the cash: for each contract, and for each share.
    fee: Fraction = ZERO
    fee_per_share: Fraction = ZERO
    # Whether the issuer gives a whole share for any fraction.
    fractions_rounded_up: bool = False

    def entitlement(self, underlying: str) -> Entitlement:
        """What one old share becomes, before any fee."""
        return Entitlement({underlying: ONE})

    def ratio(self, share: Share) -> Figure:
        """R, unrounded."""
        raise Refusal("method", Text("This event has no ratio."))

    def becomes(self, underlying: str) -> Entitlement:
        gross = self.entitlement(underlying)
        if not (gross.cash and self.fee_per_share):
            return gross
        if self.fee_per_share >= gross.cash:
            raise Refusal("event.fee_per_share", Text("The fee must be less than the cash."))
        return replace(gross, cash=gross.cash - self.fee_per_share)

    def share_ratio(self, underlying: str) -> Fraction | None:
        """r, if the event only turns each share into r shares of one security."""
        return None

    def named(self, underlying: str) -> list[str]:
        """The securities that the terms bring into a deliverable or act upon."""
        return list(self.entitlement(underlying).securities)

    def successor(self, underlying: str) -> str:
        """The share that a class delivers afterwards, under a method that keeps it plain."""
        return underlying

    def derivation(self, underlying: str, currency: str) -> list[Text]:
        becomes = self.becomes(underlying).text(underlying, currency)
        return [*self._fee_step(underlying, currency), becomes]

    def touches(self, underlying: str, deliverable: Deliverable) -> bool:
        return underlying in deliverable.securities

    def with_whole_dividend(self) -> Self:
        """The same event, with the ordinary dividend counted among the cash that adjusts."""
        return self

    def converted(self, rate: Fraction) -> Self:
        """The same event with its cash terms multiplied by ``rate``."""
        names = (*self.cash_terms, "ordinary", "fee", "fee_per_share")
        amounts = {name: getattr(self, name) for name in names}
        return replace(self, **{name: each and each * rate for name, each in amounts.items()})

    def repriced(self, rate: Fraction) -> Self:
        """The same event with its market prices multiplied by ``rate``."""
        return replace(
            self,
            cum_price=self.cum_price and self.cum_price * rate,
            ex_price=self.ex_price and self.ex_price * rate,
            announcement_price=self.announcement_price and self.announcement_price * rate,
            prices=scaled(self.prices, rate),
        )

    def cum(self, share: Share) -> Figure:
        """P, the share's last price before the ex-date."""
        if self.cum_price:
            return share.money(self.cum_price)
        why = Text("The ratio needs the cum price of %(share)s.", share=share.symbol)
        return to_come(Text("cum price"), "event.cum_price", why)

    def ex(self, share: Share) -> Figure:
        """X, its price on the ex-date."""
        if self.ex_price:
            return share.money(self.ex_price)
        why = Text("The ratio needs the price of %(share)s on the ex-date.", share=share.symbol)
        return to_come(Text("ex price"), "event.ex_price", why)

    def price(self, share: Share, security: str) -> Figure:
        if security in self.prices:
            return share.money(self.prices[security])
        why = Text("The ratio needs the price of %(share)s.", share=security)
        return to_come(Text("price of %(share)s", share=security), f"event.prices.{security}", why)

    def left_after_cash(self, share: Share) -> Figure:
        """The part of the cum price that the cash leaves. An ordinary dividend is in neither."""
        base = self.cum(share).less(share.money(self.ordinary)).above_zero(no_ratio())
        return (base - share.money(self.becomes(share.symbol).cash)) / base

    def _fee_step(self, underlying: str, currency: str) -> list[Text]:
        gross, net = self.entitlement(underlying).cash, self.becomes(underlying).cash
        if gross == net:
            return []
        step = Text(
            "Cash per old share after the fee: %(gross)s − %(fee)s = %(net)s",
            gross=Money(gross, currency),
            fee=Money(self.fee_per_share, currency),
            net=Money(net, currency),
        )
        return [step]


class Silent(Event):
    """An event that does not change what a share is, so that there is nothing to derive."""

    def derivation(self, underlying: str, currency: str) -> list[Text]:
        return []


def no_ratio(field: str = "event.cum_price") -> Refusal:
    return Refusal(field, Text("These terms give a ratio of zero or less."))


def scaled(quantities: Quantities, factor: Fraction) -> dict[str, Fraction]:
    return {name: quantity * factor for name, quantity in quantities.items()}
