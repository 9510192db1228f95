"""A class of contracts."""

from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from adjustments.engine.deliverable_parts import PricedFraction
from adjustments.engine.deliverables import Deliverable, Quantities, nonzero, written

__all__ = [
    "FUTURE",
    "OPTION",
    "ClassTerms",
    "Deliverable",
    "Listed",
    "PricedFraction",
    "Quantities",
    "label_of",
    "nonzero",
    "written",
]

OPTION, FUTURE = "option", "future"


class Listed(NamedTuple):
    """One series of an option class, and whether it has open interest."""

    expiry: date
    right: str
    strike: Fraction
    held: bool


@dataclass(frozen=True)
class ClassTerms:
    """A class as the engine sees it. ``prices`` are strikes, or futures settlement prices."""

    symbol: str
    multiplier: Fraction
    deliverable: Deliverable
    prices: tuple[Fraction, ...] = ()
    product: str = OPTION
    standard_multiplier: Fraction = Fraction(100)
    price_increment: Fraction | None = None
    version: int = 0
    flex: bool = False
    # The prices at which no series has open interest.
    unheld: frozenset[Fraction] = frozenset()
    # A low exercise price option.
    lepo: bool = False
    # The expiries that it covers, where one symbol has two lots.
    expiries: tuple[date, ...] = ()
    # What tells it from another class with its label, such as "future".
    qualifier: str = ""
    # Its series, if they are known. Without them, any two strikes are taken to be listed together.
    series: tuple[Listed, ...] | None = None

    @property
    def label(self) -> str:
        return label_of(self.symbol, self.version)

    @property
    def name(self) -> str:
        """No other class of the same request has it."""
        return f"{self.label} {self.qualifier}".strip()

    @property
    def line(self) -> tuple[str, bool, tuple[date, ...]]:
        """What lets classes share a symbol and a version."""
        return self.product, self.lepo, self.expiries

    @property
    def delivers_its_multiplier(self) -> bool:
        security = self.deliverable.plain_security
        return security is not None and self.deliverable.shares[security] == self.multiplier

    @property
    def has_standard_terms(self) -> bool:
        return self.delivers_its_multiplier and self.multiplier == self.standard_multiplier


def label_of(symbol: str, version: int) -> str:
    """What people call a class: ``HOU1``, or ``SNF v1`` where versions share a symbol."""
    return f"{symbol} v{version}" if version else symbol
