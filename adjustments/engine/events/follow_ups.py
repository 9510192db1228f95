"""Events that finish or mend an earlier adjustment."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from adjustments.engine.deliverable_parts import Estimate
from adjustments.engine.deliverables import Deliverable
from adjustments.engine.events.base import ONE, ZERO, Silent, scaled


@dataclass(frozen=True, kw_only=True)
class CashInLieu(Silent):
    """Here ``prices`` are cash terms. ``keep_waiting`` names fractions to be priced later."""

    kind = "cash_in_lieu"
    keep_waiting: tuple[str, ...] = ()

    def named(self, underlying: str) -> list[str]:
        return list(self.prices)

    def touches(self, underlying: str, deliverable: Deliverable) -> bool:
        named = {underlying, *self.prices}.difference(self.keep_waiting)
        return not named.isdisjoint(deliverable.in_lieu)

    def converted(self, rate: Fraction) -> Self:
        return replace(super().converted(rate), prices=scaled(self.prices, rate))

    def repriced(self, rate: Fraction) -> Self:
        return self


@dataclass(frozen=True, kw_only=True)
class FinalCash(Silent):
    """Puts ``amount`` a share in the place of an estimate; if ``estimated``, as a newer one."""

    kind = "final_cash"
    cash_terms = ("amount",)
    amount: Fraction
    # The share that the cash was paid on, if it has been renamed since.
    security: str | None = None
    # The estimate a share that it replaces, in the class's currency, where a class has several.
    replaces: Fraction | None = None

    def touches(self, underlying: str, deliverable: Deliverable) -> bool:
        return bool(self.estimates_in(underlying, deliverable))

    def estimates_in(self, underlying: str, deliverable: Deliverable) -> list[Estimate]:
        return [
            part
            for part in deliverable.estimates
            if part.security == (self.security or underlying)
            and self.replaces in (None, part.per_share)
        ]


@dataclass(frozen=True, kw_only=True)
class RightsExpiry(Silent):
    kind = "rights_expiry"
    security: str

    def named(self, underlying: str) -> list[str]:
        return [self.security]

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
class Correction(Silent):
    """Mends an error found after further trading, by stating terms for classes by name."""

    kind = "correction"
    classes: Mapping[str, Restatement]

    def named(self, underlying: str) -> list[str]:
        stated = (c.deliverable for c in self.classes.values() if c.deliverable)
        return [name for deliverable in stated for name in deliverable.securities]
