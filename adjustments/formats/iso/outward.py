"""A notice as an ISO 20022 message: seev.031.001.16, or seev.039.001.13 for a cancellation."""

import json
import re
import textwrap
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from lxml import etree

from adjustments.engine import exact
from adjustments.formats.iso import files, seev
from adjustments.formats.iso.message import Instrument, Message
from adjustments.formats.iso.outward_terms import Layout, Tree, date_of, identification
from adjustments.formats.iso.terms import interpret

NOTIFICATION = "seev.031.001.16"
CANCELLATION = "seev.039.001.13"
MAX_NARRATIVE = 8000
MAX_REFERENCE = 35

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_ALL_ACCOUNTS = {"ForAllAccts": {"IdCd": "GENR"}}


def notice_message(
    *,
    number: str,
    reference: str,
    underlying: Mapping[str, Any],
    currency: str,
    event: Mapping[str, Any],
    effective_date: date | None,
    narrative: Sequence[str],
    securities: Mapping[str, Mapping[str, Any]] | None = None,
    previous_number: str = "",
    parent_reference: str = "",
    cancellation: bool = False,
    complete: bool = True,
    language: str = "en",
) -> bytes:
    """The message for one notice, as UTF-8 XML.

    ``number`` is the notice's and ``reference`` its action's; ``previous_number`` names the
    notice that this one replaces, and ``parent_reference`` the action that a follow-up, a
    correction or a reversal belongs to. ``underlying`` has ``symbol`` and any of ``name``,
    ``isin`` and ``cusip``; ``securities`` gives those three for other symbols in ``event``.
    ``narrative`` is the contract terms, a paragraph each.
    """
    share = _instrument(underlying["symbol"], underlying)
    others = {symbol: _instrument(symbol, ids) for symbol, ids in (securities or {}).items()}
    terms = {name: value for name, value in event.items() if value not in (None, "", {})}
    layout = Layout(terms, share, others, currency, effective_date)
    status = {"EvtCmpltnsSts": "COMP" if complete else "INCO", "EvtConfSts": "CONF"}
    general = {
        "CorpActnEvtId": reference[:MAX_REFERENCE],
        "EvtTp": {"Cd": layout.code},
        "MndtryVlntryEvtTp": {"Cd": layout.participation},
    }
    paragraphs = [part for paragraph in narrative for part in _fitted(paragraph)]
    if cancellation:
        body: Tree = {
            "CxlAdvcGnlInf": {"CxlRsnCd": "WITH", "PrcgSts": status},
            "CorpActnGnlInf": {**general, "FinInstrmId": identification(share)},
            "AcctsDtls": _ALL_ACCOUNTS,
            "CorpActnDtls": {"DtDtls": {"ExDvddDt": date_of(effective_date)}},
            "AddtlTxt": paragraphs,
        }
        return _document(CANCELLATION, {seev.CANCELLATION: body})
    body = {
        "NtfctnGnlInf": {
            "NtfctnId": number[:MAX_REFERENCE],
            "NtfctnTp": "REPL" if previous_number else "NEWM",
            "PrcgSts": {"Cd": status},
        },
        "PrvsNtfctnId": previous_number and {"Id": previous_number[:MAX_REFERENCE]},
        "EvtsLkg": parent_reference
        and {
            "EvtId": {"LkdCorpActnId": parent_reference[:MAX_REFERENCE]},
            "LkgTp": {"Cd": "AFTE"},
        },
        "CorpActnGnlInf": {**general, "UndrlygScty": {"FinInstrmId": identification(share)}},
        "AcctDtls": _ALL_ACCOUNTS,
        "IntrmdtScty": layout.intermediate,
        "CorpActnDtls": layout.details,
        "CorpActnOptnDtls": layout.options,
        "AddtlInf": paragraphs and {"AddtlTxt": {"Lang": language[:2], "AddtlInf": paragraphs}},
    }
    rest = _not_carried(layout.terms, _notification(body, {}))
    return _notification(body, rest)


def _instrument(symbol: str, ids: Mapping[str, str]) -> Instrument:
    return Instrument(
        symbol=symbol,
        isin=ids.get("isin") or "",
        cusip=ids.get("cusip") or "",
        name=ids.get("name") or "",
    )


def _fitted(paragraph: str) -> list[str]:
    return textwrap.wrap(
        paragraph.strip(), MAX_NARRATIVE, expand_tabs=False, replace_whitespace=False
    )


def _notification(body: Tree, supplement: dict[str, Any]) -> bytes:
    envelope = {f"{{{seev.SUPPLEMENT}}}Terms": json.dumps(supplement, default=str)}
    extension = {"SplmtryData": {"Envlp": envelope}} if supplement else {}
    return _document(NOTIFICATION, {seev.NOTIFICATION: {**body, **extension}})


def _not_carried(terms: dict[str, Any], draft: bytes) -> dict[str, Any]:
    """What a reader of the standard fields alone would miss: a cum price, an election, pence."""
    message = files.read(draft)[0].content
    if not isinstance(message, Message):
        raise message
    carried = interpret(message).event or {}
    names = dict.fromkeys([*terms, *carried])
    return {n: terms.get(n) for n in names if not _same(terms.get(n), carried.get(n))}


def _same(one: Any, other: Any) -> bool:
    """Equal, with numbers compared by value."""
    if isinstance(one, Mapping) and isinstance(other, Mapping):
        return one.keys() == other.keys() and all(_same(one[k], other[k]) for k in one)
    try:
        return exact.read(one) == exact.read(other)
    except exact.NotANumber:
        return bool(one == other)


def _document(standard: str, tree: Tree) -> bytes:
    namespace = f"urn:iso:std:iso:20022:tech:xsd:{standard}"
    root = etree.Element(etree.QName(namespace, "Document"), nsmap=_unprefixed(namespace))
    _fill(root, tree, namespace)
    return bytes(etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True))


def _fill(element: Any, content: Any, namespace: str) -> None:
    """A list repeats an element, a pair is an amount and its currency, and blanks are left out."""
    if isinstance(content, tuple):
        element.text = content[0]
        element.set("Ccy", content[1])
    elif isinstance(content, str):
        element.text = _NOT_XML.sub("\ufffd", content)
    else:
        for name, value in content.items():
            tag = etree.QName(name) if name.startswith("{") else etree.QName(namespace, name)
            for item in filter(None, value if isinstance(value, list) else [value]):
                child = etree.SubElement(element, tag, nsmap=_unprefixed(tag.namespace))
                _fill(child, item, namespace)


def _unprefixed(namespace: str | None) -> Any:
    return {None: namespace}
