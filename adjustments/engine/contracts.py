"""A class of contracts and what it delivers."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from adjustments.engine import exact
from adjustments.engine.fields import Fields
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Money, Text, formula, joined

OPTION, FUTURE = "option", "future"
Quantities = Mapping[str, Fraction]


@dataclass(frozen=True)
class PricedFraction:
    """A fraction that has become fixed cash, kept for rounding cash on exercise by position."""

    security: str
    fraction: Fraction
    price: Fraction

    @property
    def cash(self) -> Fraction:
        return exact.to_step(self.fraction * self.price, exact.CENT)


@dataclass(frozen=True)
class Deliverable:
    """What one contract delivers. ``cash`` is all fixed cash, that of ``priced`` included."""

    shares: Quantities = field(default_factory=dict)
    cash: Fraction = Fraction(0)
    in_lieu: Quantities = field(default_factory=dict)
    cash_settled: Quantities = field(default_factory=dict)
    priced: tuple[PricedFraction, ...] = ()
    round_up: bool = False

    @property
    def securities(self) -> list[str]:
        return list({**self.shares, **self.in_lieu, **self.cash_settled})

    @property
    def plain_security(self) -> str | None:
        """The security, if the deliverable is shares of one security and nothing else."""
        if len(self.shares) == 1 and not (self.cash or self.in_lieu or self.cash_settled):
            return next(iter(self.shares))
        return None

    def quantity(self, security: str) -> Fraction:
        parts = (self.shares, self.in_lieu, self.cash_settled)
        return sum((part.get(security, Fraction(0)) for part in parts), Fraction(0))

    def worth(self, prices: Quantities) -> Fraction:
        return sum((self.quantity(name) * prices[name] for name in self.securities), self.cash)

    def sum_text(self, currency: str, prices: Quantities | None = None) -> Text:
        """``12 × HOU + 4.50``, or with ``prices`` in place of the symbols."""
        terms: list[object] = [
            formula("%(n)s × %(p)s", n=n, p=Money(prices[name], currency) if prices else name)
            for part in (self.shares, self.in_lieu, self.cash_settled)
            for name, n in part.items()
        ]
        return joined([*terms, Money(self.cash, currency)] if self.cash or not terms else terms)

    def parts(self, currency: str, rights: Container[str] = ()) -> list[Text]:
        """The deliverable in words, a line for each part. ``rights`` are not called shares."""
        lines = [_holding(name, count, name in rights) for name, count in self.shares.items()]
        if self.cash:
            lines.append(Text("%(cash)s in cash", cash=Money(self.cash, currency)))
        lines += [
            Text("cash in lieu of %(n)s share of %(security)s, price to come", n=n, security=name)
            for name, n in self.in_lieu.items()
        ]
        lines += [
            Text("cash worth %(n)s share of %(security)s at exercise", n=n, security=name)
            for name, n in self.cash_settled.items()
        ]
        return lines or [Text("nothing")]

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {
            "shares": written(self.shares),
            "cash": exact.write(self.cash, 2),
            "in_lieu": written(self.in_lieu),
        }
        if self.cash_settled:
            data["cash_settled"] = written(self.cash_settled)
        if self.priced:
            data["priced"] = [
                {
                    "security": part.security,
                    "fraction": exact.write(part.fraction),
                    "price": exact.write(part.price, 2),
                }
                for part in self.priced
            ]
        if self.round_up:
            data["round_up"] = True
        return data

    @classmethod
    def from_json(cls, data: object, path: str = "deliverable") -> "Deliverable":
        fields = Fields(data, path)
        priced = []
        for item in (Fields(*pair) for pair in fields.items("priced")):
            price = item.number("price", zero=True)
            priced.append(PricedFraction(item.symbol("security"), item.number("fraction"), price))
            item.finish()
        result = cls(
            shares=nonzero(fields.by_symbol("shares", zero=True)),
            cash=fields.amount("cash"),
            in_lieu=nonzero(fields.by_symbol("in_lieu", zero=True)),
            cash_settled=nonzero(fields.by_symbol("cash_settled", zero=True)),
            priced=tuple(priced),
            round_up=fields.flag("round_up"),
        )
        fields.finish()
        for name, fraction in result.in_lieu.items():
            if fraction > 1:
                text = Text("A fraction in lieu cannot be more than one share.")
                raise Refusal(f"{path}.in_lieu.{name}", text)
        if sum(part.cash for part in priced) > result.cash:
            raise Refusal(f"{path}.cash", Text("The cash must include that of priced fractions."))
        return result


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

    @property
    def label(self) -> str:
        return label_of(self.symbol, self.version)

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


def nonzero(quantities: Quantities) -> dict[str, Fraction]:
    return {name: quantity for name, quantity in quantities.items() if quantity}


def written(quantities: Quantities, at_least: int = 0) -> dict[str, str]:
    return {name: exact.write(quantity, at_least) for name, quantity in quantities.items()}


def _holding(name: str, count: Fraction, is_right: bool) -> Text:
    if is_right:
        if count == 1:
            return Text("1 %(security)s right", security=name)
        return Text("%(count)s %(security)s rights", count=count, security=name)
    if count == 1:
        return Text("1 share of %(security)s", security=name)
    return Text("%(count)s shares of %(security)s", count=count, security=name)
