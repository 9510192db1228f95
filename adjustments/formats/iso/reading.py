"""The terms found in a message, each with its source, and what is still needed."""

from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from typing import Any, TypeVar

from adjustments.engine.text import Text
from adjustments.formats.iso.message import Cash, Fact, Instrument, NoValue, Ratio, Source

T = TypeVar("T", Ratio, Cash, date)


@dataclass(frozen=True)
class Payment:
    value: Fraction
    # With the decimals that the message gave it.
    amount: str
    currency: str
    sources: list[Source]
    # Whether it is made of parts by tax category, of which a message may give only some.
    in_parts: bool = False

    @property
    def is_nil(self) -> bool:
        return not self.value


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
    # With no event: whether that is because the message is known to leave contracts alone.
    harmless: bool = False
    # The terms on which rights buy shares, in the second message of a two-event rights issue.
    exercise: dict[str, Any] | None = None
    # The movements and rates that are in no term: those that may matter, and those that do not.
    unread: list[Source] = field(default_factory=list)
    incidental: list[Source] = field(default_factory=list)
    # Fields are told apart by identity, since two in one line of XML can be equal.
    _used: list[Source] = field(default_factory=list)
    _echoes: list[tuple[Source, Source]] = field(default_factory=list)

    def use(self, *sources: Source | None) -> None:
        """These are dealt with, although no term has them for its source."""
        self._used += filter(None, sources)

    def also(self, source: Source | None, *others: Source | None) -> None:
        """The others say the same as the source, and are dealt with if it is."""
        self._echoes += [(source, other) for other in others if source and other]

    def taken(self) -> set[int]:
        """The ``id`` of each field that is dealt with."""
        found = {id(s) for sources in (self._used, *self.sources.values()) for s in sources}
        while more := {id(b) for a, b in self._echoes if id(a) in found} - found:
            found |= more
        return found

    def put(self, name: str, value: str, *sources: Source | None, key: str = "") -> None:
        assert self.event is not None
        if key:
            self.event.setdefault(name, {})[key] = value
        else:
            self.event[name] = value
        self.sources[f"{name}.{key}" if key else name] = [s for s in sources if s]

    def put_payment(self, name: str, payment: Payment) -> None:
        self.put(name, payment.amount, *payment.sources)
        if payment.currency:
            self.put("currency", payment.currency, payment.sources[0])

    def put_instrument(self, name: str, instrument: Instrument) -> None:
        self.put(name, instrument.key, instrument.source)
        self.instruments[instrument.key] = instrument

    def need(self, *names: str) -> None:
        self.missing += [name for name in names if name not in self.missing]

    def note(self, text: Text) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def adjusts_nothing(self, why: Text) -> None:
        self.for_staff(why)
        self.harmless = True

    def for_staff(self, why: Text) -> None:
        """There are no terms, but contracts may be touched. The reason is the first note."""
        self.event = None
        self.notes.insert(0, why)

    def agreed(self, facts: list[Fact], kind: type[T]) -> tuple[T, Source] | None:
        """The value that the facts state. If they state two, neither is taken."""
        stated = [(fact.value, fact.source) for fact in facts if isinstance(fact.value, kind)]
        for value, source in stated[1:]:
            if worth(value) != worth(stated[0][0]):
                self.contradiction(stated[0][1], source)
                return None
        if stated:
            self.also(stated[0][1], *(source for _, source in stated))
            return stated[0]
        self.note_other_forms(facts)
        return None

    def note_other_forms(self, facts: list[Fact]) -> None:
        for fact in facts:
            if fact.value is NoValue.OTHER_FORM:
                self.note(
                    Text(
                        "%(field)s (“%(raw)s”) is not a figure per share, so it was not used.",
                        field=fact.source.field,
                        raw=fact.source.raw,
                    )
                )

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


def worth(value: Ratio | Cash | date) -> object:
    if isinstance(value, Ratio):
        return quotient(value)
    return (per_share(value), value.currency) if isinstance(value, Cash) else value
