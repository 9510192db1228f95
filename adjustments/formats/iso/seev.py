"""ISO 20022 seev.031 and seev.039, of any version: from elements to the facts of a message."""

import hashlib
import json
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from adjustments.engine.text import Text
from adjustments.formats.iso import xml
from adjustments.formats.iso.message import (
    AMOUNT,
    INCIDENTAL,
    MAX_FIELDS,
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
    too_long,
)
from adjustments.formats.iso.xml import Node

SUPPLEMENT = "urn:exdate:terms:1"
# The scheme under which a message of our own gives a symbol.
SYMBOL_SCHEME = "urn:exdate:symbol"
NOTIFICATION, CANCELLATION = "CorpActnNtfctn", "CorpActnCxlAdvc"
MAX_SUPPLEMENT_DEPTH = 8

_FUNCTIONS = {"NEWM": Function.NEW, "REPL": Function.REPLACEMENT, "RMDR": Function.REMINDER}
_DOUBTS = {"UCON": "unconfirmed", "INCO": "incomplete"}
_DATES = {"ExDvddDt": "XDTE", "FctvDt": "EFFD"}
_RATIOS = {
    "NewToOd": "NEWO",
    "AddtlQtyForExstgScties": "ADEX",
    "IntrmdtSctiesToUndrlygRatio": "RTUN",
}
_AMOUNTS = {
    "GrssDvddRate": "GRSS",
    "GrssDstrbtnRate": "GRSS",
    "NetDvddRate": "NETT",
    "NetDstrbtnRate": "NETT",
    "PrratnRate": "PROR",
    "GncCshPricPdPerPdct": "PRPP",
    "GncCshPricRcvdPerPdct": "OFFR",
}
_CODES = {
    "OptnNb": "CAON",
    "OptnTp": "CAOP",
    "OptnAvlbtySts": "OSTA",
    "CcyOptn": "OPTN",
    "DvddTp": "DIVI",
    "ChngTp": "CHAN",
    "IntrmdtSctiesDstrbtnTp": "RHDI",
    "FllwngEvtTpInd": "RHDI",
    "EvtStag": "ESTA",
    "IncmTp": "ITYP",
}
_FLAGS = {
    "DfltOptnInd": ("DFLT", {"true": "Y", "1": "Y", "false": "N", "0": "N"}),
    "CdtDbtInd": ("CRDB", {"CRDT": "CRED", "DBIT": "DEBT"}),
}
_RATE_GROUPS = {"RateDtls", "RateAndAmtDtls", "PricDtls"}
_GROUPS = {*_RATE_GROUPS, "DtDtls", "AmtDtls", "DfltPrcgOrStgInstr"}
# Taxes, fees, exchange rates, market prices, and the limits of an offer.
_INCIDENTAL = re.compile(
    "Tax|Chrgs|FsclStmp|XchgRate|MktPric|^(Max|Min|Bid|Dmd|Aplbl|Dclrd|Equlstn|OverSbcpt|Pctg"
    "|NonResdt|RinvstmtDscnt|(Frst|Last)Bid)"
)
_PARENTS = {
    **dict.fromkeys(
        ["CorpActnDtls", "IntrmdtScty", "CorpActnOptnDtls"], (NOTIFICATION, CANCELLATION)
    ),
    **dict.fromkeys(["SctiesMvmntDtls", "CshMvmntDtls"], ("CorpActnOptnDtls",)),
}


def pieces(text: str, first_line: int) -> Iterator[Piece]:
    for line, chunk in xml.cut(text, first_line):
        try:
            bodies = _bodies(xml.parse(chunk, line))
        except Unreadable as error:
            yield Piece(chunk, line, error)
            continue
        for body in bodies:
            own = (chunk, line) if len(bodies) == 1 else (_document(body).serialised(), 0)
            try:
                yield Piece(*own, _message(body))
            except Unreadable as error:
                yield Piece(*own, error)


def _bodies(root: Node) -> list[Node]:
    """The notifications and cancellations, and any other ISO document, to be refused by name."""
    bodies = []
    for node in root.descendants(NOTIFICATION, CANCELLATION, "Document"):
        if node.is_inside(NOTIFICATION, CANCELLATION):
            continue  # an extension, such as DTCC's, which nests a document of its own
        if node.name != "Document" or not node.descendants(NOTIFICATION, CANCELLATION):
            bodies.append(node)
    return bodies or [root]


def _document(body: Node) -> Node:
    parent = body.parent
    return parent if parent and parent.name == "Document" else body


def _message(body: Node) -> Message:
    if body.name not in (NOTIFICATION, CANCELLATION):
        raise Unreadable(
            Text(
                "Line %(line)s: %(name)s is neither a seev.031 notification nor a seev.039 "
                "cancellation.",
                line=str(body.line),
                name=next((child.name for child in body.children), body.name)[:70],
            )
        )
    terms = [body.first("CorpActnDtls"), body.first("IntrmdtScty"), *body.named("CorpActnOptnDtls")]
    if sum(len(node.descendants()) for node in terms if node) > MAX_FIELDS:
        raise too_long(body.line)
    _check_nesting(body)
    general = body.require("CorpActnGnlInf")
    supplement = next((n for n in body.descendants("Terms") if n.namespace == SUPPLEMENT), None)
    own = supplement is not None
    header = _header(body)
    cancelled = body.name == CANCELLATION
    version = re.search(r"seev\.03[19]\.[0-9]{3}\.[0-9]{2}", body.namespace)
    code = _code(general.require("EvtTp"))
    if not re.fullmatch(r"(.+/)?[A-Za-z0-9]{4}", code):
        raise general.require("EvtTp").source.error(Text("expected an event code such as SPLF."))
    underlying = _instrument(general.first("UndrlygScty") or general, own)
    content = [
        (n.name, n.text, n.attribute("Ccy")) for n in body.descendants() if n.name != "Terms"
    ]
    pages = (body.text_at("Pgntn/PgNb").lstrip("0"), body.text_at("Pgntn/LastPgInd"))
    status = {n.text for n in body.descendants("EvtConfSts", "EvtCmpltnsSts")}
    return Message(
        standard=version[0] if version else "seev.039" if cancelled else "seev.031",
        function=Function.CANCELLATION if cancelled else _function(body),
        code=code,
        underlying=underlying or _no_security(general),
        digest=hashlib.sha256(
            json.dumps([content, supplement.text if supplement else ""]).encode()
        ).hexdigest(),
        sender=_sender(header),
        message_reference=(
            body.text_at("NtfctnGnlInf/NtfctnId") or (header.text_at("BizMsgIdr") if header else "")
        )[:35],
        previous_reference=body.text_at("PrvsNtfctnId/Id")[:35],
        event_reference=general.text_at("CorpActnEvtId")[:35].replace("NONREF", ""),
        official_reference=general.text_at("OffclCorpActnEvtId")[:35],
        paged=pages not in (("", ""), ("1", "true"), ("1", "1")),
        mandatory=general.text_at("MndtryVlntryEvtTp/Cd") in ("MAND", "CHOS"),
        doubts=[doubt for code, doubt in _DOUBTS.items() if code in status],
        links=[n.text[:35] for n in body.descendants("LkdCorpActnId", "LkdOffclCorpActnEvtId")],
        details=_section(body.first("CorpActnDtls"), own),
        intermediate=_section(body.first("IntrmdtScty"), own),
        options=[_section(option, own) for option in body.named("CorpActnOptnDtls")],
        narrative=[
            node.text
            for node in body.descendants("AddtlInf", "AddtlTxt", "CxlRsn", "NewCpnyNm")
            if node.text
        ],
        supplement=_supplement(supplement) if supplement else {},
        supplement_source=supplement.source if supplement else None,
    )


def _check_nesting(body: Node) -> None:
    """Terms in a misplaced or repeated element would never be looked at."""
    for node in body.descendants(*_PARENTS):
        homes, parent = _PARENTS[node.name], node.parent
        if parent and parent.name not in homes and not node.is_inside("SplmtryData", "Xtnsn"):
            raise node.source.error(misplaced(parent.name, homes[0]))
    for name in ("CorpActnDtls", "IntrmdtScty"):
        for repeated in body.named(name)[1:]:
            raise repeated.source.error(Text("a message has only one such sequence."))


def _no_security(general: Node) -> Instrument:
    general.require("UndrlygScty").require("FinInstrmId")
    return Instrument()


def _header(body: Node) -> Node | None:
    """The application header: the element before the document, or before its wrapper."""
    node: Node | None = body
    while node:
        if before := node.previous:
            return next(iter(before.descendants("AppHdr", with_self=True)), None)
        node = node.parent
    return None


def _sender(header: Node | None) -> str:
    if not (header and (sender := header.first("Fr"))):
        return ""
    if bics := sender.descendants("BICFI", "AnyBIC", "BIC"):
        return bics[0].text[:8]
    return next((node.text[:35] for node in sender.descendants("Nm", "Id") if node.text), "")


def _function(body: Node) -> Function:
    return _choice(body.require("NtfctnGnlInf").require("NtfctnTp"), _FUNCTIONS)


def _choice(node: Node, choices: dict[str, Any]) -> Any:
    if node.text not in choices:
        raise node.source.error(Text("expected one of %(codes)s.", codes=", ".join(choices)))
    return choices[node.text]


def _code(node: Node) -> str:
    if own := node.first("Prtry"):
        return f"{own.text_at('Issr')[:35] or 'Prtry'}/{own.text_at('Id')[:4]}"
    return (node.text_at("Cd") or node.text)[:35]


def _section(node: Node | None, own: bool) -> Section:
    if node is None:
        return Section()
    section = Section(
        instrument=_instrument(node.first("SctyDtls") or node, own),
        securities=[_section(child, own) for child in node.named("SctiesMvmntDtls")],
        cash=[_section(child, own) for child in node.named("CshMvmntDtls")],
    )
    for child in node.children:
        for item in child.children if child.name in _GROUPS else [child]:
            if fact := _fact(item):
                section.add(*fact, item.source)
            elif item.name.startswith("CshInLieu"):
                section.add("CINL", NoValue.OTHER_FORM, item.source)
            elif child.name in _RATE_GROUPS:
                qualifier = INCIDENTAL if _INCIDENTAL.search(item.name) else UNKNOWN_RATE
                section.add(qualifier, NoValue.OTHER_FORM, item.source)
            elif child.name == "AmtDtls":
                section.add(AMOUNT, NoValue.OTHER_FORM, item.source)
    if node.name.endswith("MvmntDtls"):
        section.source = movement_source(node.name, node.line, section)
    return section


def _fact(node: Node) -> tuple[str, Value] | None:
    if node.name in _CODES:
        return _CODES[node.name], _code(node)
    if node.name in _FLAGS:
        qualifier, choices = _FLAGS[node.name]
        return qualifier, _choice(node, choices)
    for names, read in ((_DATES, _date), (_RATIOS, _ratio), (_AMOUNTS, _cash)):
        if node.name in names:
            return names[node.name], read(node)
    return None


def _date(node: Node) -> Value:
    if node.descendants("DtCd", "NotSpcfdDt") or node.source.raw == "UKWN":
        return NoValue.UNKNOWN
    pattern = r"([0-9]{4})-([0-9]{2})-([0-9]{2})(T[0-9:.]+)?(Z|[+-][0-9:]+)?"
    if not (match := re.fullmatch(pattern, node.source.raw)):
        raise node.source.error(Text("expected the form %(example)s", example="2027-01-15"))
    return checked_date(match[1], match[2], match[3], node.source)


def _number(node: Node) -> Decimal:
    if not re.fullmatch(r"\+?([0-9]{1,18}(\.[0-9]{0,20})?|\.[0-9]{1,20})", node.text):
        raise node.source.error(Text("expected the form %(example)s", example="6.6"))
    return Decimal(node.text)


def _ratio(node: Node) -> Value:
    if node.first("NotSpcfdRate"):
        return NoValue.UNKNOWN
    if node.first("AmtToQty") or node.first("QtyToAmt"):
        return NoValue.OTHER_FORM
    if pair := node.first("AmtToAmt"):
        new, old = pair.require("Amt1"), pair.require("Amt2")
        if new.attribute("Ccy") != old.attribute("Ccy"):
            return NoValue.OTHER_FORM
    else:
        pair = node.first("QtyToQty") or node
        new, old = pair.require("Qty1"), pair.require("Qty2")
    return checked_ratio(_number(new), _number(old), node.source)


def _cash(node: Node) -> Value:
    if unknown := node.descendants("NotSpcfdRate", "NotSpcfdPric"):
        nil = unknown[0].text == "NILP" and node.name != "GncCshPricPdPerPdct"
        return Cash(Decimal(0), "") if nil else NoValue.UNKNOWN
    amounts = node.descendants("Amt", "PricVal")
    types = {kind.text for kind in node.descendants("AmtPricTp")}
    other = node.descendants("PctgPric", "AmtPricPerAmt", "FaceAmt", "AmtsdVal")
    if other or not amounts or types - {"ACTU"}:
        return NoValue.OTHER_FORM
    currency = amounts[0].attribute("Ccy").replace("GBp", "GBX")
    if not re.fullmatch("[A-Z]{3}", currency):
        raise amounts[0].source.error(Text("expected the form %(example)s", example='Ccy="EUR"'))
    unit = node.first("AmtPricPerFinInstrmQty/FinInstrmQty/Unit")
    per = _number(unit) if unit else Decimal(1)
    return Cash(
        amount=_number(amounts[0]),
        currency=currency,
        per=checked_ratio(Decimal(1), per, node.source).old,
        part="" if unit else next((_code(part) for part in node.descendants("RateTp")), ""),
        indicative=any(_code(status) == "INDI" for status in node.descendants("RateSts")),
    )


def _instrument(parent: Node, own: bool) -> Instrument | None:
    node = parent.first("FinInstrmId") or parent.first("SctyId") or parent.first("UndrlygSctyId")
    if node is None:
        return None
    found = {"name": node.text_at("Desc")[:140]}
    if isin := node.first("ISIN"):
        if not re.fullmatch("[A-Z]{2}[A-Z0-9]{9}[0-9]", isin.text):
            raise isin.source.error(Text("expected the form %(example)s", example="GB0001500809"))
        found["isin"] = isin.text
    for other in node.named("OthrId"):
        scheme = {"CUSP": "cusip", "TIKR": "ticker"}.get(other.text_at("Tp/Cd"), "other")
        scheme = "symbol" if other.text_at("Tp/Prtry") == SYMBOL_SCHEME else scheme
        found.setdefault(scheme, other.text_at("Id")[:35])
    if own:
        found.setdefault("symbol", found.get("ticker", ""))
    return Instrument(**found, source=node.source)


def _supplement(node: Node) -> dict[str, Any]:
    try:
        terms = json.loads(node.text or "{}", parse_float=str, parse_int=str, parse_constant=str)
    except (ValueError, RecursionError):
        terms = None
    if not isinstance(terms, dict) or not _is_plain(terms, MAX_SUPPLEMENT_DEPTH):
        raise node.source.error(Text("expected a JSON object of terms."))
    if not isinstance(terms.get("kind", ""), str):
        raise node.source.error(Text("expected a JSON object of terms."))
    return terms


def _is_plain(value: Any, depth: int) -> bool:
    """Shallow, and free of characters that a database cannot hold."""
    if isinstance(value, dict | list):
        items = [*value, *value.values()] if isinstance(value, dict) else value
        return depth > 0 and all(_is_plain(item, depth - 1) for item in items)
    return not re.search("[\0\ud800-\udfff]", str(value))
