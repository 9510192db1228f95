"""A deliverable in one cell: ``12 HOU + 4.50 cash + 0.5 HOU in lieu + 0.001 PRE at exercise``."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from adjustments.formats.tables import units
from adjustments.formats.tables.cells import folded
from adjustments.formats.tables.problems import BadValue, quoted

_FIGURE = r"[0-9](?:[0-9.,' ]*[0-9])?"
_UNIT = rf"(?:{units.NAMED})"
_CASH = re.compile(
    rf"(?:(?:cash|especes|comptant) )?(?P<money>{_UNIT}? ?(?P<figure>{_FIGURE})"
    rf"(?:p| p(?= )| ?{_UNIT}(?: ?{_UNIT})?)?) ?(?:(?:in )?cash|(?:en )?especes|(?:au )?comptant)?"
)
# Shares may go by any other currency's code or name, so those need a word such as "cash".
_ONLY_CASH = re.compile(
    r"[$€£¢₹]|[0-9]p$|(?:cad|usd|eur|gbp|gbx|chf|pence)\b|cash|especes|comptant"
    r"|\b(?:pounds|dollars|euros|cents|rupees|francs)\b"
)
_SHARES = re.compile(
    rf"(?P<figure>{_FIGURE})(?: ?[×*] ?| x | )(?:(?:shares?|actions?) (?:of |de |d')?)?"
    r"(?P<symbol>[a-z0-9][a-z0-9._/&-]*)(?: shares?)?"
    r"(?: \(?(?:(?P<in_lieu>in lieu|en attente)|(?P<cash_settled>at exercise|a la levee))\)?)?"
)
_ENDINGS = {"shares": "", "in_lieu": " in lieu", "cash_settled": " at exercise"}


class Part(NamedTuple):
    kind: str  # a key of the deliverable's JSON: shares, cash, in_lieu or cash_settled
    quantity: Decimal
    symbol: str  # for cash, its unit if one was written


class Parts(tuple[Part, ...]):
    def __str__(self) -> str:
        return " + ".join(
            f"{quantity:f} " + ("cash" if kind == "cash" else symbol + _ENDINGS[kind])
            for kind, quantity, symbol in self
        )

    @property
    def has_bare_cash(self) -> bool:
        return any(part.kind == "cash" and not part.symbol for part in self)

    def in_currency(self, currency: str, rate: Decimal, underlying: str) -> "Parts":
        """With its cash in the currency. ``rate`` converts cash that names no unit."""
        parts = []
        for kind, quantity, symbol in self:
            # "4.50 AUD" in a class of that currency is cash, and no share of that name.
            is_code = kind == "shares" and symbol == currency != underlying
            if kind != "cash" and not is_code:
                parts.append(Part(kind, quantity, symbol))
            elif symbol and not units.fits(symbol, currency):
                raise BadValue(
                    _("Cash in the deliverable must be in the class's currency, %(currency)s.")
                    % {"currency": currency}
                )
            else:
                factor = units.rate_of(symbol, currency, loose=False) if symbol else rate
                amount = quantity if factor == 1 else units.times(quantity, factor)
                parts.append(Part("cash", amount, ""))
        return _once_each(Parts(parts), str(self))

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {}
        for kind, quantity, symbol in self:
            if kind == "cash":
                data[kind] = f"{quantity:f}"
            else:
                data.setdefault(kind, {})[symbol] = f"{quantity:f}"
        return data


def read(text: str, number: Callable[[str], Decimal | None]) -> Parts:
    parts = Parts(_part(piece.strip(), number) for piece in re.split("[+;]", text) if text)
    return _once_each(parts, text)


def _once_each(parts: Parts, text: str) -> Parts:
    if len({(p.kind, p.kind == "cash" or p.symbol) for p in parts}) < len(parts):
        raise BadValue(_("The deliverable “%(value)s” has a part twice.") % {"value": quoted(text)})
    return parts


def _part(text: str, number: Callable[[str], Decimal | None]) -> Part:
    plain = " ".join(folded(text.replace("GBp", "GBX")).split())
    # A bare figure could be shares as well as cash.
    if _ONLY_CASH.search(plain) and (match := _CASH.fullmatch(plain)):
        kind, symbol = "cash", units.named_in(match["money"])
    elif (match := _SHARES.fullmatch(plain)) and match["symbol"] not in {"shares", "actions"}:
        kind = next((name for name in ("in_lieu", "cash_settled") if match[name]), "shares")
        symbol = match["symbol"].upper()
    else:
        raise BadValue(
            _("“%(value)s” is not a part of a deliverable, such as 12 HOU or 4.50 cash.")
            % {"value": quoted(text)}
        )
    return Part(kind, number(match["figure"]) or Decimal(0), symbol)
