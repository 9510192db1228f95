"""ISO 15022 MT564: from fields to the facts of a message."""

import hashlib
import re
from collections.abc import Iterator
from decimal import Decimal

from adjustments.engine.text import Text
from adjustments.formats.iso import fin
from adjustments.formats.iso.fin import Field, Sequence
from adjustments.formats.iso.message import (
    AMOUNT,
    INCIDENTAL,
    UNKNOWN_RATE,
    Cash,
    Function,
    Instrument,
    Message,
    NoValue,
    Piece,
    Section,
    Unreadable,
    Value,
    checked_date,
    checked_ratio,
    misplaced,
    movement_source,
)

_FUNCTIONS = {
    "NEWM": Function.NEW,
    "REPL": Function.REPLACEMENT,
    "REPE": Function.REPLACEMENT,
    "ADDB": Function.REMINDER,
    "RMDR": Function.REMINDER,
    "CANC": Function.CANCELLATION,
    "WITH": Function.CANCELLATION,
}
# The qualifiers that bear on an adjustment, by tag. Other fields are not checked.
_WANTED = {
    "11": {"OPTN"},
    "13": {"CAON"},
    "17": {"DFLT"},
    "22": {"ADDB", "CAOP", "CHAN", "CRDB", "DIVI", "ESTA", "ITYP", "OSTA", "RHDI"},
    "90": {"OFFR", "PRPP"},
    "92": {"ADEX", "GRSS", "NETT", "NEWO", "PROR", "RTUN"},
    "98": {"EFFD", "XDTE"},
}
# Taxes, fees, exchange rates, market prices, and the limits of an offer.
_INCIDENTAL = {
    *("ATAX", "CAVA", "CHAR", "DEEM", "DEVI", "EQUL", "EXCH", "FISC", "IDFX", "INDC", "MRKT"),
    *("NRES", "RATE", "TAXB", "TAXC", "TAXE", "TAXR", "TDMT", "TRAX", "TXIN", "TXPR", "TXRC"),
    *("WAPA", "WITF", "WITL", "BIDI", "MAXP", "MINP", "OSUB", "OVEP", "PTSC", "RDIS"),
}
_DOUBTS = {"PREU": ["unconfirmed", "incomplete"], "COMU": ["unconfirmed"], "PREC": ["incomplete"]}
_RATIOS = {"ADEX", "NEWO", "RTUN"}
_CHOICES = {"DFLT": ("Y", "N"), "CRDB": ("CRED", "DEBT")}

_NUMBER = "[0-9]{1,15},[0-9]{0,15}"
_CODE = "[A-Z0-9]{4}"
_MONEY = f"(?P<currency>[A-Z]{{3}}|GBp)(?P<amount>{_NUMBER})"
_DAY = "(?P<year>[0-9]{4})(?P<month>[0-9]{2})(?P<day>[0-9]{2})"
_UNKNOWN = (f"(?P<unknown>{_CODE})", "UKWN")
# Each format option's pattern, with an example for the error message.
_FORMATS = {
    "11A": ("(?P<code>[A-Z]{3})", "EUR"),
    "13A": ("(?P<code>[A-Z0-9]{3})", "001"),
    "17B": ("(?P<code>[A-Z])", "Y"),
    "22F": (f"(?P<code>{_CODE})", "SPLF"),
    "22H": (f"(?P<code>{_CODE})", "CRED"),
    "90A": (f"{_CODE}/N?{_NUMBER}", "PRCT/100,"),
    "90B": (f"(?P<type>{_CODE})/{_MONEY}", "ACTU/EUR6,6"),
    "90E": _UNKNOWN,
    "90F": (
        f"(?P<type>{_CODE})/{_MONEY}/(?P<unit>{_CODE})/(?P<per>{_NUMBER})",
        "ACTU/EUR5,/UNIT/2,",
    ),
    "90J": (f"{_CODE}/{_MONEY}/[A-Z]{{3}}(?P<nominal>{_NUMBER})", "ACTU/EUR5,/EUR100,"),
    "90K": (_NUMBER, "100,"),
    "90L": (f"N?{_NUMBER}", "100,"),
    "92A": (f"N?{_NUMBER}", "12,5"),
    "92D": (f"(?P<new>{_NUMBER})/(?P<old>{_NUMBER})", "1,/12,"),
    "92E": (f"{_CODE}/N?{_NUMBER}(/{_CODE})?", "TXBL/12,5"),
    "92F": (_MONEY, "EUR6,6"),
    "92H": (f"{_MONEY}/(?P<status>{_CODE})", "EUR6,6/ACTU"),
    "92J": (f"(?P<part>{_CODE})/{_MONEY}(/(?P<status>{_CODE}))?", "TXBL/EUR6,6"),
    "92K": _UNKNOWN,
    "92L": (
        f"(?P<first>[A-Z]{{3}})(?P<new>{_NUMBER})/(?P<second>[A-Z]{{3}})(?P<old>{_NUMBER})",
        "EUR1,/EUR12,",
    ),
    "92M": (f"{_MONEY}/(?P<per>{_NUMBER})", "EUR5,/2,"),
    "92N": (f"(?P<per>{_NUMBER})/{_MONEY}", "2,/EUR5,"),
    "92R": (f"{_CODE}/{_NUMBER}", "TXBL/12,5"),
    "98A": (_DAY, "20270115"),
    "98B": _UNKNOWN,
    "98C": (_DAY + "[0-9]{6}", "20270115093000"),
    "98E": (_DAY + "[0-9]{6}(,[0-9]{1,3})?(/N?[0-9]{2}([0-9]{2})?)?", "20270115093000/N05"),
}


def pieces(text: str, first_line: int) -> Iterator[Piece]:
    for line, chunk in fin.cut(text, first_line):
        try:
            yield Piece(chunk, line, _message(chunk, line))
        except Unreadable as error:
            yield Piece(chunk, line, error)


def _message(chunk: str, line: int) -> Message:
    kind, sender = fin.header(chunk)
    if kind not in ("", "564", "568"):
        raise Unreadable(
            Text("Line %(line)s: this is an MT%(kind)s, not an MT564.", line=str(line), kind=kind)
        )
    root = fin.parse(chunk, line)
    _check_rates_are_placed(root)
    general = _merged(root, "GENL")
    function = _required(general, "23G")
    if (name := function.text.partition("/")[0]) not in _FUNCTIONS:
        raise function.source.error(_one_of(tuple(_FUNCTIONS)))
    content = "\n".join(f"{f.tag}:{f.text}" for f in root.walk() if f.tag != "23G")
    page = general.find("28E")
    links = Sequence("LINK", line, [f for link in general.named("LINK") for f in link.fields])
    details, status = _section(_merged(root, "CADETL")), general.find("25D", "PROC")
    is_narrative = kind == "568"
    security = _merged(root, "USECU")
    return Message(
        standard="MT568" if is_narrative else "MT564",
        function=Function.INFORMATION if is_narrative else _function(name, details),
        code=str(_value(_required(general, "22F", "CAEV"))),
        underlying=Instrument()
        if is_narrative and not security.find("35B")
        else _instrument(_required(security, "35B")),
        digest=hashlib.sha256(f"{name}\n{content}".encode()).hexdigest(),
        sender=sender or _reference(_merged(root, "ADDINFO").find("95P", "MEOR"))[:8],
        message_reference=_reference(general.find("20C", "SEME")),
        previous_reference=_reference(links.find("20C", "PREV")),
        event_reference=_reference(general.find("20C", "CORP")),
        official_reference=_reference(general.find("20C", "COAF")),
        paged=page is not None and not re.fullmatch("0*1/(ONLY|LAST)", page.text),
        mandatory=_reference(general.find("22F", "CAMV")) in ("MAND", "CHOS"),
        voluntary=_reference(general.find("22F", "CAMV")) == "VOLU",
        doubts=_DOUBTS.get(_reference(status), []),
        links=[_reference(f) for f in links.fields if f.qualifier in ("CORP", "COAF")],
        details=details,
        intermediate=_section(_merged(root, "INTSEC")),
        options=[_section(option) for option in root.named("CAOPTN")],
        narrative=[" ".join(f.lines)[7:] for f in root.walk() if f.tag.startswith("70")],
    )


def _check_rates_are_placed(parent: Sequence) -> None:
    """A rate in any other sequence would never be looked at."""
    for child in parent.children:
        if child.name not in ("CADETL", "INTSEC", "CAOPTN", "SECMOVE", "CASHMOVE"):
            for field in child.fields:
                if field.tag[:2] in ("90", "92") and field.qualifier in _WANTED[field.tag[:2]]:
                    raise field.source.error(
                        misplaced(child.name, "CADETL/CAOPTN/SECMOVE/CASHMOVE")
                    )
        _check_rates_are_placed(child)


def _function(name: str, details: Section) -> Function:
    """A payment advice (CAPA) only repeats an event's terms, and cancelling it leaves the event."""
    processes = {fact.value for fact in details.all("ADDB")}
    if name == "WITH" or not processes & {"CAPA", "REVR"}:
        return _FUNCTIONS[name]
    return Function.INFORMATION if name == "CANC" or "REVR" in processes else Function.REMINDER


def _merged(root: Sequence, name: str) -> Sequence:
    """The one sequence of this name; an empty one if the message has none."""
    found = root.named(name)
    if len(found) > 1 and name != "ADDINFO":
        repeated = Field("16R", found[1].line, [name])
        raise repeated.source.error(Text("a message has only one such sequence."))
    return found[0] if found else Sequence(name, root.line)


def _required(sequence: Sequence, tag: str, qualifier: str = "") -> Field:
    if found := sequence.find(tag, qualifier):
        return found
    raise Unreadable(
        Text(
            "Line %(line)s: %(field)s is missing from %(place)s.",
            line=str(sequence.line),
            field=f"{tag}::{qualifier}" if qualifier else tag,
            place=sequence.name,
        )
    )


def _reference(field: Field | None) -> str:
    text = field.text.partition("//")[2][:35] if field else ""
    return "" if text == "NONREF" else text


def _one_of(codes: tuple[str, ...]) -> Text:
    return Text("expected one of %(codes)s.", codes=", ".join(codes))


def _section(sequence: Sequence) -> Section:
    section = Section(
        securities=[_section(child) for child in sequence.named("SECMOVE")],
        cash=[_section(child) for child in sequence.named("CASHMOVE")],
    )
    for field in sequence.fields:
        if field.tag == "35B":
            if section.instrument and sequence.name == "SECMOVE":
                raise field.source.error(Text("a movement has only one security."))
            section.instrument = _instrument(field)
        elif field.tag[:2] in _WANTED and not re.match(f":{_CODE}/", field.text):
            raise field.source.error(Text("expected a qualifier, as in :92D::NEWO//2,/1,."))
        elif field.qualifier in _WANTED.get(field.tag[:2], ()):
            section.add(field.qualifier, _value(field), field.source)
        elif field.qualifier == "CINL":
            section.add("CINL", NoValue.OTHER_FORM, field.source)
        elif field.tag[:2] in ("90", "92"):
            qualifier = INCIDENTAL if field.qualifier in _INCIDENTAL else UNKNOWN_RATE
            section.add(qualifier, NoValue.OTHER_FORM, field.source)
        elif field.tag[:2] == "19":
            section.add(AMOUNT, NoValue.OTHER_FORM, field.source)
    if sequence.name in ("SECMOVE", "CASHMOVE"):
        section.source = movement_source(sequence.name, sequence.line, section)
    return section


def _value(field: Field) -> Value:
    if field.tag not in _FORMATS:
        raise field.source.error(Text("this format option is not one that the field can have."))
    pattern, example = _FORMATS[field.tag]
    match = re.fullmatch(f":{_CODE}/(?P<scheme>[A-Z0-9]{{0,8}})/{pattern}", field.text)
    if not match:
        example = f":{field.tag}::{field.qualifier}//{example}"
        raise field.source.error(Text("expected the form %(example)s", example=example))
    parts = {name: text for name, text in match.groupdict().items() if text}
    if code := parts.get("code"):
        if code not in _CHOICES.get(field.qualifier, (code,)):
            raise field.source.error(_one_of(_CHOICES[field.qualifier]))
        # Under a data source scheme the code is the sender's own, and means something else.
        return f"{parts['scheme']}/{code}" if "scheme" in parts else code
    if "year" in parts:
        return checked_date(parts["year"], parts["month"], parts["day"], field.source)
    if "unknown" in parts:
        nil = parts["unknown"] == "NILP" and field.qualifier in ("GRSS", "OFFR")
        return Cash(Decimal(0), "") if nil else NoValue.UNKNOWN
    return _ratio(field, parts) if field.qualifier in _RATIOS else _cash(field, parts)


def _number(text: str) -> Decimal:
    return Decimal(text.replace(",", "."))


def _ratio(field: Field, parts: dict[str, str]) -> Value:
    if "new" not in parts or parts.get("first") != parts.get("second"):
        return NoValue.OTHER_FORM
    return checked_ratio(_number(parts["new"]), _number(parts["old"]), field.source)


def _cash(field: Field, parts: dict[str, str]) -> Value:
    per_share = parts.get("type", "ACTU") == "ACTU" and parts.get("unit", "UNIT") == "UNIT"
    if "amount" not in parts or "nominal" in parts or not per_share:
        return NoValue.OTHER_FORM
    return Cash(
        amount=_number(parts["amount"]),
        currency=parts["currency"].replace("GBp", "GBX"),
        per=checked_ratio(Decimal(1), _number(parts.get("per", "1")), field.source).old,
        part=parts.get("part", ""),
        indicative=parts.get("status") == "INDI",
    )


def _instrument(field: Field) -> Instrument:
    found: dict[str, str] = {}
    words = []
    for index, line in enumerate(field.lines):
        if index == 0 and re.match(r"ISIN\b", line):
            if not (match := re.fullmatch(r"ISIN +([A-Z]{2}[A-Z0-9]{9}[0-9])( .*)?", line)):
                example = ":35B:ISIN GB0001500809"
                raise field.source.error(Text("expected the form %(example)s", example=example))
            found["isin"] = match[1]
            words.append(match[2] or "")
        elif match := re.fullmatch(r"(?:/US/|/CA/|CUSIP )([A-Z0-9*@#]{9})", line):
            found["cusip"] = match[1]
        elif match := re.fullmatch(r"/([A-Z]{2,4})/(.{1,35})", line):
            found.setdefault("ticker" if match[1] == "TS" else "other", match[2])
        elif line not in ("UKWN", "UNKNOWN"):
            words.append(line)
    return Instrument(**found, name=" ".join(words).strip()[:140], source=field.source)
