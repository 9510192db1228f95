"""The terms of a rights issue, whether it is announced as one event or as two."""

from fractions import Fraction

from adjustments.engine import exact
from adjustments.engine.text import Text
from adjustments.formats.iso.message import Instrument, Ratio, Section
from adjustments.formats.iso.proceeds import Credit, Proceeds
from adjustments.formats.iso.reading import Reading, quotient
from adjustments.formats.iso.summary import identifiers

ONE_FOR_ONE = Text("The ratio is of rights to shares. Check that one right buys one new share.")


def issue(proceeds: Proceeds, reading: Reading) -> None:
    reading.put("kind", "rights")
    message = proceeds.message
    credits = proceeds.credits()
    credit = credits[0] if len(credits) == 1 else Credit(Instrument(), True)
    levels = (message.intermediate, *proceeds.shared)
    allotted = reading.agreed([fact for level in levels for fact in level.all("RTUN")], Ratio)
    rights = message.intermediate.instrument
    exercise = message.code == "RHTS" or proceeds.option.code("CAOP") == "EXER"
    if not exercise:
        rights = rights if credit.is_underlying else credit.instrument
        allotted = (credit.ratio, credit.source) if credit.ratio and credit.source else allotted
        if allotted:
            credit = Credit(credit.instrument, False, allotted[0], False, allotted[1])
            reading.note(ONE_FOR_ONE)
    elif not credit.is_underlying:
        reading.need("decision")
        reading.note(Text("The rights buy another security than the one that they are given on."))
    if exercise:
        given_up = [move for move in proceeds.option.securities if move.is_debit]
        reading.use(*(move.source for move in given_up if not _is_the_share(move, proceeds)))
    if credit.ratio and (allotted or not credit.replaces):
        # NEWO counts new shares for rights given up; ADEX counts them for shares held.
        scale = allotted[0] if allotted and credit.replaces else None
        new, held = Fraction(credit.ratio.new), Fraction(credit.ratio.old)
        if scale:
            new, held = new * Fraction(scale.new), held * Fraction(scale.old)
        sources = (credit.source, allotted[1] if allotted and scale else None)
        reading.put("new", exact.write(new), *sources)
        reading.put("held", exact.write(held), *sources)
    else:
        reading.need("new", "held")
    if payment := proceeds.payment("PRPP"):
        reading.put_payment("subscription_price", payment)
    else:
        reading.need("subscription_price")
    if rights and rights.key and rights.differs_from(message.underlying):
        reading.put_instrument("security", rights)
    if allotted:
        reading.put("rights_per_share", exact.write(quotient(allotted[0])), allotted[1])
    if (purpose := message.details.code("RHDI")) not in ("", "EXRI"):
        reading.note(
            Text("These rights are for a %(code)s event, not a subscription.", code=purpose)
        )


def _is_the_share(move: Section, proceeds: Proceeds) -> bool:
    named = move.instrument
    return bool(named and named.key and not named.differs_from(proceeds.message.underlying))


def exercise(proceeds: Proceeds, reading: Reading) -> None:
    """EXRI, whose underlying is the right: so many new shares for so many rights, at a price."""
    credits = proceeds.credits()
    if len(credits) == 1 and (ratio := credits[0].ratio):
        reading.put("new", exact.write(Fraction(ratio.new)), credits[0].source)
        reading.put("held", exact.write(Fraction(ratio.old)), credits[0].source)
        reading.use(*proceeds.surrendered)
    if payment := proceeds.payment("PRPP"):
        reading.put_payment("subscription_price", payment)
    reading.exercise = {
        "terms": reading.event,
        "share": identifiers(credits[0].instrument) if len(credits) == 1 else {},
    }
    reading.for_staff(
        Text("It gives the terms of exercise of rights whose distribution has not been announced.")
    )
