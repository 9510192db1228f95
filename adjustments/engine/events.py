"""Corporate events. Each says what one old share becomes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import ClassVar, Self

from adjustments.engine.contracts import Deliverable, Quantities, nonzero
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Money, Text, formula, joined

ZERO, ONE = Fraction(0), Fraction(1)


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
        return Text(
            "One old %(share)s share becomes %(what)s.", share=underlying, what=joined(parts)
        )


@dataclass(frozen=True, kw_only=True)
class Event:
    """``cum_price`` and ``prices`` are market prices; ``currency`` is that of the cash terms."""

    kind: ClassVar[str]
    cash_terms: ClassVar[tuple[str, ...]] = ()

    cum_price: Fraction | None = None
    prices: Quantities = field(default_factory=dict)
    currency: str | None = None
    fx_rate: Fraction | None = None

    def becomes(self, underlying: str) -> Entitlement:
        return Entitlement({underlying: ONE})

    def derivation(self, underlying: str, currency: str) -> list[Text]:
        return [self.becomes(underlying).text(underlying, currency)]

    def touches(self, underlying: str, deliverable: Deliverable) -> bool:
        return underlying in deliverable.securities

    def converted(self, rate: Fraction) -> Self:
        """The same event with its cash terms multiplied by ``rate``."""
        return replace(self, **{name: getattr(self, name) * rate for name in self.cash_terms})

    def repriced(self, rate: Fraction) -> Self:
        """The same event with its market prices multiplied by ``rate``."""
        cum_price = self.cum_price and self.cum_price * rate
        return replace(self, cum_price=cum_price, prices=scaled(self.prices, rate))


@dataclass(frozen=True, kw_only=True)
class Split(Event):
    kind = "split"
    cash_terms = ("cash",)
    new: Fraction
    old: Fraction
    into: str | None = None
    cash: Fraction = ZERO

    def becomes(self, underlying: str) -> Entitlement:
        return Entitlement({self.into or underlying: self.new / self.old}, self.cash)


@dataclass(frozen=True, kw_only=True)
class StockDividend(Event):
    kind = "stock_dividend"
    new: Fraction
    held: Fraction

    def becomes(self, underlying: str) -> Entitlement:
        return Entitlement({underlying: 1 + self.new / self.held})


@dataclass(frozen=True, kw_only=True)
class CashDistribution(Event):
    kind = "cash_distribution"
    cash_terms = ("amount", "ordinary")
    amount: Fraction
    ordinary: Fraction = ZERO

    def becomes(self, underlying: str) -> Entitlement:
        return Entitlement({underlying: ONE}, self.amount)


@dataclass(frozen=True, kw_only=True)
class Rights(Event):
    kind = "rights"
    cash_terms = ("subscription_price", "dividend_disadvantage")
    new: Fraction
    held: Fraction
    subscription_price: Fraction
    dividend_disadvantage: Fraction = ZERO
    security: str | None = None
    rights_per_share: Fraction | None = None

    def becomes(self, underlying: str) -> Entitlement:
        if self.security is None:
            raise Refusal("event.security", Text("A package needs the symbol of the rights."))
        if self.rights_per_share is None:
            text = Text("A package needs the number of rights per share.")
            raise Refusal("event.rights_per_share", text)
        return Entitlement({underlying: ONE, self.security: self.rights_per_share})

    def derivation(self, underlying: str, currency: str) -> list[Text]:
        packaged = self.security and self.rights_per_share
        return super().derivation(underlying, currency) if packaged else []

    def value(self, cum_price: Fraction) -> Fraction:
        """E, the value of the entitlement that one share carries."""
        discount = cum_price - self.dividend_disadvantage - self.subscription_price
        return discount / (self.held / self.new + 1)


@dataclass(frozen=True, kw_only=True)
class SpinOff(Event):
    kind = "spin_off"
    securities: Quantities
    new: Fraction = ONE
    old: Fraction = ONE

    def becomes(self, underlying: str) -> Entitlement:
        return Entitlement({underlying: self.new / self.old, **self.securities})


@dataclass(frozen=True)
class Election:
    """The terms for a holder who does not elect."""

    security: str
    share_ratio: Fraction
    cash_price: Fraction
    share_weight: Fraction
    proration: Fraction


@dataclass(frozen=True, kw_only=True)
class Merger(Event):
    kind = "merger"
    securities: Quantities = field(default_factory=dict)
    cash: Fraction = ZERO
    election: Election | None = None

    def becomes(self, underlying: str) -> Entitlement:
        if (terms := self.election) is None:
            return Entitlement(self.securities, self.cash)
        in_shares = terms.share_weight * terms.proration
        shares = nonzero({terms.security: in_shares * terms.share_ratio})
        return Entitlement(shares, (1 - in_shares) * terms.cash_price)

    def derivation(self, underlying: str, currency: str) -> list[Text]:
        steps = super().derivation(underlying, currency)
        if (terms := self.election) is None:
            return steps
        result = self.becomes(underlying)
        weights = {"w": terms.share_weight, "p": terms.proration}
        shares = Text(
            "Shares per old share = share weight × proration × share ratio"
            " = %(w)s × %(p)s × %(x)s = %(result)s %(security)s",
            x=terms.share_ratio,
            result=result.securities.get(terms.security, ZERO),
            security=terms.security,
            **weights,
        )
        cash = Text(
            "Cash per old share = (1 − share weight × proration) × cash price"
            " = (1 − %(w)s × %(p)s) × %(c)s = %(result)s",
            c=Money(terms.cash_price, currency),
            result=Money(result.cash, currency),
            **weights,
        )
        return [shares, cash]

    def converted(self, rate: Fraction) -> Self:
        terms = self.election and replace(self.election, cash_price=self.election.cash_price * rate)
        return replace(self, cash=self.cash * rate, election=terms)


@dataclass(frozen=True, kw_only=True)
class Rename(Event):
    kind = "rename"
    into: str

    def becomes(self, underlying: str) -> Entitlement:
        return Entitlement({self.into: ONE})


@dataclass(frozen=True, kw_only=True)
class CashInLieu(Event):
    """Here ``prices`` are cash terms. ``keep_waiting`` names fractions to be priced later."""

    kind = "cash_in_lieu"
    keep_waiting: tuple[str, ...] = ()

    def derivation(self, underlying: str, currency: str) -> list[Text]:
        return []

    def touches(self, underlying: str, deliverable: Deliverable) -> bool:
        named = {underlying, *self.prices}.difference(self.keep_waiting)
        return not named.isdisjoint(deliverable.in_lieu)

    def converted(self, rate: Fraction) -> Self:
        return replace(self, prices=scaled(self.prices, rate))

    def repriced(self, rate: Fraction) -> Self:
        return self


@dataclass(frozen=True, kw_only=True)
class RightsExpiry(Event):
    kind = "rights_expiry"
    security: str

    def derivation(self, underlying: str, currency: str) -> list[Text]:
        return []

    def touches(self, underlying: str, deliverable: Deliverable) -> bool:
        return self.security in deliverable.securities


@dataclass(frozen=True)
class Restatement:
    """The right terms of one class: each price becomes price × factor + shift."""

    multiplier: Fraction | None = None
    deliverable: Deliverable | None = None
    contract_factor: int = 1
    price_factor: Fraction = ONE
    price_shift: Fraction = ZERO


@dataclass(frozen=True, kw_only=True)
class Correction(Event):
    """Mends an error found after further trading, by stating terms for classes by label."""

    kind = "correction"
    classes: Mapping[str, Restatement]

    def derivation(self, underlying: str, currency: str) -> list[Text]:
        return []


FOLLOW_UPS = (CashInLieu.kind, RightsExpiry.kind)


def scaled(quantities: Quantities, factor: Fraction) -> dict[str, Fraction]:
    return {name: quantity * factor for name, quantity in quantities.items()}
