"""From the facts of a message to an event's terms. A term that is not stated is never guessed."""

import re
from datetime import date

from stdnum import isin

from adjustments.engine.text import Text
from adjustments.formats.iso import codes, rights
from adjustments.formats.iso.accounting import account
from adjustments.formats.iso.codes import KINDS
from adjustments.formats.iso.event_terms import READERS, is_ordinary
from adjustments.formats.iso.message import Function, Message, Section
from adjustments.formats.iso.proceeds import Proceeds, default_option, open_options
from adjustments.formats.iso.reading import Reading

_DOUBTS = {
    "unconfirmed": Text("The sender marks the event as unconfirmed."),
    "incomplete": Text("The sender marks the terms as preliminary or incomplete."),
    "LAPS": Text("The sender says that the event has lapsed."),
    "SUAP": Text("The sender says that the event is subject to approval."),
}
_PAGED = Text("This is one page of several; the others may hold more terms.")
_SPECIAL = re.compile(
    r"(?:special|extraordinary|exceptional|extra|one.off|one.time|non.?recurring)"
    r" (?:(?:interim|final|cash) ){0,2}(?:dividend|distribution)"
    r"|dividende (?:sp[eé]cial|exceptionnel|extraordinaire)",
    re.IGNORECASE,
)


def interpret(message: Message) -> Reading:
    reading = Reading()
    if message.underlying.isin and not isin.is_valid(message.underlying.isin):
        reading.note(Text("The ISIN %(isin)s fails its check.", isin=message.underlying.isin))
    option = Section()
    if message.function is Function.INFORMATION:
        reading.adjusts_nothing(
            Text("An MT568 holds narrative and no terms, so it was passed over.")
            if message.standard == "MT568"
            else Text("It cancels or reverses a payment advice, and not the event.")
        )
    elif message.function is not Function.CANCELLATION:
        option = _option(message, reading)
        proceeds = Proceeds(message, option, reading)
        _read(proceeds, reading)
        # Terms that only Exdate has words for are in the supplement, and whole.
        if "kind" not in message.supplement:
            account(proceeds, reading)
        _supplement(message, reading)
        for doubt in (*message.doubts, *(str(f.value) for f in message.details.all("ESTA"))):
            if doubt in _DOUBTS:
                reading.note(_DOUBTS[doubt])
        _doubt_harmless(message, reading)
        if message.voluntary and KINDS.get(message.code) not in (None, "rights"):
            reading.note(Text("The sender marks the event as voluntary."))
        if message.companions:
            reading.note(Text("An MT568 came with it. Its text is with the sender's narrative."))
    _date(message, option, reading)
    if reading.event is None:
        reading.missing = ["unread"] if reading.harmless and reading.unread else []
        reading.harmless = reading.harmless and not reading.unread
    elif message.paged:
        reading.need("other_pages")
        reading.note(_PAGED)
    return reading


def _read(proceeds: Proceeds, reading: Reading) -> None:
    message, code = proceeds.message, proceeds.message.code
    reading.event = {}
    if code in KINDS:
        READERS[KINDS[code]](proceeds, reading)
    elif code == "EXRI":
        rights.exercise(proceeds, reading)
    elif code in codes.IN_CASH_OR_SHARES and is_ordinary(proceeds, reading):
        choice = proceeds.option.code("CAOP")
        is_on_top = choice == "CASE" or (choice == "CASH" and proceeds.option.securities)
        if not is_on_top:  # shares in place of the cash
            in_shares = [credit for credit in proceeds.credits() if credit.is_underlying]
            reading.use(*(source for each in in_shares for source in (each.source, each.move)))
            reading.use(*(fact.source for fact in proceeds.facts("PRPP") if in_shares))
    elif kind := codes.likely_kind(message):
        READERS[kind](proceeds, reading)
        reading.need("decision")
        reading.note(Text("An event of type %(code)s may or may not adjust contracts.", code=code))
    elif code in codes.NO_EFFECT:
        reading.adjusts_nothing(Text("The event %(code)s adjusts nothing.", code=code))
    else:
        reading.for_staff(
            Text(
                "No terms are read from a %(code)s event. If it comes to affect contracts, "
                "enter an action by hand.",
                code=code,
            )
        )


def _doubt_harmless(message: Message, reading: Reading) -> None:
    if not reading.harmless or reading.event is not None:
        return
    if message.paged:
        reading.for_staff(_PAGED)
    elif message.code not in codes.NO_EFFECT and _SPECIAL.search(" ".join(message.narrative)):
        reading.for_staff(
            Text("Its codes say ordinary, but its text speaks of a special dividend.")
        )
    else:
        return
    reading.harmless = False


def _option(message: Message, reading: Reading) -> Section:
    if message.code in ("RHTS", "RHDI", "EXRI"):
        # By default rights lapse, but it is the terms of exercise that move the share price.
        exercise = [o for o in open_options(message) if o.code("CAOP") == "EXER"]
        if len(exercise) == 1:
            return exercise[0]
    return default_option(message, reading)


def _date(message: Message, option: Section, reading: Reading) -> None:
    levels = [message.details, option, *option.securities, *option.cash]
    for qualifier in ("XDTE", "EFFD"):
        facts = [fact for level in levels for fact in level.all(qualifier)]
        if stated := reading.agreed(facts, date):
            reading.effective_date, reading.sources["effective_date"] = stated[0], [stated[1]]
            return
        # An ex-date yet to be fixed has no stand-in, except where shares never go ex.
        if facts and message.code not in ("MRGR", "CHAN"):
            reading.sources["effective_date"] = [facts[0].source]
            break
    reading.need("effective_date")


def _supplement(message: Message, reading: Reading) -> None:
    if not message.supplement or (reading.event is None and "kind" not in message.supplement):
        return
    if reading.event is None:
        del reading.notes[0]  # why the standard fields gave no terms
    event = {**(reading.event or {}), **message.supplement}
    reading.event = {name: value for name, value in event.items() if value is not None}
    assert message.supplement_source is not None
    for name, value in message.supplement.items():
        reading.sources = {k: s for k, s in reading.sources.items() if k.split(".")[0] != name}
        if value is not None:
            reading.sources[name] = [message.supplement_source]
    settled = {*message.supplement, *(("securities", "cash") if "election" in event else ())}
    reading.missing = [name for name in reading.missing if name not in settled]
