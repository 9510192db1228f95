"""Which security each ticker in an action means, and what the action makes of it."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from datetime import date

from adjustments.book import names
from adjustments.book.models import ContractClass, Security
from adjustments.book.moves import ClassMove
from adjustments.book.view import BookView
from adjustments.engine import events
from adjustments.engine.refusal import Caution, Refusal
from adjustments.engine.text import Text
from adjustments.workflow.scope import named_securities
from adjustments.workflow.terms import ALREADY_ADJUSTED, Terms

Details = Mapping[str, str]
_IDENTIFIERS = ("isin", "cusip")
# So many characters of a CUSIP name the issuer.
_ISSUER = 6


@dataclass
class Tickers:
    """By ticker, each security that an action mentions, as it will be. A new one is unsaved."""

    after: dict[str, Security] = field(default_factory=dict)
    # Securities under no contract that give up their ticker to the renamed share.
    displaced: list[Security] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)


def tickers_of(
    share: Security, terms: Terms, classes: Sequence[ContractClass], book: BookView
) -> Tickers:
    event, found = terms.event, Tickers()
    held = {ticker: s for c in classes for ticker, s in book.securities_in(c).items()}
    held[share.symbol] = share = book.as_listed(share)
    symbols = list(dict.fromkeys([share.symbol, *named_securities(event, share.symbol), *held]))
    for symbol in terms.securities.keys() - set(symbols):
        text = Text("The event does not involve %(share)s.", share=symbol)
        raise Refusal(f"securities.{symbol}", text)
    # Such a plan only looks back, at names that have changed hands already.
    looks_back = book.alone or terms.book == ALREADY_ADJUSTED
    for symbol in symbols:
        details = terms.securities.get(symbol, {})
        if symbol in held:
            known: Security | None = held[symbol]
        elif isinstance(event, events.Rename) and not looks_back:
            known = _heir(share, symbol, details, classes, book, found)
        else:
            rows = book.bearing(symbol)
            live = names.bearers(rows, terms.effective_date if looks_back else None)
            if isinstance(event, events.Correction):  # it may bring back what an error ended
                live = live or names.last_of(rows)
            known = _chosen(live, share, details)
        if known:
            security = copy(known)
            _check_details(known, details, share, found)
        elif isinstance(event, events.Rename):
            security = copy(share)
            security.pk, security.symbol, security._state.adding = None, symbol, True
            security.ended_on = security.renamed_to = None
        else:
            security = Security(symbol=symbol, name=symbol, currency=share.currency)
        for key, value in details.items():
            setattr(security, key, value)
        if isinstance(event, events.Rights) and symbol == event.security:
            security.is_right, security.lapses_on = True, terms.rights_lapse_on
        found.after[symbol] = security
    return found


def to_store(
    found: Tickers,
    share: Security,
    terms: Terms,
    moves: Sequence[ClassMove],
    book: BookView,
    day: date,
) -> list[Security]:
    """Copies of the securities that the moves leave in the book, and of those that they end."""
    event = terms.event
    staying = [m for m in moves if m.result.method != "close_out"]
    delivered = {name for m in moves for name in m.result.after.deliverable.securities}
    wanted = {*delivered, *terms.securities}
    stored = {symbol: copy(s) for symbol, s in found.after.items() if symbol in wanted}
    leaving = found.after.get(_ticker_ended(event, share.symbol) or "")
    if leaving and not leaving.ended_on:
        kept = any(leaving.symbol in m.result.after.deliverable.securities for m in staying)
        moved = {m.contract_class.pk for m in moves}
        if not kept and all(c.pk in moved for c in book.delivering(leaving)):
            stored[leaving.symbol] = ended = copy(leaving)
            ended.ended_on = day
            if isinstance(event, events.Rename):
                ended.renamed_to = stored.get(event.into)
    displaced = [copy(s) for s in found.displaced]
    for security in displaced:
        security.ended_on = day
    return [*displaced, *stored.values()]


def _ticker_ended(event: events.Event, share: str) -> str | None:
    if isinstance(event, events.RightsExpiry):
        return event.security
    if isinstance(event, events.Merger | events.Rename | events.SharesCancelled | events.Split):
        return None if share in event.becomes(share).securities else share
    return None


def _chosen(live: list[Security], share: Security, details: Details) -> Security | None:
    """The one that the terms mean, or None if they mean a security that is new to the book."""
    if market := details.get("market"):
        live = [s for s in live if s.market == market] or [s for s in live if not s.market]
    for key in (key for key in _IDENTIFIERS if key in details):
        live = [s for s in live if getattr(s, key) == details[key]] or live
    if len(live := names.nearest(live, share)) > 1:
        text = Text(
            "%(share)s is the ticker of several securities: %(names)s. Give its market or ISIN.",
            share=live[0].symbol,
            names="; ".join(" ".join(filter(None, (s.name, s.market, s.isin))) for s in live),
        )
        raise Refusal(f"securities.{live[0].symbol}", text, names.AMBIGUOUS)
    return live[0] if live else None


def _heir(
    share: Security,
    ticker: str,
    details: Details,
    classes: Sequence[ContractClass],
    book: BookView,
    found: Tickers,
) -> Security | None:
    """The row that staff have already made for the share under its new ticker, if they have."""
    market = Security(market=details.get("market", share.market))
    live = [s for s in names.bearers(book.bearing(ticker)) if names.same_market(s, market)]
    holders = {s.pk: book.delivering(s) for s in live}
    if same := [s for s in live if _is_same(s, share, details, held=bool(holders[s.pk]))]:
        return same[0]
    venues = {c.venue_id for c in classes}
    for other in live:
        values = {"share": ticker, "name": other.name}
        if not holders[other.pk]:
            found.displaced.append(other)
            text = Text(
                "%(share)s is the ticker of %(name)s, which no contract delivers. That security"
                " ends. If it is this one, give its identifiers in the terms.",
                **values,
            )
            found.warnings.append(Caution("ticker_changes_hands", text, ticker))
        elif other.market == market.market != "" or venues & {
            c.venue_id for c in holders[other.pk]
        }:
            text = Text(
                "%(share)s is still the ticker of %(name)s. First have its change of symbol signed"
                " off, or delist its classes.",
                **values,
            )
            raise Refusal("event.into", text)
    return None


def _is_same(other: Security, share: Security, details: Details, *, held: bool) -> bool:
    pairs = [
        (getattr(other, k), {getattr(share, k), details.get(k, "")} - {""}) for k in _IDENTIFIERS
    ]
    agreeing = [value in ours for value, ours in pairs if value and ours]
    if any(agreeing):
        return True
    if held:
        return not agreeing
    if other.classes.exists():  # it has had contracts of its own
        return False
    same_issuer = bool(other.cusip) and other.cusip[:_ISSUER] == share.cusip[:_ISSUER]
    return not agreeing or same_issuer or other.name in (share.name, details.get("name"))


def _check_details(known: Security, details: Details, share: Security, found: Tickers) -> None:
    if details.get("currency", known.currency) != known.currency:
        text = Text(
            "%(share)s is in the book in %(currency)s. If this is another security, give its"
            " market.",
            share=known.symbol,
            currency=known.currency,
        )
        raise Refusal(f"securities.{known.symbol}.currency", text)
    if known != share and known.name not in (known.symbol, details.get("name", known.name)):
        text = Text(
            "The book calls %(share)s “%(old)s”, and will call it “%(new)s”.",
            share=known.symbol,
            old=known.name,
            new=details["name"],
        )
        found.warnings.append(Caution("name_changes", text, known.symbol))
