"""From the facts of a message to an event's terms. A term that is not stated is never guessed."""

from datetime import date

from stdnum import isin

from adjustments.engine.text import Text
from adjustments.formats.iso.event_terms import READERS
from adjustments.formats.iso.message import Function, Message, Section
from adjustments.formats.iso.proceeds import (
    Proceeds,
    default_option,
    open_options,
)
from adjustments.formats.iso.reading import Reading

# The kind of event that each code stands for, unless the terms show another.
KINDS = {
    "SPLF": "split",
    "SPLR": "split",
    "BONU": "stock_dividend",
    "DVSE": "stock_dividend",
    "DVCA": "cash_distribution",
    "CAPD": "cash_distribution",
    "RHTS": "rights",
    "RHDI": "rights",
    "SOFF": "spin_off",
    "MRGR": "merger",
    "CHAN": "rename",
}
# Whether these touch a contract depends on how they turn out, which no notification says.
_FOR_STAFF_TO_JUDGE = {
    *("BIDS", "BRUP", "CAPG", "CONV", "DECR", "DLST", "DTCH", "DVOP", "DVSC"),
    *("EXOF", "EXRI", "LIQU", "OTHR", "PRIO", "SHPR", "TEND", "WRTH"),
}


def interpret(message: Message) -> Reading:
    reading = Reading()
    if message.underlying.isin and not isin.is_valid(message.underlying.isin):
        reading.note(Text("The ISIN %(isin)s fails its check.", isin=message.underlying.isin))
    option = Section()
    if message.function is not Function.CANCELLATION:
        if message.code in KINDS:
            option = _option(message, reading)
            reading.event = {}
            READERS[KINDS[message.code]](Proceeds(message, option, reading), reading)
        _supplement(message, reading)
        if reading.event is None and (message.code in _FOR_STAFF_TO_JUDGE or "/" in message.code):
            reading.adjusts_nothing(
                Text(
                    "No terms are read from a %(code)s event. If it comes to affect contracts, "
                    "enter an action by hand.",
                    code=message.code,
                )
            )
        elif reading.event is None and message.code not in KINDS:
            reading.adjusts_nothing(Text("The event %(code)s adjusts nothing.", code=message.code))
    _date(message, option, reading)
    if reading.event is None:
        reading.missing = []
    elif message.paged:
        reading.need("other_pages")
        reading.note(Text("This is one page of several; the others may hold more terms."))
    return reading


def _option(message: Message, reading: Reading) -> Section:
    if message.code in ("RHTS", "RHDI"):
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
    event = {**(reading.event or {}), **message.supplement}
    reading.event = {name: value for name, value in event.items() if value is not None}
    assert message.supplement_source is not None
    for name, value in message.supplement.items():
        reading.sources = {k: s for k, s in reading.sources.items() if k.split(".")[0] != name}
        if value is not None:
            reading.sources[name] = [message.supplement_source]
    settled = {*message.supplement, *(("securities", "cash") if "election" in event else ())}
    reading.missing = [name for name in reading.missing if name not in settled]
