"""What a message says, in one shape for both standards, before any of it is interpreted.

Facts go by their ISO 15022 qualifiers (NEWO, XDTE), to which the XML reader maps its elements.
"""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Any

from adjustments.engine.text import Text

MAX_QUOTED = 200
# Fields, or elements of details and options, in one message. The network allows far fewer.
MAX_FIELDS = 5000

# Qualifiers of our own, for a rate or price that is a tax, a fee or a limit; for one that we have
# no use for and cannot vouch for; and for a sum paid on a whole holding.
INCIDENTAL, UNKNOWN_RATE, AMOUNT = "incidental", "unknown", "amount"
RATES = (
    *("NEWO", "ADEX", "RTUN", "GRSS", "OFFR", "PRPP", "NETT", "PROR", "CINL"),
    *(INCIDENTAL, UNKNOWN_RATE),
)


class Unreadable(Exception):
    """A file or a message is broken. ``cause`` names the line or the field."""

    def __init__(self, cause: Text, *, code: str = "invalid_input") -> None:
        super().__init__(str(cause))
        self.cause, self.code = cause, code


class Function(StrEnum):
    NEW = "new"
    REPLACEMENT = "replacement"
    REMINDER = "reminder"
    CANCELLATION = "cancellation"
    # It is about an event, and says nothing of its terms or of whether it goes ahead.
    INFORMATION = "information"


@dataclass(frozen=True)
class Source:
    """Where a value stands in the message, and how it is written there."""

    field: str
    line: int
    raw: str

    def error(self, cause: Text) -> Unreadable:
        return Unreadable(
            Text(
                "Line %(line)s, field %(field)s, “%(raw)s”: %(cause)s",
                line=str(self.line),
                field=self.field,
                raw=self.raw[:MAX_QUOTED],
                cause=cause,
            )
        )


@dataclass(frozen=True)
class Ratio:
    new: Decimal
    old: Decimal


@dataclass(frozen=True)
class Cash:
    """An amount for ``per`` shares. ``part`` is the tax category of one part of a payment."""

    amount: Decimal
    currency: str
    per: Decimal = Decimal(1)
    part: str = ""
    indicative: bool = False


class NoValue(StrEnum):
    UNKNOWN = "unknown"
    # A percentage of par, a premium, shares for an amount: sound, but not a figure per share.
    OTHER_FORM = "other_form"


Value = Ratio | Cash | date | str | NoValue


@dataclass(frozen=True)
class Fact:
    value: Value
    source: Source


@dataclass(frozen=True)
class Instrument:
    """A security. ``symbol`` is set only when Exdate itself wrote the message."""

    isin: str = ""
    cusip: str = ""
    ticker: str = ""
    other: str = ""
    name: str = ""
    symbol: str = ""
    source: Source | None = field(default=None, compare=False)

    @property
    def key(self) -> str:
        return self.symbol or self.isin or self.cusip or self.ticker or self.other

    def differs_from(self, other: "Instrument") -> bool:
        """Whether the identifiers show another security. Having none shows nothing."""
        for scheme in ("symbol", "isin", "cusip", "ticker", "other"):
            if getattr(self, scheme) and getattr(other, scheme):
                return bool(getattr(self, scheme) != getattr(other, scheme))
        for one, two in ((self, other), (other, self)):
            if one.cusip and one.cusip == two.isin[2:11]:
                return False
        return bool(self.key and other.key)


@dataclass
class Section:
    """The event's details, an option, or a movement of securities or cash within an option."""

    facts: dict[str, list[Fact]] = field(default_factory=dict)
    instrument: Instrument | None = None
    securities: list["Section"] = field(default_factory=list)
    cash: list["Section"] = field(default_factory=list)
    # Where a movement starts. Other sections have none.
    source: Source | None = None

    def add(self, qualifier: str, value: Value, source: Source) -> None:
        self.facts.setdefault(qualifier, []).append(Fact(value, source))

    def all(self, *qualifiers: str) -> list[Fact]:
        return [fact for qualifier in qualifiers for fact in self.facts.get(qualifier, [])]

    def code(self, qualifier: str) -> str:
        return next((str(fact.value) for fact in self.all(qualifier)), "")

    @property
    def is_debit(self) -> bool:
        return self.code("CRDB") == "DEBT"


@dataclass
class Message:
    standard: str
    function: Function
    code: str
    underlying: Instrument
    # The same for two copies of a message, whatever their envelope and layout.
    digest: str
    sender: str = ""
    message_reference: str = ""
    previous_reference: str = ""
    event_reference: str = ""
    official_reference: str = ""
    paged: bool = False
    mandatory: bool = False
    voluntary: bool = False
    # "unconfirmed" and "incomplete", as the sender rates its own news.
    doubts: list[str] = field(default_factory=list)
    # The references of the other events that it is linked to.
    links: list[str] = field(default_factory=list)
    # How many MT568 in its file added to its narrative.
    companions: int = 0
    details: Section = field(default_factory=Section)
    intermediate: Section = field(default_factory=Section)
    options: list[Section] = field(default_factory=list)
    narrative: list[str] = field(default_factory=list)
    # Terms for which the standard has no field, in a message that Exdate wrote.
    supplement: dict[str, Any] = field(default_factory=dict)
    supplement_source: Source | None = None


@dataclass(frozen=True)
class Piece:
    """One message cut out of a file: its text, and what it says or why it cannot be read."""

    text: str
    # Where the text starts in the file; 0 if it was lifted out of an envelope, line ends and all.
    line: int
    content: Message | Unreadable


def movement_source(name: str, line: int, move: Section) -> Source:
    what = move.instrument.key if move.instrument else ""
    said = [move.code("CRDB"), what, *(fact.source.raw for fact in move.all(AMOUNT))]
    return Source(name, line, " ".join(filter(None, said))[:MAX_QUOTED])


def misplaced(found: str, home: str) -> Text:
    if not home:
        return Text("this stands inside %(found)s, which must be closed first.", found=found)
    return Text("this must stand directly inside %(home)s.", home=home)


def too_long(line: int) -> Unreadable:
    cause = Text(
        "Line %(line)s: the message has more than %(limit)s fields.",
        line=str(line),
        limit=MAX_FIELDS,
    )
    return Unreadable(cause, code="too_large")


def checked_ratio(new: Decimal, old: Decimal, source: Source) -> Ratio:
    if not (new and old):
        raise source.error(Text("neither side of a ratio can be zero."))
    return Ratio(new, old)


def checked_date(year: str, month: str, day: str, source: Source) -> date:
    try:
        return date(int(year), int(month), int(day))
    except ValueError:
        raise source.error(Text("there is no such date.")) from None
