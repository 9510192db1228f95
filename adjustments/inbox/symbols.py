"""From a message's identifiers and currency to the book's."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

from django.db.models import Q

from adjustments.book import names
from adjustments.book.models import Security
from adjustments.engine import exact
from adjustments.engine.currencies import fixed_rate
from adjustments.engine.fields import SYMBOL

Identifiers = Mapping[str, str]

_CASH_TERMS = ("amount", "ordinary", "cash", "subscription_price", "dividend_disadvantage")


@dataclass
class BookTerms:
    terms: dict[str, Any]
    # By the dotted path of each term, the fields that it came from.
    sources: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    # The securities that neither the book nor the message gives a symbol, by their key.
    unnamed: dict[str, Identifiers] = field(default_factory=dict)


def candidates(ids: Identifiers) -> list[Security]:
    """The securities that the strongest identifier names: those under contract, or else live."""
    isin, cusip = ids.get("isin", ""), ids.get("cusip", "")
    cusip = cusip or (isin[2:11] if isin.startswith(("US", "CA")) else "")
    no_other_isin = Q(isin="") if isin else Q()
    no_other_cusip = Q(cusip="") if cusip else Q()
    in_an_isin = Q(isin__startswith=f"US{cusip}") | Q(isin__startswith=f"CA{cusip}")
    for value, match in (
        (isin, Q(isin=isin)),
        (cusip, (Q(cusip=cusip) | in_an_isin) & no_other_isin),
        (ids.get("ticker"), Q(symbol=ids.get("ticker")) & no_other_isin & no_other_cusip),
    ):
        if value and (found := list(Security.objects.filter(match))):
            live = names.bearers(found) or names.last_of(found)
            return [security for security in live if security.holdings.exists()] or live
    return []


def in_book(reading: dict[str, Any], share: Security, symbols: Identifiers) -> BookTerms:
    """A stored reading as a revision's terms. ``symbols`` names securities new to the book."""
    event = in_currency(reading["event"], share.currency)
    result = BookTerms({"event": event})
    if reading["effective_date"]:
        result.terms["effective_date"] = reading["effective_date"]
    if reference := reading["reference"]:
        result.terms["reference"] = f"{reading['sender'] or ''} {reference}".strip()
    tickers = {
        key: _symbol(ids, symbols.get(key), result.terms)
        for key, ids in reading["instruments"].items()
    }
    # Rights need a symbol only under some rulebooks, and the action's form asks for it then.
    unnamed = (key for key in tickers if not tickers[key] and key != event.get("security"))
    result.unnamed = {key: reading["instruments"][key] for key in unnamed}
    for term in ("into", "security"):
        if isinstance(key := event.get(term), str) and (symbol := tickers.get(key, key)) != key:
            event[term] = symbol
        if event.get(term) is None:
            event.pop(term, None)
    if isinstance(received := event.get("securities"), dict):
        pairs = ((tickers.get(key, key), count) for key, count in received.items())
        event["securities"] = {symbol: count for symbol, count in pairs if symbol}
    if (ids := reading["new_identifiers"]) and event["kind"] != "rename":
        _succeed(ids, share, result.terms)
    for name, sources in reading["sources"].items():
        term, _, key = name.partition(".")
        path = f"event.{term}.{tickers.get(key) or key}" if key else f"event.{term}"
        result.sources[name if name == "effective_date" else path] = sources
    return result


def _symbol(ids: Identifiers, chosen: str | None, terms: dict[str, Any]) -> str | None:
    known = [security for security in candidates(ids) if not security.ended_on]
    if len(known) == 1 and not chosen:
        [security] = known
        if names.name_of(security) != security.symbol:  # the ticker alone does not say which
            marks = {
                key: value
                for key in ("market", "isin", "cusip")
                if (value := getattr(security, key))
            }
            terms.setdefault("securities", {})[security.symbol] = marks
        return security.symbol
    ticker = ids.get("ticker", "")
    free = SYMBOL.fullmatch(ticker) and not names.live_securities().filter(symbol=ticker).exists()
    symbol = chosen or (ticker if free else None)
    if symbol and not known:
        details = {name: ids[name] for name in ("name", "isin", "cusip") if name in ids}
        terms.setdefault("securities", {})[symbol] = details
    return symbol


def _succeed(ids: Identifiers, share: Security, terms: dict[str, Any]) -> None:
    """New identifiers are the share's own, unless the book knows them as another security's."""
    others = [
        security for security in candidates(ids) if security != share and not security.ended_on
    ]
    if len(others) == 1 and terms["event"]["kind"] == "split":
        terms["event"]["into"] = others[0].symbol
    elif details := {name: ids[name] for name in ("isin", "cusip") if name in ids}:
        terms.setdefault("securities", {})[share.symbol] = details


def in_currency(event: dict[str, Any], currency: str) -> dict[str, Any]:
    """A copy with pounds as pence or the reverse, as needed, and no currency if it is this one."""
    event = deepcopy(event)
    rate = fixed_rate(str(event.get("currency", currency)), currency)
    if rate == 1:
        event.pop("currency", None)
    elif rate and "election" not in event:
        try:
            amounts = {name: exact.read(event[name]) for name in _CASH_TERMS if name in event}
        except exact.NotANumber:
            return event
        event |= {name: exact.write(amount * rate) for name, amount in amounts.items()}
        del event["currency"]
    return event
