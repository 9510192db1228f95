"""Where each kind of event's terms go in a seev.031 message, in the order of its schema."""

import re
from datetime import date
from fractions import Fraction
from typing import Any

from adjustments.engine import exact
from adjustments.formats.iso.message import Instrument
from adjustments.formats.iso.seev_facts import SYMBOL_SCHEME

Tree = dict[str, Any]

MAX_DIGITS = 18
AMOUNT_DECIMALS = 13

_UNKNOWN_DATE = {"DtCd": {"Cd": "UKWN"}}
_PAYMENT_DATE = {"PmtDt": _UNKNOWN_DATE}
_CASH_TERMS = {"amount", "cash", "subscription_price", "election"}
# ISO 4217 has no code for these hundredths.
_MINOR_UNITS = {"GBX": "GBP", "ZAC": "ZAR", "ILA": "ILS"}


def identification(instrument: Instrument) -> Tree:
    others = (
        ({"Cd": "CUSP"}, instrument.cusip),
        ({"Cd": "TIKR"}, instrument.symbol),
        ({"Prtry": SYMBOL_SCHEME}, instrument.symbol),
    )
    return {
        "ISIN": instrument.isin,
        "OthrId": [{"Id": text[:35], "Tp": scheme} for scheme, text in others if text],
        "Desc": instrument.name.strip()[:140],
    }


def date_of(day: date | None) -> Tree:
    return {"Dt": day.isoformat()} if day else _UNKNOWN_DATE


def _number(value: Any) -> Fraction | None:
    try:
        return exact.read(value)
    except exact.NotANumber:
        return None


def _fits(value: Fraction) -> bool:
    return exact.places_of(value) is not None and len(exact.write(value)) <= MAX_DIGITS


def _decimal(value: Fraction) -> str | None:
    """The nearest figure that the schema can hold; None if it is too large."""
    room = MAX_DIGITS - len(str(int(value) + 1))
    return exact.write(exact.to_places(value, min(room, AMOUNT_DECIMALS))) if room >= 0 else None


def _quantities(new: Any, old: Any = "1") -> Tree | None:
    top, bottom = _number(new), _number(old)
    if not (top and bottom):
        return None
    value = top / bottom
    for pair in ((top, bottom), (Fraction(value.numerator), Fraction(value.denominator))):
        if all(map(_fits, pair)):
            return {"Qty1": exact.write(pair[0]), "Qty2": exact.write(pair[1])}
    nearest = _decimal(value)
    return {"Qty1": nearest, "Qty2": "1"} if nearest and nearest != "0" else None


def _rate(element: str, new: Any, old: Any = "1") -> Tree:
    quantities = _quantities(new, old)
    return {element: {"QtyToQty": quantities} if quantities else {"NotSpcfdRate": "UKWN"}}


class Layout:
    """The event code, details and options that state an event. Absent terms come out as UKWN."""

    def __init__(
        self,
        terms: dict[str, Any],
        underlying: Instrument,
        others: dict[str, Instrument],
        currency: str,
        effective_date: date | None,
    ) -> None:
        self.currency = terms.get("currency", currency)
        self.terms = {**terms, "currency": self.currency} if _CASH_TERMS & {*terms} else terms
        self.underlying, self.others = underlying, {**others, underlying.symbol: underlying}
        self.code, self.participation = "OTHR", "MAND"
        self.intermediate: Tree = {}
        self.options: list[Tree] = []
        goes_ex = terms["kind"] in ("stock_dividend", "cash_distribution", "rights", "spin_off")
        day = date_of(effective_date)
        self.details: Tree = {"DtDtls": {"ExDvddDt" if goes_ex else "FctvDt": day}}
        lay_out = {
            "split": self._split,
            "stock_dividend": self._stock_dividend,
            "cash_distribution": self._cash_distribution,
            "rights": self._rights,
            "spin_off": self._spin_off,
            "merger": self._merger,
            "rename": self._rename,
            "shares_cancelled": self._shares_cancelled,
            "cash_in_lieu": self._cash_in_lieu,
            "rights_expiry": self._rights_expiry,
        }.get(terms["kind"])
        if lay_out:
            lay_out(terms)

    def _instrument(self, symbol: str | None) -> Instrument:
        return self.others.get(symbol, Instrument(symbol=symbol)) if symbol else self.underlying

    def _move(self, direction: str, symbol: str | None = None, **rest: Tree) -> Tree:
        return {
            "SctyDtls": {"FinInstrmId": identification(self._instrument(symbol))},
            "CdtDbtInd": direction,
            "DtDtls": _PAYMENT_DATE,
            **rest,
        }

    def _amount(self, value: Any) -> tuple[str, str] | None:
        if (number := _number(value)) is None:
            return None
        major = _MINOR_UNITS.get(self.currency)
        text = _decimal(number / 100 if major else number)
        if not major and re.fullmatch(r"[0-9]{1,9}\.[0-9]{1,9}", str(value)):
            text = str(value)  # 11.50 keeps its zero.
        return (text, major or self.currency) if text else None

    def _price(self, value: Any) -> Tree:
        if amount := self._amount(value):
            return {"AmtPric": {"AmtPricTp": "ACTU", "PricVal": amount}}
        return {"NotSpcfdPric": "UKWN"}

    def _cash(self, direction: str, **rest: Tree) -> Tree:
        return {"CdtDbtInd": direction, "DtDtls": _PAYMENT_DATE, **rest}

    def _proceeds(self, cash: Any) -> list[Tree]:
        if not _number(cash):
            return []
        return [self._cash("CRDT", PricDtls={"GncCshPricRcvdPerPdct": self._price(cash)})]

    def _option(self, moves: list[Tree], cash: list[Tree], code: str = "") -> None:
        shares = any(move["CdtDbtInd"] == "CRDT" for move in moves)
        usual = "CASE" if shares and cash else "CASH" if cash else "SECU"
        self.options.append(
            {
                "OptnNb": f"{len(self.options) + 1:03}",
                "OptnTp": {"Cd": code or usual},
                "DfltPrcgOrStgInstr": {"DfltOptnInd": "false" if code == "EXER" else "true"},
                "SctiesMvmntDtls": moves,
                "CshMvmntDtls": cash,
            }
        )

    def _exchange(self, symbol: str | None, new: Any, old: Any) -> list[Tree]:
        return [self._move("DBIT"), self._move("CRDT", symbol, RateDtls=_rate("NewToOd", new, old))]

    def _addition(self, symbol: str | None, new: Any, held: Any = "1") -> Tree:
        return self._move("CRDT", symbol, RateDtls=_rate("AddtlQtyForExstgScties", new, held))

    def _split(self, terms: Tree) -> None:
        new, old = _number(terms.get("new")), _number(terms.get("old"))
        self.code = "SPLR" if new and old and new < old else "SPLF"
        self.details["DtDtls"]["ExDvddDt"] = self.details["DtDtls"]["FctvDt"]
        self._option(self._exchange(terms.get("into"), new, old), self._proceeds(terms.get("cash")))

    def _stock_dividend(self, terms: Tree) -> None:
        self.code = "DVSE"
        self._option([self._addition(None, terms.get("new"), terms.get("held"))], [])

    def _cash_distribution(self, terms: Tree) -> None:
        self.code = "DVCA"
        self.details["DvddTp"] = {"Cd": "SPEC"}
        amount = self._amount(terms.get("amount"))
        rate = {"GrssDstrbtnRate": {"Amt": amount} if amount else {"NotSpcfdRate": "UKWN"}}
        self._option([], [self._cash("CRDT", RateAndAmtDtls=rate)])

    def _rights(self, terms: Tree) -> None:
        self.code, self.participation = "RHTS", "CHOS"
        unnamed = Instrument(name=f"{self.underlying.symbol} RIGHTS")
        rights = self._instrument(terms["security"]) if "security" in terms else unnamed
        self.intermediate = {
            "SctyId": identification(rights),
            "IntrmdtSctiesToUndrlygRatio": _quantities(terms.get("rights_per_share")),
            "XpryDt": _UNKNOWN_DATE,
            "PstngDt": _UNKNOWN_DATE,
        }
        price = {"GncCshPricPdPerPdct": self._price(terms.get("subscription_price"))}
        shares = self._addition(terms.get("buys"), terms.get("new"), terms.get("held"))
        self._option([shares], [self._cash("DBIT", PricDtls=price)], "EXER")
        self._option([], [], "LAPS")

    def _spin_off(self, terms: Tree) -> None:
        self.code = "SOFF"
        moves = self._exchange(None, terms["new"], terms.get("old")) if "new" in terms else []
        moves += [self._addition(*item) for item in terms.get("securities", {}).items()]
        self._option(moves, [])

    def _merger(self, terms: Tree) -> None:
        self.code = "MRGR"
        securities, cash = terms.get("securities", {}), terms.get("cash")
        if election := terms.get("election"):
            self.participation = "CHOS"
            names = ("share_weight", "proration", "share_ratio", "cash_price")
            w, p, x, c = (_number(election.get(name)) for name in names)
            if w is not None and p is not None and x is not None and c is not None:
                securities = {election.get("security"): w * p * x} if w * p * x else {}
                cash = (1 - w * p) * c
        moves = [self._exchange(symbol, count, "1")[1] for symbol, count in securities.items()]
        self._option([self._move("DBIT"), *moves], self._proceeds(cash))

    def _rename(self, terms: Tree) -> None:
        self.code = "CHAN"
        self.details["ChngTp"] = {"Cd": "NAME"}
        self._option(self._exchange(terms.get("into"), "1", "1"), [])

    def _shares_cancelled(self, terms: Tree) -> None:
        self.code = "WRTH"
        self._option([self._move("DBIT")], [], "LAPS")

    def _cash_in_lieu(self, terms: Tree) -> None:
        moves = [
            self._move("DBIT", symbol, PricDtls={"CshInLieuOfShrPric": self._price(price)})
            for symbol, price in terms.get("prices", {}).items()
        ]
        self._option(moves, [self._cash("CRDT")])

    def _rights_expiry(self, terms: Tree) -> None:
        self._option(
            [self._move("DBIT", terms["security"])] if "security" in terms else [], [], "LAPS"
        )
