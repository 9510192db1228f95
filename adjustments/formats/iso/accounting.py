"""Every movement and rate of the chosen option is used in a term, or else named to a person.

It runs after the terms are read, and knows nothing of event codes: whatever a reader of terms did
not take up is found here.
"""

from collections.abc import Iterator
from fractions import Fraction

from adjustments.engine.text import Text, joined
from adjustments.formats.iso.message import (
    AMOUNT,
    INCIDENTAL,
    RATES,
    Cash,
    Fact,
    Message,
    NoValue,
    Ratio,
    Section,
    Source,
)
from adjustments.formats.iso.proceeds import Proceeds, open_options
from adjustments.formats.iso.reading import Reading, quotient, worth

# What a message can leave open and still have all its terms.
NOT_TERMS = {"effective_date", "decision"}
_ASIDE = (INCIDENTAL, "CINL", "NETT")
_PAYING = ("CASH", "SECU", "CASE", "EXER")
_MOST_NAMED = 20


def account(proceeds: Proceeds, reading: Reading) -> None:
    message, option = proceeds.message, proceeds.option
    taken, aside = reading.taken(), list(reading.incidental)
    levels = [option, *option.securities, *option.cash, message.details, message.intermediate]
    used = {
        (qualifier, worth(fact.value))
        for level in levels
        for qualifier, fact in _rates(level)
        if id(fact.source) in taken and isinstance(fact.value, Ratio)
    }
    # Where a term is missing anyway, what states no figure is no further news.
    lacking = (
        set(reading.missing) - NOT_TERMS - ({"special", "amount"} if reading.dividend else set())
    )
    for level in levels:
        is_move = level.source is not None
        left = [(name, fact) for name, fact in _rates(level) if id(fact.source) not in taken]
        is_taken = not is_move or id(level.source) in taken
        for qualifier, fact in left:
            if (
                isinstance(fact.value, Ratio)
                and (qualifier, worth(fact.value)) in used
                and is_taken
            ):
                continue  # the same ratio, said again
            if _is_incidental(qualifier, fact, level, proceeds) or (lacking and not _states(fact)):
                aside.append(fact.source)
            else:
                reading.unread.append(fact.source)
        if level.source and not is_taken:
            is_idle = _is_idle(level, proceeds) or (
                lacking and not any(_states(f) for _, f in left)
            )
            (aside if is_idle else reading.unread).append(level.source)
    if reading.harmless:
        reading.unread += _other_securities(proceeds)
    _tell(reading, aside, needs_more=bool(lacking or reading.dividend))
    for level in levels:
        for _qualifier, fact in _rates(level):
            if isinstance(fact.value, Ratio) and id(fact.source) in taken:
                _check_decimals(fact.value, fact.source, reading)


def _others(proceeds: Proceeds) -> list[Section]:
    return [option for option in open_options(proceeds.message) if option is not proceeds.option]


def _other_securities(proceeds: Proceeds) -> list[Source]:
    """An event is not harmless if a holder may choose another security, or must take shares."""
    share = proceeds.message.underlying
    is_forced = "default_option" in proceeds.reading.missing and all(
        option.securities and option.code("CAOP") != "SECU" for option in _others(proceeds)
    )
    moves = (move for option in _others(proceeds) for move in option.securities)
    return [
        move.source
        for move in moves
        if move.source and (is_forced or (move.instrument and move.instrument.differs_from(share)))
    ]


def _rates(level: Section) -> Iterator[tuple[str, Fact]]:
    return ((qualifier, fact) for qualifier in RATES for fact in level.all(qualifier))


def _states(fact: Fact) -> bool:
    return fact.value is not NoValue.UNKNOWN


def _is_nil(fact: Fact) -> bool:
    return isinstance(fact.value, Cash) and not fact.value.amount


def _is_incidental(qualifier: str, fact: Fact, level: Section, proceeds: Proceeds) -> bool:
    """A tax, a fee, a price for fractions, or a figure that is about another option."""
    message: Message = proceeds.message
    is_fee = level.is_debit and level in proceeds.option.cash and qualifier != "PRPP"
    is_elsewhere = level is message.details and any(
        other.securities or other.cash or other.code("CAOP") in _PAYING
        for other in _others(proceeds)
    )
    return qualifier in _ASIDE or _is_nil(fact) or is_fee or is_elsewhere


def _is_idle(move: Section, proceeds: Proceeds) -> bool:
    """Cash that states nothing for each share, as when it is only for fractions or is a fee."""
    option = proceeds.option
    if not any(move is each for each in option.cash):
        return False
    if move.is_debit:
        return not move.all("PRPP")
    rates = [fact for name, fact in _rates(move) if name not in (INCIDENTAL, "CINL")]
    if rates:
        return all(map(_is_nil, rates))
    for_fractions = any(level.all("CINL") for level in (option, move, *option.securities))
    return for_fractions or bool(option.securities and not move.all(AMOUNT))


def _listed(sources: list[Source]) -> Text:
    named = [
        Text("%(field)s (“%(raw)s”, line %(line)s)", field=s.field, raw=s.raw, line=str(s.line))
        for s in sources
    ]
    return joined(named, "; ")


def unread_note(sources: list[Source]) -> Text:
    return Text(
        "Stated in the message, but in none of the terms: %(items)s.", items=_listed(sources)
    )


def _tell(reading: Reading, aside: list[Source], *, needs_more: bool) -> None:
    for sources in (reading.unread, aside):
        sources.sort(key=lambda source: source.line)
    for first in range(0, len(reading.unread), _MOST_NAMED):
        reading.note(unread_note(reading.unread[first : first + _MOST_NAMED]))
    for first in range(0, len(aside), _MOST_NAMED):
        items = _listed(aside[first : first + _MOST_NAMED])
        reading.note(Text("Also in the message, and not used: %(items)s.", items=items))
    if reading.unread and not needs_more:
        reading.need("unread")


def _check_decimals(ratio: Ratio, source: Source, reading: Reading) -> None:
    """0.333333 for 1 may be a third, cut to fit its field. It is still taken as it is written."""
    places = max(-int(side.normalize().as_tuple().exponent) for side in (ratio.new, ratio.old))
    if places < 2:
        return
    value = quotient(ratio)
    # Among few decimals, only the plainest fractions are more than a coincidence.
    plainest = {2: 3, 3: 9, 4: 30}.get(places, 100)
    guesses = [value.limit_denominator(plainest)]
    if places > 4 and value < 1:
        guesses.append(Fraction(1, round(1 / value)))
    for guess in guesses:
        recurs = 10**places % guess.denominator != 0
        off = min(abs(guess - value), abs(1 / guess - 1 / value)) if guess else 1
        if recurs and 0 < off < Fraction(1, 10**places):
            reading.note(
                Text(
                    "The ratio in %(field)s (“%(raw)s”) looks like a fraction cut short. Is "
                    "%(new)s for %(old)s meant?",
                    field=source.field,
                    raw=source.raw,
                    new=str(guess.numerator),
                    old=str(guess.denominator),
                )
            )
            return
