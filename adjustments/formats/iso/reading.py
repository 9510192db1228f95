"""The terms found in a message, each with its source, and what is still needed."""

from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from typing import Any, TypeVar

from adjustments.engine import exact
from adjustments.engine.text import Text
from adjustments.formats.iso.message import Cash, Fact, Instrument, NoValue, Ratio, Source

T = TypeVar("T", Ratio, Cash, date)


@dataclass
class Reading:
    """``event`` is None if the message adjusts nothing. ``sources`` goes by dotted term name."""

    event: dict[str, Any] | None = None
    effective_date: date | None = None
    missing: list[str] = field(default_factory=list)
    sources: dict[str, list[Source]] = field(default_factory=dict)
    notes: list[Text] = field(default_factory=list)
    # The other securities that the terms name, by the key that they go by there.
    instruments: dict[str, Instrument] = field(default_factory=dict)
    # The underlying's identifiers after the event, where they change.
    successor: Instrument | None = None
    # A dividend's amount, held back because the message does not say that it is special.
    dividend: str = ""

    def put(self, name: str, value: str, *sources: Source | None, key: str = "") -> None:
        assert self.event is not None
        if key:
            self.event.setdefault(name, {})[key] = value
        else:
            self.event[name] = value
        self.sources[f"{name}.{key}" if key else name] = [s for s in sources if s]

    def need(self, *names: str) -> None:
        self.missing += [name for name in names if name not in self.missing]

    def note(self, text: Text) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def adjusts_nothing(self, why: Text) -> None:
        """The reason is the first note."""
        self.event = None
        self.notes.insert(0, why)

    def agreed(self, facts: list[Fact], kind: type[T]) -> tuple[T, Source] | None:
        """The value that the facts state. If they state two, neither is taken."""
        stated = [(fact.value, fact.source) for fact in facts if isinstance(fact.value, kind)]
        for value, source in stated[1:]:
            if _worth(value) != _worth(stated[0][0]):
                self.contradiction(stated[0][1], source)
                return None
        if stated:
            return stated[0]
        for fact in facts:
            if fact.value is NoValue.OTHER_FORM:
                self.note(
                    Text(
                        "%(field)s (“%(raw)s”) is not a figure per share, so it was not used.",
                        field=fact.source.field,
                        raw=fact.source.raw,
                    )
                )
        return None

    def contradiction(self, first: Source, second: Source) -> None:
        self.note(
            Text(
                "Lines %(first)s and %(second)s give different values, so neither was used.",
                first=str(first.line),
                second=str(second.line),
            )
        )


def quotient(ratio: Ratio) -> Fraction:
    return Fraction(ratio.new) / Fraction(ratio.old)


def per_share(cash: Cash) -> Fraction:
    return Fraction(cash.amount) / Fraction(cash.per)


def written(cash: Cash) -> str:
    """The amount for one share, with the decimals that the message gave it."""
    return f"{cash.amount:f}" if cash.per == 1 else exact.write(per_share(cash))


def _worth(value: Ratio | Cash | date) -> object:
    if isinstance(value, Ratio):
        return quotient(value)
    return (per_share(value), value.currency) if isinstance(value, Cash) else value
