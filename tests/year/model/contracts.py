"""Companies, their classes, and who holds what."""

from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from math import floor

LOT = 100


def rounded(value, places):
    """Half up, away from zero."""
    scale = 10**places
    return Fraction(floor(abs(value) * scale + Fraction(1, 2)), scale) * (-1 if value < 0 else 1)


def written(value):
    value = Fraction(value)
    return f"{Decimal(value.numerator) / value.denominator:f}"


@dataclass
class Series:
    price: Fraction
    # By firm and account: long and short.
    held: dict = field(default_factory=dict)

    def add(self, holder, long, short):
        before = self.held.pop(holder, (0, 0))
        if any(after := (before[0] + long, before[1] + short)):
            self.held[holder] = after


@dataclass(eq=False)
class Listed:
    """A class. Its series go by expiry, strike and right; a future's are 0 and blank."""

    symbol: str
    is_future: bool
    shares: dict
    multiplier: Fraction = Fraction(LOT)
    cash: Fraction = Fraction(0)
    in_lieu: dict = field(default_factory=dict)
    series: dict = field(default_factory=dict)
    # Whether it is the class in which new series are listed.
    going: bool = True
    had_series: bool = False
    # Events that it takes once its fraction has a price.
    deferred: list = field(default_factory=list)

    @property
    def securities(self):
        return list(self.shares | self.in_lieu)

    @property
    def is_plain(self):
        return len(self.shares) == 1 and not (self.cash or self.in_lieu)

    @property
    def delivers_its_multiplier(self):
        return self.is_plain and [*self.shares.values()] == [self.multiplier]

    @property
    def has_standard_terms(self):
        return self.delivers_its_multiplier and self.multiplier == LOT

    @property
    def terms(self):
        return self.multiplier, self.shares, self.cash, self.in_lieu

    def holdings(self):
        return {
            (*holder, self.symbol, *key): contracts
            for key, series in self.series.items()
            for holder, contracts in series.held.items()
        }


@dataclass(eq=False)
class Company:
    ticker: str
    price: Fraction
    classes: list
    # How many more stories it has in it before it is wound up.
    stories_left: int
    fresh: bool = True
    age: int = 0
    quiet_days: int = 0
    # No new series are listed while this is set.
    frozen: bool = False
    # Whether the desk has yet to hear of an event that the clearing system has applied.
    unannounced: bool = False
    # Whether its share has ceased to exist.
    gone: bool = False
    winding_up: bool = False
    former_tickers: list = field(default_factory=list)

    def holdings(self):
        return {key: held for c in self.classes for key, held in c.holdings().items()}
