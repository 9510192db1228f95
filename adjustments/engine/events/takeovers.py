"""Mergers, in which the share is given up for other securities and cash."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Self

from adjustments.engine.deliverables import Quantities, nonzero
from adjustments.engine.events.base import ZERO, Entitlement, Event, Share
from adjustments.engine.formulas import Figure, money, number, to_come, total
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Money, Text, formula


@dataclass(frozen=True)
class Election:
    """The terms for a holder who does not elect. The proration comes once elections are counted."""

    security: str
    share_ratio: Fraction
    cash_price: Fraction
    share_weight: Fraction
    proration: Fraction | None

    def shares(self) -> Figure:
        return self._part_in_shares() * number(self.share_ratio)

    def cash(self, currency: str) -> Figure:
        return (number(1) - self._part_in_shares()) * money(self.cash_price, currency)

    def _part_in_shares(self) -> Figure:
        if self.proration is not None:
            return number(self.share_weight) * number(self.proration)
        why = Text("The proration is not known yet.")
        proration = to_come(Text("proration"), "event.election.proration", why)
        return number(self.share_weight) * proration


@dataclass(frozen=True, kw_only=True)
class Merger(Event):
    """Of several securities, ``main_security`` is the one that an option's root is taken from."""

    kind = "merger"
    cash_terms = ("cash",)
    method_setting = "merger"
    securities: Quantities = field(default_factory=dict)
    cash: Fraction = ZERO
    election: Election | None = None
    main_security: str | None = None

    def entitlement(self, underlying: str) -> Entitlement:
        if (terms := self.election) is None:
            return Entitlement(self.securities, self.cash)
        return Entitlement(nonzero({terms.security: terms.shares().value}), terms.cash("").value)

    def ratio(self, share: Share) -> Figure:
        if r := self.share_ratio(share.symbol):
            return number(1) / number(r)
        if len(self.becomes(share.symbol).securities) != 1:
            raise Refusal("method", Text("The merger does not pay exactly one security."))
        return self.price(share, self.successor(share.symbol)) / self.offer(share)

    def offer(self, share: Share) -> Figure:
        """What is paid for one old share, at the securities' prices."""
        paid = self.becomes(share.symbol)
        parts = [number(n) * self.price(share, name) for name, n in paid.securities.items()]
        return total([*parts, share.money(paid.cash)] if paid.cash else parts)

    def part_in_cash(self, share: Share) -> Fraction:
        cash = self.becomes(share.symbol).cash
        return cash and cash / self.offer(share).value

    def share_ratio(self, underlying: str) -> Fraction | None:
        paid = self.becomes(underlying)
        plain = len(paid.securities) == 1 and not paid.cash
        return paid.securities[self.successor(underlying)] if plain else None

    def named(self, underlying: str) -> list[str]:
        if self.election and self.election.proration is None:
            return [self.election.security]
        return super().named(underlying)

    def successor(self, underlying: str) -> str:
        return next(iter(self.named(underlying)), underlying)

    def derivation(self, underlying: str, currency: str) -> list[Text]:
        if (terms := self.election) is None:
            return super().derivation(underlying, currency)
        shares, cash = terms.shares(), terms.cash(currency)
        steps = [
            Text(
                "Shares per old share = share weight × proration × share ratio = %(sum)s",
                sum=shares.written,
            ),
            Text(
                "Cash per old share = (1 − share weight × proration) × cash price = %(sum)s",
                sum=cash.written,
            ),
        ]
        if not shares.known:
            return steps
        return [
            formula(
                "%(step)s = %(n)s %(name)s", step=steps[0], n=shares.value, name=terms.security
            ),
            formula("%(step)s = %(cash)s", step=steps[1], cash=Money(cash.value, currency)),
            *self._fee_step(underlying, currency),
        ]

    def converted(self, rate: Fraction) -> Self:
        terms = self.election and replace(self.election, cash_price=self.election.cash_price * rate)
        return replace(super().converted(rate), election=terms)
