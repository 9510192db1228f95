"""What a holder gets under a message's default option: securities, and cash per share."""

from dataclasses import dataclass, replace
from fractions import Fraction

from adjustments.engine.text import Text
from adjustments.formats.iso.cash import Tally, Unsettled
from adjustments.formats.iso.message import (
    Cash,
    Fact,
    Instrument,
    Message,
    Ratio,
    Section,
    Source,
)
from adjustments.formats.iso.reading import Payment, Reading, quotient, worth


@dataclass(frozen=True)
class Credit:
    """A security received. NEWO ``replaces`` the old shares; ADEX comes on top of them."""

    instrument: Instrument
    is_underlying: bool
    ratio: Ratio | None = None
    replaces: bool = False
    source: Source | None = None
    move: Source | None = None

    @property
    def holding(self) -> tuple[Fraction, Fraction]:
        """Shares after, for shares before, were this the underlying."""
        assert self.ratio is not None
        new, old = Fraction(self.ratio.new), Fraction(self.ratio.old)
        return (new if self.replaces else new + old), old


def open_options(message: Message) -> list[Section]:
    return [option for option in message.options if option.code("OSTA") not in ("CANC", "INTV")]


def default_option(message: Message, reading: Reading) -> Section:
    """The option of a holder who does nothing; an empty one if the message does not say."""
    options = open_options(message)
    for option in message.options:
        if option.code("DFLT") == "Y" and not any(option is other for other in options):
            reading.note(
                Text(
                    "The default option, number %(number)s, is withdrawn. Check what a holder who "
                    "does nothing gets.",
                    number=option.code("CAON"),
                )
            )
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
        return bool(self.surrendered)

    @property
    def surrendered(self) -> list[Source]:
        """The movements that take the underlying away."""
        moves = (move for move in self.option.securities if move.is_debit)
        return [move.source for move in moves if move.source and self._is_underlying(move)]

    @property
    def cash_received(self) -> list[Section]:
        return [move for move in self.option.cash if not move.is_debit]

    def _is_underlying(self, move: Section) -> bool:
        return not (move.instrument and move.instrument.differs_from(self.message.underlying))

    def credits(self) -> list[Credit]:
        moves = [move for move in self.option.securities if not move.is_debit]
        if len(moves) > 1:
            return [self._credit(move, [move], move) for move in moves]
        # With one security received, a ratio anywhere in the option can only be about that one.
        shared = self._shared_unless("CASH", moves)
        levels = [*self.option.securities, *shared]
        named = next((s for s in (*moves, *shared) if s.instrument), Section())
        own = moves and moves[0].all("NEWO", "ADEX")
        credit = self._credit(named, moves if own else levels, moves[0] if moves else named)
        stated = any(level.all("NEWO", "ADEX") for level in levels)
        return [credit] if moves or stated or named.instrument else []

    def _credit(self, named: Section, levels: list[Section], move: Section) -> Credit:
        bare = Credit(
            named.instrument or Instrument(), self._is_underlying(named), move=move.source
        )
        found = []
        for qualifier in ("NEWO", "ADEX"):
            facts = [fact for level in levels for fact in level.all(qualifier)]
            if stated := self.reading.agreed(facts, Ratio):
                ratio, source = stated
                self.reading.also(source, move.source)
                found.append(
                    replace(bare, ratio=ratio, replaces=qualifier == "NEWO", source=source)
                )
        if len(found) == 2:
            newo, adex = found
            assert newo.ratio and adex.ratio and newo.source and adex.source  # noqa: PT018
            if quotient(newo.ratio) != quotient(adex.ratio) + 1:
                self.reading.contradiction(newo.source, adex.source)
                return bare
            self.reading.also(newo.source, adex.source)
        return found[0] if found else bare

    def _levels(self, qualifier: str) -> tuple[list[Section], list[Section]]:
        """The cash movements that may state it, and the other sections that may."""
        if qualifier == "PRPP":
            paid = [move for move in self.option.cash if move.is_debit]
            return paid, [*self.cash_received, *self.option.securities, *self.shared]
        shared = self.shared
        if qualifier != "DIVI" and self.message.code not in ("DVCA", "CAPD"):
            shared = self._shared_unless("SECU", self.cash_received)
        return self.cash_received, [*self.option.securities, *shared]

    def facts(self, *qualifiers: str) -> list[Fact]:
        moves, others = self._levels(qualifiers[0])
        return [fact for level in (*moves, *others) for fact in level.all(*qualifiers)]

    def payment(self, *qualifiers: str) -> Payment | None:
        """Cash per share, from the first of the qualifiers that gives an amount."""
        for qualifier in qualifiers:
            tally = Tally(qualifier, self.option.code("OPTN"), self.reading)
            try:
                payment = tally.total(*self._levels(qualifier))
            except Unsettled:
                return None
            if payment and (further := self._further_payment(qualifier, qualifiers)):
                self.reading.contradiction(payment.sources[0], further)
                return None
            if payment:
                self._echo(payment, qualifiers)
                return payment
            self.reading.note_other_forms(self.facts(qualifier))
        if "GRSS" in qualifiers and self.facts("NETT"):
            self.reading.note(Text("A net rate is given, but an adjustment needs the gross one."))
        return None

    def _echo(self, payment: Payment, qualifiers: tuple[str, ...]) -> None:
        """An offer price and a gross rate of the same amount are one payment."""
        for fact in self.facts(*qualifiers):
            if isinstance(fact.value, Cash) and worth(fact.value) == (
                payment.value,
                payment.currency,
            ):
                self.reading.also(payment.sources[0], fact.source)

    def _further_payment(self, used: str, qualifiers: tuple[str, ...]) -> Source | None:
        """A second cash movement that the amount leaves out: unknown, or stated another way."""
        moves = self._levels(used)[0]
        left_out = [
            move for move in moves if not any(isinstance(f.value, Cash) for f in move.all(used))
        ]
        if len(left_out) == len(moves):
            return None
        facts = (fact for move in left_out for fact in move.all(*qualifiers))
        return next((fact.source for fact in facts if getattr(fact.value, "amount", True)), None)
