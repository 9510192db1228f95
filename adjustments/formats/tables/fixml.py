"""FIXML position reports as the rows of a position file: one for each report."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from adjustments.formats.tables import limits
from adjustments.formats.tables.cells import BATCH_ROWS, Broken, Cell, Month, Number, Row
from adjustments.formats.tables.fixml_stream import local_name, mentions, reports
from adjustments.formats.tables.problems import BadValue, quoted
from adjustments.formats.tables.table import Table
from common.refusals import Refused

_COLUMNS = ("member", "account", "class", "expiry", "strike", "right", "long", "short", "version")
_FIGURE = re.compile(r"-?(?:[0-9]{1,18}(?:\.[0-9]{0,18})?|\.[0-9]{1,18})")
# Positions and net positions. The others are trades, exercises, large positions and the like.
_POSITIONS = {"", "7"}


class Reports:
    """A sheet whose row numbers count reports. It keeps what they say beside positions."""

    name = separator = ""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.day: date | None = None
        self.as_of: date | None = None
        # Each symbol and version, with a multiplier, a currency and a strike currency given for it.
        self.stated: set[tuple[str, str, str, str, str]] = set()

    def table(self) -> Table:
        names = _COLUMNS if mentions(self.path, b"OptAt") else _COLUMNS[:-1]
        return Table(self, 0, list(names), {name: [place] for place, name in enumerate(names)})

    def batches(self) -> Iterator[tuple[Sequence[int], list[Row], float]]:
        rows: list[Row] = []
        first = 1
        for report, share in reports(self.path):
            try:
                rows.append(self._row(report))
            except BadValue as error:
                where = {"id": quoted(report.get("RptID", "")), "line": report.sourceline}
                cause = _("Report %(id)s, line %(line)s: %(cause)s") % {**where, "cause": error}
                rows.append([Broken(cause)])
            if len(rows) == BATCH_ROWS:
                yield range(first, first + len(rows)), rows, share
                rows, first = [], first + len(rows)
        if rows:
            yield range(first, first + len(rows)), rows, 1.0
        elif first == 1:
            raise Refused(_("The file holds no position report (PosRpt)."), code="empty")

    def _row(self, report: Any) -> Row:
        self._check_day(_day(report.get("BizDt", ""), "BizDt"))
        if (kind := report.get("ReqTyp", "").strip().lstrip("0")) not in _POSITIONS:
            cause = _("ReqTyp %(kind)s is not a report of positions.")
            raise BadValue(cause % {"kind": quoted(kind)})
        if report.get("SetSesID", "").strip().upper() == "ITD":
            raise BadValue(_("It is an intraday report (ITD), not the close."))
        parties: dict[str, list[Any]] = {}
        instruments, finals = [], []
        for child in report:
            if (name := local_name(child.tag)) == "Pty":
                parties.setdefault(child.get("R"), []).append(child)
            elif name == "Instrmt":
                instruments.append(child)
            elif name == "Qty" and child.get("Typ") == "FIN":
                finals.append(child)
        final, instrument = (
            _one(finals, 'Qty Typ="FIN"'),
            dict(_one(instruments, "Instrmt").items()),
        )
        _check_stands(report, final)
        strike = instrument.get("StrkPx") or instrument.get("Strk", "")
        symbol, version = instrument.get("Sym", "").strip(), instrument.get("OptAt", "").strip()
        if len(self.stated) < limits.CLASSES:
            currency = instrument.get("Ccy") or report.get("Ccy", "")
            terms = instrument.get("Mult", ""), currency, instrument.get("StrkCcy", "")
            self.stated.add((symbol, version, *terms))
        return [
            _one(parties.get("4", []), 'Pty R="4"').get("ID", ""),
            _account(parties),
            symbol,
            _expiry(instrument.get("MatDt") or instrument.get("Mat"), instrument.get("MMY", "")),
            _figure(strike),
            _right(*(instrument.get(name, "") for name in ("PutCall", "CFI", "SecTyp"))),
            _figure(final.get("Long", "0")),
            _figure(final.get("Short", "0")),
            version,
        ]

    def _check_day(self, day: date) -> None:
        self.day = self.day or day
        if day != self.day:
            cause = _("The reports are for more than one day: %(first)s and %(second)s.")
            raise Refused(cause % {"first": self.day, "second": day}, code="wrong_day")
        if self.as_of and day != self.as_of:
            cause = _(
                "The reports are for %(day)s, not %(as_of)s. Send the file under its own day."
            )
            raise Refused(cause % {"day": day, "as_of": self.as_of}, code="wrong_day")


def _check_stands(report: Any, final: Any) -> None:
    """An absent long or short is none, so whatever says otherwise must not pass for that."""
    if report.get("Actn") in ("3", "4") or final.get("Stat") == "2":
        raise BadValue(_("It is marked as cancelled, reversed or rejected."))
    if final.get("Long") is None and final.get("Short") is None:
        for name, value in final.items():
            if re.fullmatch("(?i)(?:net|long|short)?(?:qty)?", name) and value.strip("0. "):
                raise BadValue(
                    _("Its final quantity has %(name)s, but no Long or Short.") % {"name": name}
                )


def _one(elements: list[Any], name: str) -> Any:
    if len(elements) != 1:
        raise BadValue(
            _("It needs one %(name)s, and has %(count)s.") % {"name": name, "count": len(elements)}
        )
    return elements[0]


def _account(parties: dict[str, list[Any]]) -> str:
    """A position account with its subaccounts, or else a trading member with its account."""
    role = "38" if "38" in parties or "1" not in parties else "1"
    party = _one(parties.get(role, []), 'Pty R="38"' if role == "38" else 'Pty R="1"')
    subs = [
        sub.get("ID", "").strip()
        for sub in party
        if local_name(sub.tag) == "Sub" and (role == "38" or sub.get("Typ") == "26")
    ]
    name = party.get("ID", "").strip()
    return "/".join([name, *filter(None, subs)]) if name else ""


@lru_cache(4096)
def _day(text: str, name: str) -> date:
    match = re.fullmatch(
        r"([0-9]{4}-?[0-9]{2}-?[0-9]{2})(T[0-9:.]+)?(Z|[+-][0-9:]+)?", text.strip()
    )
    try:
        return date.fromisoformat(match[1] if match else "")
    except ValueError:
        cause = _("%(name)s “%(value)s” is not a date.")
        raise BadValue(cause % {"name": name, "value": quoted(text)}) from None


@lru_cache(4096)
def _expiry(maturity: str | None, month: str) -> Cell:
    if maturity:
        return _day(maturity, "MatDt")
    if match := re.fullmatch("([12][0-9]{3})(0[1-9]|1[0-2])", month.strip()):
        return Month(int(match[1]), int(match[2]))
    return _day(month, "MMY") if month else ""


@lru_cache(65_536)
def _figure(text: str) -> Cell:
    """A point is always a decimal point. Bare digits stay text, since they may imply one."""
    text = text.strip()
    if not text or (text.isascii() and text.isdigit()):
        return text
    if not _FIGURE.fullmatch(text):
        raise BadValue(_("“%(value)s” is not a number.") % {"value": quoted(text)})
    return Number(Decimal(text), text, None)


@lru_cache(256)
def _right(put_call: str, cfi: str, security_type: str) -> str:
    said = set()
    if put_call := put_call.strip():
        if put_call not in ("0", "1"):
            raise BadValue(_("PutCall must be 0 (put) or 1 (call)."))
        said.add("C" if put_call == "1" else "P")
    if (cfi := cfi.strip().upper()).startswith("F") or security_type.strip() == "FUT":
        said.add("")
    if cfi[:2] in ("OC", "OP"):
        said.add(cfi[1])
    if len(said) > 1:
        raise BadValue(_("PutCall, CFI and SecTyp disagree on what the contract is."))
    if not said and (cfi[:1] not in ("", "X") or security_type.strip() == "OPT"):
        raise BadValue(_("It is no future, and neither PutCall nor CFI says call or put."))
    return said.pop() if said else ""
