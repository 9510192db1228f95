"""The dates, rates, codes and securities in the elements of a seev.031, by their qualifiers."""

import re
from decimal import Decimal
from typing import Any

from adjustments.engine.text import Text
from adjustments.formats.iso.message import (
    AMOUNT,
    INCIDENTAL,
    UNKNOWN_RATE,
    Cash,
    Instrument,
    NoValue,
    Section,
    Value,
    checked_date,
    checked_ratio,
    movement_source,
)
from adjustments.formats.iso.xml import Node

# The scheme under which a message of our own gives a symbol.
SYMBOL_SCHEME = "urn:exdate:symbol"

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


def choice_of(node: Node, choices: dict[str, Any]) -> Any:
    if node.text not in choices:
        raise node.source.error(Text("expected one of %(codes)s.", codes=", ".join(choices)))
    return choices[node.text]


def code_of(node: Node) -> str:
    if own := node.first("Prtry"):
        return f"{own.text_at('Issr')[:35] or 'Prtry'}/{own.text_at('Id')[:4]}"
    return (node.text_at("Cd") or node.text)[:35]


def section_of(node: Node | None, own: bool) -> Section:
    if node is None:
        return Section()
    section = Section(
        instrument=instrument_of(node.first("SctyDtls") or node, own),
        securities=[section_of(child, own) for child in node.named("SctiesMvmntDtls")],
        cash=[section_of(child, own) for child in node.named("CshMvmntDtls")],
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
            elif not item.name.endswith("MvmntDtls"):
                for hidden in item.descendants(*_RATIOS, *_AMOUNTS):
                    section.add(UNKNOWN_RATE, NoValue.OTHER_FORM, hidden.source)
    if node.name.endswith("MvmntDtls"):
        section.source = movement_source(node.name, node.line, section)
    return section


def _fact(node: Node) -> tuple[str, Value] | None:
    if node.name in _CODES:
        return _CODES[node.name], code_of(node)
    if node.name in _FLAGS:
        qualifier, choices = _FLAGS[node.name]
        return qualifier, choice_of(node, choices)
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
    if other or len(node.named("Amt")) > 1 or not amounts or types - {"ACTU"}:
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
        part="" if unit else next((code_of(part) for part in node.descendants("RateTp")), ""),
        indicative=any(code_of(status) == "INDI" for status in node.descendants("RateSts")),
    )


def instrument_of(parent: Node, own: bool) -> Instrument | None:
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
