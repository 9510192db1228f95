"""How the terms of each kind of event follow from what a holder gets."""

from collections.abc import Callable
from fractions import Fraction

from adjustments.engine import exact
from adjustments.engine.text import Text
from adjustments.formats.iso.message import Instrument, Ratio
from adjustments.formats.iso.proceeds import (
    Credit,
    Payment,
    Proceeds,
)
from adjustments.formats.iso.reading import Reading, quotient

_SPECIAL, _ORDINARY = {"SPEC", "SPRE"}, {"REGR", "INTE", "FINL"}


def _put_pair(reading: Reading, below: str, pair: tuple[Fraction, Fraction], of: Credit) -> None:
    reading.put("new", exact.write(pair[0]), of.source)
    reading.put(below, exact.write(pair[1]), of.source)


def _put_payment(reading: Reading, name: str, payment: Payment) -> None:
    reading.put(name, payment.amount, *payment.sources)
    if payment.currency:
        reading.put("currency", payment.currency, payment.sources[0])


def _put_instrument(reading: Reading, name: str, instrument: Instrument) -> None:
    reading.put(name, instrument.key, instrument.source)
    reading.instruments[instrument.key] = instrument


def _put_securities(proceeds: Proceeds, reading: Reading, credits: list[Credit]) -> None:
    totals: dict[str, Fraction] = {}
    for credit in credits:
        key = credit.instrument.key
        if not (key and credit.ratio):
            reading.need("securities")
            reading.note(Text("A security to be received has no identifier or no ratio."))
            continue
        kept = credit.is_underlying and not credit.replaces and not proceeds.takes_underlying
        totals[key] = totals.get(key, Fraction(0)) + quotient(credit.ratio) + kept
        sources = (credit.source, credit.instrument.source)
        reading.put("securities", exact.write(totals[key]), *sources, key=key)
        reading.instruments[key] = credit.instrument


def _put_cash(proceeds: Proceeds, reading: Reading) -> bool:
    """Cash that comes with an exchange of shares. Returns whether the message speaks of any."""
    if payment := proceeds.payment("OFFR", "GRSS"):
        if not payment.is_nil:
            _put_payment(reading, "cash", payment)
        return not payment.is_nil
    if proceeds.option.code("CAOP") in ("CASH", "CASE") or proceeds.facts("OFFR", "GRSS", "NETT"):
        reading.need("cash")
        return True
    return False


def _split(proceeds: Proceeds, reading: Reading) -> None:
    reading.put("kind", "split")
    credits = proceeds.credits()
    if len(credits) != 1 or not credits[0].ratio:
        reading.need("new", "old")
    else:
        new, old = credits[0].holding
        _put_pair(reading, "old", (new, old), credits[0])
        if {"SPLF": new < old, "SPLR": new > old}.get(proceeds.message.code):
            reading.note(Text("The ratio runs against the event code: check its direction."))
    if len(credits) == 1 and not credits[0].is_underlying:
        # A split often brings a new ISIN for the same listing; only a symbol shows another one.
        if credits[0].instrument.symbol:
            _put_instrument(reading, "into", credits[0].instrument)
        else:
            reading.successor = credits[0].instrument
    _put_cash(proceeds, reading)


def _stock_dividend(proceeds: Proceeds, reading: Reading) -> None:
    credits = proceeds.credits()
    if any(c.ratio and not c.is_underlying and not c.replaces for c in credits):
        reading.note(Text("The shares distributed are of another security, as in a spin-off."))
        _spin_off(proceeds, reading)
        return
    reading.put("kind", "stock_dividend")
    if len(credits) == 1 and credits[0].ratio:
        after, before = credits[0].holding
        if after > before:
            _put_pair(reading, "held", (after - before, before), credits[0])
            reading.successor = None if credits[0].is_underlying else credits[0].instrument
            return
        reading.note(Text("The ratio runs against the event code: check its direction."))
    reading.need("new", "held")


def _cash_distribution(proceeds: Proceeds, reading: Reading) -> None:
    facts = [fact for level in proceeds.facts("DIVI") for fact in level]
    types = {str(fact.value) for fact in facts}
    is_dividend = proceeds.message.code == "DVCA"
    if is_dividend and types and types <= _ORDINARY:
        reading.adjusts_nothing(
            Text("An ordinary dividend (%(type)s) adjusts nothing.", type=min(types))
        )
        return
    reading.put("kind", "cash_distribution", *(fact.source for fact in facts))
    payment = proceeds.payment("GRSS", "OFFR")
    if payment and payment.is_nil:
        payment = None
    if payment:
        _put_payment(reading, "amount", payment)
    if types - _SPECIAL or (is_dividend and not types):
        # `amount` means the special part, so naming it would answer the open question.
        assert reading.event is not None
        reading.dividend = reading.event.pop("amount", "")
        reading.need("special", "amount")
        reading.note(Text("The message does not say that the payment is special."))
    elif not payment:
        reading.need("amount")


def _rights(proceeds: Proceeds, reading: Reading) -> None:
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
            reading.note(
                Text("The ratio is of rights to shares. Check that one right buys one new share.")
            )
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
        _put_payment(reading, "subscription_price", payment)
    else:
        reading.need("subscription_price")
    if rights and rights.key and rights.differs_from(message.underlying):
        _put_instrument(reading, "security", rights)
    if allotted:
        reading.put("rights_per_share", exact.write(quotient(allotted[0])), allotted[1])
    if (purpose := message.details.code("RHDI")) not in ("", "EXRI"):
        reading.note(
            Text("These rights are for a %(code)s event, not a subscription.", code=purpose)
        )


def _spin_off(proceeds: Proceeds, reading: Reading) -> None:
    credits = proceeds.credits()
    parents = [credit for credit in credits if credit.is_underlying and credit.instrument.key]
    replacing = [credit for credit in credits if credit.replaces]
    if not parents and len(replacing) == 1 and len(credits) > 1:
        parents, reading.successor = replacing, replacing[0].instrument
    if proceeds.takes_underlying and not parents and len(replacing) > 1:
        reading.note(Text("The old shares are given up, as in a merger."))
        _merger(proceeds, reading)
        return
    reading.put("kind", "spin_off")
    others = [credit for credit in credits if credit not in parents]
    _put_securities(proceeds, reading, others)
    if not others:
        reading.need("securities")
    if any(credit.replaces for credit in others):
        reading.note(Text("The ratio is given as NEWO. Check that holders keep their old shares."))
    if len(parents) > 1 or (parents and not parents[0].ratio):
        reading.need("new", "old")
    elif parents and len(set(parents[0].holding)) > 1:
        _put_pair(reading, "old", parents[0].holding, parents[0])
    if proceeds.facts("OFFR", "GRSS"):
        reading.note(Text("Cash is paid too. Enter it as a cash distribution of its own."))


def _merger(proceeds: Proceeds, reading: Reading) -> None:
    reading.put("kind", "merger")
    credits = proceeds.credits()
    _put_securities(proceeds, reading, credits)
    has_cash = _put_cash(proceeds, reading)
    choice = proceeds.option.code("CAOP")
    if not credits and (choice in ("SECU", "CASE") or not has_cash):
        reading.need("securities", *(() if has_cash or choice == "SECU" else ("cash",)))
    if proceeds.cash_received and not has_cash:
        reading.note(Text("Cash is paid at no stated rate. Check that it is only for fractions."))
    if proceeds.facts("PROR"):
        reading.note(Text("A proration rate is given. Check whether the terms allow for it."))


def _change(proceeds: Proceeds, reading: Reading) -> None:
    credits = proceeds.credits()
    if any(credit.ratio and len(set(credit.holding)) > 1 and credit.replaces for credit in credits):
        reading.note(Text("The change is not one for one, so it was read as a split."))
        _split(proceeds, reading)
        return
    others = [credit.instrument for credit in credits if not credit.is_underlying]
    types = {str(fact.value) for fact in proceeds.message.details.all("CHAN")}
    if types and "NAME" not in types and not others:
        reading.adjusts_nothing(
            Text("A change of this type (%(type)s) adjusts nothing.", type=min(types))
        )
        return
    reading.put("kind", "rename")
    if len(others) == 1:
        _put_instrument(reading, "into", others[0])
        reading.successor = others[0]
    elif len(credits) == 1 and _has_new_ticker(credits[0].instrument, proceeds.message.underlying):
        reading.put("into", credits[0].instrument.ticker, credits[0].instrument.source)
    else:
        reading.need("into")


def _has_new_ticker(received: Instrument, old: Instrument) -> bool:
    return bool(received.ticker and old.ticker) and received.ticker != old.ticker


READERS: dict[str, Callable[[Proceeds, Reading], None]] = {
    "split": _split,
    "stock_dividend": _stock_dividend,
    "cash_distribution": _cash_distribution,
    "rights": _rights,
    "spin_off": _spin_off,
    "merger": _merger,
    "rename": _change,
}
