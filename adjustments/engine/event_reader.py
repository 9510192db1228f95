"""Reads an event from its JSON form, and refuses bad terms by name."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from adjustments.engine.contracts import Deliverable
from adjustments.engine.events import (
    ONE,
    ZERO,
    CashDistribution,
    CashInLieu,
    Correction,
    Election,
    Event,
    FinalCash,
    Information,
    LotChange,
    Merger,
    NewIdentifiers,
    Rename,
    Restatement,
    Rights,
    RightsExpiry,
    SharesCancelled,
    SpinOff,
    Split,
    StockDividend,
)
from adjustments.engine.fields import Fields, symbol
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text

_PAY_CASH = (Split.kind, CashDistribution.kind, Merger.kind, FinalCash.kind)
_PAY_SHARES = (Split.kind, StockDividend.kind, Rights.kind, SpinOff.kind, Merger.kind)
# Terms that several kinds of event have: how each is read, and which kinds have it.
SHARED_TERMS: dict[str, tuple[Callable[[Fields, str], Any], tuple[str, ...]]] = {
    "ex_price": (Fields.optional_number, (Rights.kind, SpinOff.kind)),
    "announcement_price": (Fields.optional_number, (CashDistribution.kind,)),
    "ordinary": (Fields.amount, (Split.kind, CashDistribution.kind)),
    "estimated": (Fields.flag, _PAY_CASH),
    "fee": (Fields.amount, (*_PAY_CASH, CashInLieu.kind)),
    "fee_per_share": (Fields.amount, (*_PAY_CASH, CashInLieu.kind)),
    "fractions_rounded_up": (Fields.flag, _PAY_SHARES),
}


def read_event(data: object, underlying: str) -> Event:
    """An event from its JSON form, checked."""
    fields = Fields(data, "event")
    kind = fields.choice("kind", _READERS)
    event = replace(
        _READERS[kind](fields, underlying),
        cum_price=fields.optional_number("cum_price"),
        prices=fields.by_symbol("prices", zero=kind == CashInLieu.kind),
        currency=fields.currency("currency") if fields.has("currency") else None,
        fx_rate=fields.optional_number("fx_rate"),
        **{
            term: read(fields, term)
            for term, (read, kinds) in SHARED_TERMS.items()
            if kind in kinds
        },
    )
    fields.finish()
    if isinstance(event, Split | Merger) and not (event.cash or getattr(event, "election", None)):
        for term in ("estimated", "fee", "fee_per_share"):
            if getattr(event, term):
                raise Refusal(fields.at(term), Text("This needs cash among the terms."))
    if event.estimated and event.fee:
        text = Text("A fee per contract comes off the final cash. Enter it with the follow-up.")
        raise Refusal(fields.at("fee"), text)
    return event


def _other(name: str | None, underlying: str, path: str) -> None:
    if name == underlying:
        raise Refusal(path, Text("This must be a security other than %(share)s.", share=underlying))


def _split(f: Fields, underlying: str) -> Event:
    into = f.optional_symbol("into")
    into = None if into == underlying else into
    return Split(new=f.number("new"), old=f.number("old"), into=into, cash=f.amount("cash"))


def _rights(f: Fields, underlying: str) -> Event:
    _other(f.optional_symbol("security"), underlying, f.at("security"))
    buys = f.optional_symbol("buys")
    return Rights(
        buys=None if buys == underlying else buys,
        new=f.number("new"),
        held=f.number("held"),
        subscription_price=f.number("subscription_price", zero=True),
        dividend_disadvantage=f.amount("dividend_disadvantage"),
        security=f.optional_symbol("security"),
        rights_per_share=f.optional_number("rights_per_share"),
    )


def _spin_off(f: Fields, underlying: str) -> Event:
    securities = f.by_symbol("securities")
    if not securities:
        raise Refusal(f.at("securities"), Text("Name at least one security that holders receive."))
    for name in securities:
        _other(name, underlying, f.at(f"securities.{name}"))
    if f.has("new") | f.has("old"):
        return SpinOff(securities=securities, new=f.number("new"), old=f.number("old"))
    return SpinOff(securities=securities)


def _merger(f: Fields, underlying: str) -> Event:
    securities, cash = f.by_symbol("securities"), f.amount("cash")
    main = f.choice("main_security", securities) if f.has("main_security") else None
    if not f.has("election"):
        if not (securities or cash):
            raise Refusal(f.at("securities"), Text("A merger pays securities, cash or both."))
        return Merger(securities=securities, cash=cash, main_security=main)
    if securities or cash:
        raise Refusal(f.at("election"), Text("Give an election, or securities and cash: not both."))
    e = f.child("election")
    weights = e.number("share_weight", zero=True), e.optional_number("proration", zero=True)
    for name, weight in zip(("share_weight", "proration"), weights, strict=True):
        if weight and weight > 1:
            raise Refusal(e.at(name), Text("Enter a part of the whole, from 0 to 1."))
    terms = Election(
        e.symbol("security"), e.number("share_ratio"), e.number("cash_price"), *weights
    )
    e.finish()
    return Merger(election=terms)


def _rename(f: Fields, underlying: str) -> Event:
    _other(f.symbol("into"), underlying, f.at("into"))
    return Rename(into=f.symbol("into"))


def _lot_change(f: Fields, underlying: str) -> Event:
    old, new = (Fraction(f.whole(key, least=1, most=10**6)) for key in ("old", "new"))
    if old == new:
        raise Refusal(f.at("new"), Text("The new board lot is the same as the old one."))
    return LotChange(old=old, new=new)


def _correction(f: Fields, underlying: str) -> Event:
    table, classes = f.child("classes"), {}
    for label in table:
        c = table.child(label)
        classes[label] = Restatement(
            multiplier=c.optional_number("multiplier"),
            deliverable=Deliverable.from_json(c.raw("deliverable"), c.at("deliverable"))
            if c.has("deliverable")
            else None,
            contract_factor=c.whole("contract_factor", least=1, most=10**6)
            if c.has("contract_factor")
            else 1,
            price_factor=c.optional_number("price_factor") or ONE,
            price_shift=c.number("price_shift", signed=True) if c.has("price_shift") else ZERO,
        )
        c.finish()
    if not classes:
        raise Refusal(table.path, Text("State the right terms of at least one class."))
    return Correction(classes=classes)


_READERS: dict[str, Callable[[Fields, str], Event]] = {
    Split.kind: _split,
    StockDividend.kind: lambda f, _: StockDividend(new=f.number("new"), held=f.number("held")),
    CashDistribution.kind: lambda f, _: CashDistribution(amount=f.number("amount")),
    Rights.kind: _rights,
    SpinOff.kind: _spin_off,
    Merger.kind: _merger,
    Rename.kind: _rename,
    CashInLieu.kind: lambda f, _: CashInLieu(
        keep_waiting=tuple(symbol(*item) for item in f.items("keep_waiting"))
    ),
    RightsExpiry.kind: lambda f, _: RightsExpiry(security=f.symbol("security")),
    Correction.kind: _correction,
    FinalCash.kind: lambda f, _: FinalCash(
        amount=f.number("amount", zero=True),
        security=f.optional_symbol("security"),
        replaces=f.optional_number("replaces", zero=True),
    ),
    SharesCancelled.kind: lambda f, _: SharesCancelled(),
    LotChange.kind: _lot_change,
    Information.kind: lambda f, _: Information(),
    NewIdentifiers.kind: lambda f, _: NewIdentifiers(),
}
