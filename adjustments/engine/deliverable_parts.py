"""What a deliverable remembers beside its shares and cash: where cash came from, how it settles."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

from adjustments.engine import exact
from adjustments.engine.fields import Fields
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text


@dataclass(frozen=True)
class PricedFraction:
    """A fraction that has become fixed cash, kept for rounding cash on exercise by position."""

    security: str
    fraction: Fraction
    price: Fraction
    # Those of the currency.
    decimals: int = 2

    @property
    def cash(self) -> Fraction:
        return exact.to_places(self.fraction * self.price, self.decimals)

    def to_json(self) -> dict[str, Any]:
        return {
            "security": self.security,
            "fraction": exact.write(self.fraction),
            "price": exact.write(self.price, self.decimals),
            **({"decimals": str(self.decimals)} if self.decimals != 2 else {}),
        }

    @classmethod
    def read(cls, item: Fields) -> Self:
        price = item.number("price", zero=True)
        decimals = item.whole("decimals", most=4) if item.has("decimals") else 2
        result = cls(item.symbol("security"), item.number("fraction"), price, decimals)
        item.finish()
        return result


@dataclass(frozen=True)
class Estimate:
    """Cash that is not final: ``per_share`` on so many ``shares``, which gave ``cash``."""

    security: str
    shares: Fraction
    per_share: Fraction
    cash: Fraction

    def to_json(self) -> dict[str, Any]:
        return {
            "security": self.security,
            "shares": exact.write(self.shares),
            "per_share": exact.write(self.per_share, 2),
            "cash": exact.write(self.cash, 2),
        }

    @classmethod
    def read(cls, item: Fields) -> Self:
        shares, each = item.number("shares"), item.number("per_share", zero=True)
        cash = item.amount("cash") if item.has("cash") else exact.to_places(shares * each, 2)
        result = cls(item.symbol("security"), shares, each, cash)
        item.finish()
        return result


@dataclass(frozen=True)
class Allocation:
    """The percentage of the strike amount that settles with one part: a security, or ``cash``."""

    part: str
    percent: Fraction
    late: bool = False

    def to_json(self) -> dict[str, Any]:
        return {"part": self.part, "percent": exact.write(self.percent), "late": self.late}

    @classmethod
    def read_all(cls, fields: Fields, key: str) -> tuple[Self, ...]:
        return cls.read_rows([Fields(*pair) for pair in fields.items(key)], fields.at(key))

    @classmethod
    def read_rows(cls, rows: list[Fields], path: str) -> tuple[Self, ...]:
        parts: dict[str, Self] = {}
        for item in rows:
            part = cls(item.symbol("part"), item.number("percent", zero=True), item.flag("late"))
            item.finish()
            if parts.setdefault(part.part, part) is not part:
                raise Refusal(item.at("part"), Text("This part is given twice."))
        if parts and (total := sum(part.percent for part in parts.values())) != 100:
            text = Text("The percentages must add up to 100, not %(total)s.", total=total)
            raise Refusal(path, text)
        return tuple(parts.values())
