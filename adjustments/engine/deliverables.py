"""What one contract delivers."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from adjustments.engine import exact
from adjustments.engine.deliverable_parts import Allocation, Estimate, PricedFraction
from adjustments.engine.fields import Fields
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Money, Text, formula, joined

Quantities = Mapping[str, Fraction]
# The name of a deliverable's cash among its parts, which are otherwise named by security.
CASH = "cash"


@dataclass(frozen=True)
class Deliverable:
    """What one contract delivers. ``cash`` is all of it: priced, estimated, and net of fees."""

    shares: Quantities = field(default_factory=dict)
    cash: Fraction = Fraction(0)
    in_lieu: Quantities = field(default_factory=dict)
    cash_settled: Quantities = field(default_factory=dict)
    priced: tuple[PricedFraction, ...] = ()
    round_up: bool = False
    estimates: tuple[Estimate, ...] = ()
    # What has been taken off the cash for each contract.
    fees: Fraction = Fraction(0)
    allocation: tuple[Allocation, ...] = ()

    @property
    def securities(self) -> list[str]:
        return list({**self.shares, **self.in_lieu, **self.cash_settled})

    @property
    def part_names(self) -> list[str]:
        return [*self.securities, CASH] if self.cash else self.securities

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
            formula(
                "%(n)s × %(p)s",
                n=self.quantity(name),
                p=Money(prices[name], currency) if prices else name,
            )
            for name in self.securities
        ]
        return joined([*terms, Money(self.cash, currency)] if self.cash or not terms else terms)

    def parts(self, currency: str, rights: Container[str] = ()) -> list[Text]:
        """The deliverable in words, a line for each part. ``rights`` are not called shares."""
        lines = [_holding(name, count, name in rights) for name, count in self.shares.items()]
        estimated = min(self.cash, sum((part.cash for part in self.estimates), Fraction(0)))
        if fixed := self.cash - estimated:
            lines.append(Text("%(cash)s in cash", cash=Money(fixed, currency)))
        if estimated:
            text = Text("about %(cash)s in cash, amount to come", cash=Money(estimated, currency))
            lines.append(text)
        lines += [
            Text("cash in lieu of %(n)s share of %(security)s, price to come", n=n, security=name)
            for name, n in self.in_lieu.items()
        ]
        lines += [
            Text("cash worth %(n)s share of %(security)s at exercise", n=n, security=name)
            for name, n in self.cash_settled.items()
        ]
        return lines or [Text("nothing")]

    def check_allocation(self, path: str) -> None:
        for part in self.allocation:
            if part.part not in self.part_names:
                text = Text(
                    "The deliverable has no part %(part)s. Its parts are: %(names)s.",
                    part=part.part,
                    names=", ".join(self.part_names),
                )
                raise Refusal(path, text)

    def to_json(self, decimals: int = 2) -> dict[str, Any]:
        data: dict[str, Any] = {
            "shares": written(self.shares),
            "cash": exact.write(self.cash, decimals),
            "in_lieu": written(self.in_lieu),
        }
        if self.cash_settled:
            data["cash_settled"] = written(self.cash_settled)
        for key in ("priced", "estimates", "allocation"):
            if parts := getattr(self, key):
                data[key] = [part.to_json() for part in parts]
        if self.fees:
            data["fees"] = exact.write(self.fees, decimals)
        if self.round_up:
            data["round_up"] = True
        return data

    @classmethod
    def from_json(cls, data: object, path: str = "deliverable") -> "Deliverable":
        fields = Fields(data, path)
        result = cls(
            shares=nonzero(fields.by_symbol("shares", zero=True)),
            cash=fields.amount("cash"),
            in_lieu=nonzero(fields.by_symbol("in_lieu", zero=True)),
            cash_settled=nonzero(fields.by_symbol("cash_settled", zero=True)),
            priced=tuple(PricedFraction.read(Fields(*item)) for item in fields.items("priced")),
            round_up=fields.flag("round_up"),
            estimates=tuple(Estimate.read(Fields(*item)) for item in fields.items("estimates")),
            fees=fields.amount("fees"),
            allocation=Allocation.read_all(fields, "allocation"),
        )
        fields.finish()
        for name, fraction in result.in_lieu.items():
            if fraction > 1:
                text = Text("A fraction in lieu cannot be more than one share.")
                raise Refusal(f"{path}.in_lieu.{name}", text)
        priced = sum(part.cash for part in result.priced)
        if priced > result.cash + result.fees:
            raise Refusal(f"{path}.cash", Text("The cash must include that of priced fractions."))
        if priced + sum(part.cash for part in result.estimates) > result.cash + result.fees:
            raise Refusal(f"{path}.cash", Text("The cash must include the estimates."))
        if result.allocation:
            result.check_allocation(f"{path}.allocation")
        return result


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
