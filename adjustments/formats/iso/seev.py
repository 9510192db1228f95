"""ISO 20022 seev.031 and seev.039, of any version: from elements to the facts of a message."""

import hashlib
import json
import re
from collections.abc import Iterator
from typing import Any

from adjustments.engine.text import Text
from adjustments.formats.iso import xml
from adjustments.formats.iso.message import (
    MAX_FIELDS,
    Function,
    Instrument,
    Message,
    Piece,
    Unreadable,
    misplaced,
    too_long,
)
from adjustments.formats.iso.seev_facts import choice_of, code_of, instrument_of, section_of
from adjustments.formats.iso.xml import Node

SUPPLEMENT = "urn:exdate:terms:1"
NOTIFICATION, CANCELLATION = "CorpActnNtfctn", "CorpActnCxlAdvc"
MAX_SUPPLEMENT_DEPTH = 8

_FUNCTIONS = {"NEWM": Function.NEW, "REPL": Function.REPLACEMENT, "RMDR": Function.REMINDER}
_DOUBTS = {"UCON": "unconfirmed", "INCO": "incomplete"}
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
    code = code_of(general.require("EvtTp"))
    if not re.fullmatch(r"(.+/)?[A-Za-z0-9]{4}", code):
        raise general.require("EvtTp").source.error(Text("expected an event code such as SPLF."))
    underlying = instrument_of(general.first("UndrlygScty") or general, own)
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
        voluntary=general.text_at("MndtryVlntryEvtTp/Cd") == "VOLU",
        doubts=[doubt for code, doubt in _DOUBTS.items() if code in status],
        links=[n.text[:35] for n in body.descendants("LkdCorpActnId", "LkdOffclCorpActnEvtId")],
        details=section_of(body.first("CorpActnDtls"), own),
        intermediate=section_of(body.first("IntrmdtScty"), own),
        options=[section_of(option, own) for option in body.named("CorpActnOptnDtls")],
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
    singles = [body.named("CorpActnDtls"), body.named("IntrmdtScty")]
    singles += [general.named("UndrlygScty") for general in body.named("CorpActnGnlInf")]
    for found in singles:
        for repeated in found[1:]:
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
    return choice_of(body.require("NtfctnGnlInf").require("NtfctnTp"), _FUNCTIONS)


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
