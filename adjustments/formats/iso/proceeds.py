"""What a holder gets under a message's default option: securities, and cash per share."""

from dataclasses import dataclass, replace
from fractions import Fraction

from adjustments.engine import exact
from adjustments.engine.text import Text
from adjustments.formats.iso.message import (
    Cash,
    Fact,
    Instrument,
    Message,
    Ratio,
    Section,
    Source,
)
from adjustments.formats.iso.reading import Reading, per_share, quotient, written


@dataclass(frozen=True)
class Credit:
    """A security received. NEWO ``replaces`` the old shares; ADEX comes on top of them."""

    instrument: Instrument
    is_underlying: bool
    ratio: Ratio | None = None
    replaces: bool = False
    source: Source | None = None

    @property
    def holding(self) -> tuple[Fraction, Fraction]:
        """Shares after, for shares before, were this the underlying."""
        assert self.ratio is not None
        new, old = Fraction(self.ratio.new), Fraction(self.ratio.old)
        return (new if self.replaces else new + old), old


@dataclass(frozen=True)
class Payment:
    amount: str
    currency: str
    sources: list[Source]
    is_nil: bool


def open_options(message: Message) -> list[Section]:
    return [option for option in message.options if option.code("OSTA") not in ("CANC", "INTV")]


def default_option(message: Message, reading: Reading) -> Section:
    """The option of a holder who does nothing; an empty one if the message does not say."""
    options = open_options(message)
    if len(options) < 2:
        return options[0] if options else Section()
    defaults = [option for option in options if option.code("DFLT") == "Y"]
    if len(defaults) != 1:
        reading.need("default_option")
        reading.note(Text("The message has several options, and does not mark one as the default."))
        return Section()
    reading.note(
        Text(
            "Of %(count)s options, the default was taken: number %(number)s, %(type)s.",
            count=str(len(options)),
            number=defaults[0].code("CAON"),
            type=defaults[0].code("CAOP"),
        )
    )
    return defaults[0]


class Proceeds:
    """Looks for a term in a movement, its option and the event's details: usage has varied."""

    def __init__(self, message: Message, option: Section, reading: Reading) -> None:
        self.message, self.option, self.reading = message, option, reading
        self.shared = [option, message.details]

    def _shared_unless(self, choice: str, moves: list[Section]) -> list[Section]:
        """Among several options, the event's cash is not for one of shares, nor the reverse."""
        elsewhere = len(open_options(self.message)) > 1 and self.option.code("CAOP") == choice
        return [self.option] if elsewhere and not moves else self.shared

    @property
    def takes_underlying(self) -> bool:
        return any(move.is_debit and self._is_underlying(move) for move in self.option.securities)

    @property
    def cash_received(self) -> list[Section]:
        return [move for move in self.option.cash if not move.is_debit]

    def _is_underlying(self, move: Section) -> bool:
        return not (move.instrument and move.instrument.differs_from(self.message.underlying))

    def credits(self) -> list[Credit]:
        moves = [move for move in self.option.securities if not move.is_debit]
        if len(moves) > 1:
            return [self._credit(move, [move]) for move in moves]
        # With one security received, a ratio anywhere in the option can only be about that one.
        shared = self._shared_unless("CASH", moves)
        levels = [*self.option.securities, *shared]
        named = next((s for s in (*moves, *shared) if s.instrument), Section())
        credit = self._credit(named, moves if moves and moves[0].all("NEWO", "ADEX") else levels)
        stated = any(level.all("NEWO", "ADEX") for level in levels)
        return [credit] if moves or stated or named.instrument else []

    def _credit(self, named: Section, levels: list[Section]) -> Credit:
        bare = Credit(named.instrument or Instrument(), self._is_underlying(named))
        found = []
        for qualifier in ("NEWO", "ADEX"):
            facts = [fact for level in levels for fact in level.all(qualifier)]
            if stated := self.reading.agreed(facts, Ratio):
                ratio, source = stated
                found.append(
                    replace(bare, ratio=ratio, replaces=qualifier == "NEWO", source=source)
                )
        if len(found) == 2:
            newo, adex = found
            assert newo.ratio and adex.ratio and newo.source and adex.source  # noqa: PT018
            if quotient(newo.ratio) != quotient(adex.ratio) + 1:
                self.reading.contradiction(newo.source, adex.source)
                return bare
        return found[0] if found else bare

    def facts(self, *qualifiers: str) -> list[list[Fact]]:
        """The facts of each section that has any. A price paid may stand in any movement."""
        moves, shared = [*self.option.cash, *self.option.securities], self.shared
        if "PRPP" not in qualifiers:
            moves = self.cash_received + self.option.securities
        if self.message.code not in ("DVCA", "CAPD") and "PRPP" not in qualifiers:
            shared = self._shared_unless("SECU", self.cash_received)
        return [found for level in (*moves, *shared) if (found := level.all(*qualifiers))]

    def payment(self, *qualifiers: str) -> Payment | None:
        """Cash per share, from the first of the qualifiers that gives an amount."""
        for qualifier in qualifiers:
            totals = self._totals(qualifier)
            if stated := self.reading.agreed([fact for fact, _ in totals], Cash):
                cash, first = stated
                if further := self._further_payment(qualifier, qualifiers):
                    self.reading.contradiction(first, further)
                    return None
                sources = next(parts for fact, parts in totals if fact.source is first)
                if cash.indicative:
                    self.reading.note(
                        Text("The sender marks %(field)s as indicative.", field=first.field)
                    )
                return Payment(written(cash), cash.currency, sources, not cash.amount)
            if any(isinstance(fact.value, Cash) for fact, _ in totals):
                return None
        if "GRSS" in qualifiers and self.facts("NETT"):
            self.reading.note(Text("A net rate is given, but an adjustment needs the gross one."))
        return None

    def _further_payment(self, used: str, qualifiers: tuple[str, ...]) -> Source | None:
        """A second cash movement that the amount leaves out: unknown, or stated another way."""
        left_out = [
            move
            for move in self.cash_received
            if not any(isinstance(fact.value, Cash) for fact in move.all(used))
        ]
        if len(left_out) == len(self.cash_received):
            return None
        facts = (fact for move in left_out for fact in move.all(*qualifiers))
        return next((fact.source for fact in facts if getattr(fact.value, "amount", True)), None)

    def _totals(self, qualifier: str) -> list[tuple[Fact, list[Source]]]:
        """Each statement of the whole amount. Parts by tax category count as their sum."""
        facts = [fact for level in self.facts(qualifier) for fact in level]
        currency = self.option.code("OPTN")
        if any(isinstance(f.value, Cash) and f.value.currency == currency for f in facts):
            facts = [f for f in facts if getattr(f.value, "currency", currency) == currency]
        parts = [(f.value, f.source) for f in facts if isinstance(f.value, Cash) and f.value.part]
        wholes = [f for f in facts if not (isinstance(f.value, Cash) and f.value.part)]
        if not parts or any(isinstance(fact.value, Cash) for fact in wholes):
            return [(fact, [fact.source]) for fact in wholes]
        by_part: dict[str, tuple[Cash, Source]] = {}
        for cash, source in parts:
            other, where = by_part.setdefault(cash.part, (cash, source))
            if cash.currency != parts[0][0].currency or per_share(cash) != per_share(other):
                self.reading.contradiction(where if where is not source else parts[0][1], source)
                return []
        unstated = {id(fact) for fact in wholes}
        if any(
            len(level) > 1 and unstated & set(map(id, level)) for level in self.facts(qualifier)
        ):
            # One of the parts is still unknown, so the others are not the whole.
            return []
        total = exact.to_decimal(sum((per_share(c) for c, _ in by_part.values()), Fraction(0)))
        whole = replace(parts[0][0], amount=total, indicative=any(c.indicative for c, _ in parts))
        return [(Fact(whole, parts[0][1]), [source for _, source in by_part.values()])]
