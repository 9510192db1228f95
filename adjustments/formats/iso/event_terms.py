"""How the terms of each kind of event follow from what a holder gets."""

from collections.abc import Callable
from fractions import Fraction

from adjustments.engine import exact
from adjustments.engine.text import Text
from adjustments.formats.iso import codes, rights
from adjustments.formats.iso.message import Cash, Instrument
from adjustments.formats.iso.proceeds import Credit, Proceeds
from adjustments.formats.iso.reading import Reading, quotient


def _put_pair(reading: Reading, below: str, pair: tuple[Fraction, Fraction], of: Credit) -> None:
    reading.put("new", exact.write(pair[0]), of.source)
    reading.put(below, exact.write(pair[1]), of.source)


def _exchanged(proceeds: Proceeds, reading: Reading, credit: Credit) -> bool:
    """Whether the credit gives the holding afterwards. ADEX cannot, if the old shares are taken."""
    if not (credit.ratio and credit.source):
        return False
    if credit.replaces:
        reading.also(credit.source, *proceeds.surrendered)
    elif proceeds.surrendered:
        reading.note(
            Text(
                "Line %(ratio)s adds shares to those held (ADEX), but line %(debit)s takes those "
                "away. The two contradict each other, so no ratio was taken.",
                ratio=str(credit.source.line),
                debit=str(proceeds.surrendered[0].line),
            )
        )
        return False
    return True


def _distributes_another(proceeds: Proceeds, reading: Reading) -> bool:
    """Read it as a spin-off if shares of another security come on top of those held."""
    others = [c for c in proceeds.credits() if c.ratio and not c.is_underlying and not c.replaces]
    if not others or (proceeds.takes_underlying and len(proceeds.credits()) == 1):
        return False
    reading.note(Text("The shares distributed are of another security, as in a spin-off."))
    _spin_off(proceeds, reading)
    return True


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
        earlier = reading.sources.get(f"securities.{key}", [])
        sources = (*earlier, credit.source, credit.instrument.source)
        if earlier:
            reading.note(Text("Several movements of %(key)s were added up.", key=key))
        reading.put("securities", exact.write(totals[key]), *sources, key=key)
        reading.instruments[key] = credit.instrument


def _put_cash(proceeds: Proceeds, reading: Reading) -> bool:
    """Cash that comes with an exchange of shares. Returns whether the message speaks of any."""
    if payment := proceeds.payment("OFFR", "GRSS"):
        if payment.is_nil:
            reading.use(*payment.sources)
        else:
            reading.put_payment("cash", payment)
        return not payment.is_nil
    if proceeds.option.code("CAOP") in ("CASH", "CASE") or proceeds.facts("OFFR", "GRSS", "NETT"):
        reading.need("cash")
        return True
    return False


def _split(proceeds: Proceeds, reading: Reading) -> None:
    if _distributes_another(proceeds, reading):
        return
    reading.put("kind", "split")
    credits = proceeds.credits()
    if len(credits) != 1 or not _exchanged(proceeds, reading, credits[0]):
        reading.need("new", "old")
    else:
        new, old = credits[0].holding
        _put_pair(reading, "old", (new, old), credits[0])
        if {"SPLF": new < old, "SPLR": new > old}.get(proceeds.message.code):
            reading.note(Text("The ratio runs against the event code: check its direction."))
    if len(credits) == 1 and not credits[0].is_underlying:
        # A split often brings a new ISIN for the same listing; only a symbol shows another one.
        if credits[0].instrument.symbol:
            reading.put_instrument("into", credits[0].instrument)
        else:
            reading.successor = credits[0].instrument
    _put_cash(proceeds, reading)


def _stock_dividend(proceeds: Proceeds, reading: Reading) -> None:
    credits = proceeds.credits()
    if _distributes_another(proceeds, reading):
        return
    reading.put("kind", "stock_dividend")
    if len(credits) == 1 and _exchanged(proceeds, reading, credits[0]):
        after, before = credits[0].holding
        if after > before:
            _put_pair(reading, "held", (after - before, before), credits[0])
            reading.successor = None if credits[0].is_underlying else credits[0].instrument
            return
        reading.note(Text("The ratio runs against the event code: check its direction."))
    reading.need("new", "held")


def is_ordinary(proceeds: Proceeds, reading: Reading) -> bool:
    """Whether the message says that its dividend is ordinary. If so, its cash is dealt with."""
    types = {str(fact.value) for fact in proceeds.facts("DIVI")}
    if not types or not types <= codes.ORDINARY:
        return False
    reading.adjusts_nothing(
        Text("An ordinary dividend (%(type)s) adjusts nothing.", type=min(types))
    )
    extra = _beyond_a_dividend(proceeds)
    reading.use(*(move.source for move in proceeds.cash_received))
    reading.use(*(f.source for f in proceeds.facts("GRSS", "NETT") if id(f) not in extra))
    return True


def _beyond_a_dividend(proceeds: Proceeds) -> set[int]:
    """The ``id`` of each gross rate that repays capital, or is a second payment of no tax type."""
    extra = {id(f) for f in proceeds.facts("GRSS") if getattr(f.value, "part", "") == "CAPO"}
    paid_in: set[tuple[str, str]] = set()
    for move in proceeds.cash_received:
        for fact in move.all("GRSS"):
            if isinstance(cash := fact.value, Cash) and cash.amount and not cash.part:
                if (kind := (cash.currency, move.code("ITYP"))) in paid_in:
                    extra.add(id(fact))
                paid_in.add(kind)
    return extra


def _cash_distribution(proceeds: Proceeds, reading: Reading) -> None:
    facts = proceeds.facts("DIVI")
    types = {str(fact.value) for fact in facts}
    is_dividend = proceeds.message.code in ("DVCA", "DVOP")
    if is_dividend and is_ordinary(proceeds, reading):
        return
    in_doubt = bool(types - codes.SPECIAL or (is_dividend and not types))
    credits = proceeds.credits()
    if not in_doubt and len(credits) == 1 and credits[0].replaces and _is_uneven(credits[0]):
        reading.note(
            Text(
                "The shares are exchanged as well, so it was read as a split with cash. Check that "
                "the cash is for each old share."
            )
        )
        _split(proceeds, reading)
        return
    reading.put("kind", "cash_distribution", *(fact.source for fact in facts))
    payment = proceeds.payment("GRSS", "OFFR")
    if payment and payment.is_nil:
        payment = None
    if payment:
        reading.put_payment("amount", payment)
    if in_doubt:
        # `amount` means the special part, so naming it would answer the open question.
        assert reading.event is not None
        reading.dividend = reading.event.pop("amount", "")
        reading.need("special", "amount")
        reading.note(Text("The message does not say that the payment is special."))
    elif not payment:
        reading.need("amount")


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
    if (
        len(parents) > 1
        or (parents and not parents[0].ratio)
        or (parents and not _exchanged(proceeds, reading, parents[0]))
    ):
        reading.need("new", "old")
    elif parents and _is_uneven(parents[0]):
        _put_pair(reading, "old", parents[0].holding, parents[0])
    elif parents:
        reading.use(parents[0].source)
    if proceeds.facts("OFFR", "GRSS"):
        reading.note(Text("Cash is paid too. Enter it as a cash distribution of its own."))


def _merger(proceeds: Proceeds, reading: Reading) -> None:
    reading.put("kind", "merger")
    credits = proceeds.credits()
    _put_securities(proceeds, reading, credits)
    reading.use(*proceeds.surrendered)
    has_cash = _put_cash(proceeds, reading)
    choice = proceeds.option.code("CAOP")
    if not credits and (choice in ("SECU", "CASE") or not has_cash):
        reading.need("securities", *(() if has_cash or choice == "SECU" else ("cash",)))
    if proceeds.cash_received and not has_cash:
        reading.note(Text("Cash is paid at no stated rate. Check that it is only for fractions."))
    if proration := proceeds.facts("PROR"):
        reading.use(*(fact.source for fact in proration))
        reading.note(Text("A proration rate is given. Check whether the terms allow for it."))


def _change(proceeds: Proceeds, reading: Reading) -> None:
    credits = proceeds.credits()
    if any(credit.replaces and _is_uneven(credit) for credit in credits):
        reading.note(Text("The change is not one for one, so it was read as a split."))
        _split(proceeds, reading)
        return
    if _distributes_another(proceeds, reading):
        return
    if len(credits) == 1 and (credits[0].replaces or not credits[0].ratio):
        reading.use(credits[0].source, credits[0].move, *proceeds.surrendered)
    others = [credit.instrument for credit in credits if not credit.is_underlying]
    types = {str(fact.value) for fact in proceeds.message.details.all("CHAN")}
    if types and "NAME" not in types and not others:
        if unknown := types - codes.HARMLESS_CHANGES:
            text = Text(
                "No terms are read from a change of this type (%(type)s).", type=min(unknown)
            )
            reading.for_staff(text)
        else:
            text = Text("A change of this type (%(type)s) adjusts nothing.", type=min(types))
            reading.adjusts_nothing(text)
        return
    reading.put("kind", "rename")
    if len(others) == 1:
        reading.put_instrument("into", others[0])
        reading.successor = others[0]
    elif len(credits) == 1 and _has_new_ticker(credits[0].instrument, proceeds.message.underlying):
        reading.put("into", credits[0].instrument.ticker, credits[0].instrument.source)
    else:
        reading.need("into")


def _is_uneven(credit: Credit) -> bool:
    return bool(credit.ratio) and len(set(credit.holding)) > 1


def _has_new_ticker(received: Instrument, old: Instrument) -> bool:
    return bool(received.ticker and old.ticker) and received.ticker != old.ticker


READERS: dict[str, Callable[[Proceeds, Reading], None]] = {
    "split": _split,
    "stock_dividend": _stock_dividend,
    "cash_distribution": _cash_distribution,
    "rights": rights.issue,
    "spin_off": _spin_off,
    "merger": _merger,
    "rename": _change,
}
