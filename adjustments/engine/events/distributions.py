"""Events in which holders keep their shares and receive something beside them."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from adjustments.engine.deliverables import Quantities
from adjustments.engine.events.base import ONE, ZERO, Entitlement, Event, Share, no_ratio
from adjustments.engine.formulas import Figure, number, total
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text


@dataclass(frozen=True, kw_only=True)
class CashDistribution(Event):
    kind = "cash_distribution"
    cash_terms = ("amount",)
    method_setting = "cash_distribution"
    amount: Fraction

    def entitlement(self, underlying: str) -> Entitlement:
        return Entitlement({underlying: ONE}, self.amount)

    def ratio(self, share: Share) -> Figure:
        return self.left_after_cash(share)

    def with_whole_dividend(self) -> Self:
        return replace(self, amount=self.amount + self.ordinary, ordinary=ZERO)


@dataclass(frozen=True, kw_only=True)
class Rights(Event):
    """The right to buy ``new`` shares for each ``held``: of ``buys``, if of another company."""

    kind = "rights"
    cash_terms = ("subscription_price", "dividend_disadvantage")
    method_setting = "rights"
    new: Fraction
    held: Fraction
    subscription_price: Fraction
    dividend_disadvantage: Fraction = ZERO
    security: str | None = None
    rights_per_share: Fraction | None = None
    buys: str | None = None

    def entitlement(self, underlying: str) -> Entitlement:
        if self.security is None:
            raise Refusal("event.security", Text("A package needs the symbol of the rights."))
        if self.rights_per_share is None:
            text = Text("A package needs the number of rights per share.")
            raise Refusal("event.rights_per_share", text)
        return Entitlement({underlying: ONE, self.security: self.rights_per_share})

    def worth(self, share: Share) -> Figure:
        """E, the value of the entitlement that one share carries."""
        cost = share.money(self.dividend_disadvantage), share.money(self.subscription_price)
        if self.buys:
            worth = self.price(share, self.buys).less(*cost).times(self.new, self.held)
        elif share.valued_ex:
            worth = self.ex(share).less(*cost).times(self.new, self.held)
        else:  # the cum price still holds the right, so the new shares dilute its discount
            worth = self.cum(share).less(*cost) / (number(self.held) / number(self.new) + number(1))
        definition = Text("Value of the entitlement per share, E = %(sum)s", sum=worth.written)
        return worth.called("E", definition, share.currency)

    def ratio(self, share: Share) -> Figure:
        if share.valued_ex:
            cum = (self.ex(share) + self.worth(share)).above_zero(no_ratio("event.ex_price"))
            return self.ex(share) / cum
        return (self.cum(share) - self.worth(share)) / self.cum(share)

    def named(self, underlying: str) -> list[str]:
        return [name for name in (self.security, self.buys) if name]

    def derivation(self, underlying: str, currency: str) -> list[Text]:
        packaged = self.security and self.rights_per_share
        return super().derivation(underlying, currency) if packaged else []


@dataclass(frozen=True, kw_only=True)
class SpinOff(Event):
    """``securities`` are for each old share, which itself becomes ``new`` for ``old``."""

    kind = "spin_off"
    method_setting = "spin_off"
    securities: Quantities
    new: Fraction = ONE
    old: Fraction = ONE

    def entitlement(self, underlying: str) -> Entitlement:
        return Entitlement({underlying: self.new / self.old, **self.securities})

    def ratio(self, share: Share) -> Figure:
        spun = total([number(n) * self.price(share, name) for name, n in self.securities.items()])
        if share.valued_ex:
            return self.ex(share) / (self.ex(share).times(self.new, self.old) + spun)
        return ((self.cum(share) - spun) / self.cum(share)).times(self.old, self.new)
