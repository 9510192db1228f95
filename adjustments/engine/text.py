"""Sentences that the engine writes without knowing the reader's language.

A :class:`Text` keeps its English template and its figures apart, so that a page or a notice can
translate the one and format the others.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import Any

from adjustments.engine import exact
from adjustments.engine.money import decimals_of


@dataclass(frozen=True)
class Money:
    amount: Fraction
    currency: str

    def __str__(self) -> str:
        return f"{exact.shown(self.amount, decimals_of(self.currency))} {self.currency}"


class Text:
    """A ``%(name)s`` template with its values: strings, numbers, money, dates or texts."""

    def __init__(self, template: str, /, **values: Any) -> None:
        self.template, self.values = template, values

    def render(
        self,
        translate: Callable[[str], str] = str,
        number: Callable[[Fraction], str] = exact.shown,
        money: Callable[[Money], str] = str,
        day: Callable[[date], str] = date.isoformat,
    ) -> str:
        def show(value: Any) -> str:
            if isinstance(value, Text):
                return value.render(translate, number, money, day)
            if isinstance(value, date):
                return day(value)
            if isinstance(value, Money):
                return money(value)
            return number(Fraction(value)) if isinstance(value, int | Fraction) else str(value)

        return translate(self.template) % {name: show(v) for name, v in self.values.items()}

    def to_json(self) -> dict[str, Any]:
        """A form to store, which can still be read in any language."""

        def stored(value: Any) -> Any:
            if isinstance(value, Text):
                return value.to_json()
            if isinstance(value, Money):
                return {"amount": exact.write(value.amount), "currency": value.currency}
            if isinstance(value, int | Fraction):
                return {"number": exact.write(Fraction(value))}
            if isinstance(value, date):
                return {"date": value.isoformat()}
            return str(value)

        return {"template": self.template, "values": {k: stored(v) for k, v in self.values.items()}}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Text":
        def loaded(value: Any) -> Any:
            if isinstance(value, str):
                return value
            if "template" in value:
                return cls.from_json(value)
            if "amount" in value:
                return Money(Fraction(value["amount"]), value["currency"])
            if "date" in value:
                return date.fromisoformat(value["date"])
            return Fraction(value["number"])

        return cls(data["template"], **{k: loaded(v) for k, v in data["values"].items()})

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return f"Text({self.render()!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Text) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(self.template)


def joined(parts: list[Any], separator: str = " + ") -> Text:
    """The parts in a row, with a separator that needs no translation."""
    values = {f"p{index}": part for index, part in enumerate(parts)}
    return formula(separator.join(f"%({name})s" for name in values) or "0", **values)


def formula(template: str, /, **values: Any) -> Text:
    """A text of symbols only, which the catalogue of translations leaves out."""
    return Text(template, **values)
