"""Changes to a deliverable: an event's substitution, and the follow-ups."""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import floor

from adjustments.engine import events, exact
from adjustments.engine.contracts import Deliverable, PricedFraction, Quantities, nonzero
from adjustments.engine.refusal import MISSING_PRICE, Refusal
from adjustments.engine.results import Request
from adjustments.engine.text import Money, Text


@dataclass(frozen=True)
class Repacked:
    deliverable: Deliverable
    working: list[Text]
    unrounded: Deliverable | None = None


def repack(request: Request, old: Deliverable, *, cash_settled: bool = False) -> Repacked:
    event = request.event
    if isinstance(event, events.CashInLieu):
        return _price_fractions(request, event, old)
    if isinstance(event, events.RightsExpiry):
        text = Text("The %(rights)s rights lapse and leave the deliverable.", rights=event.security)
        return Repacked(_exchange(old, event.security, {}), [text])
    if isinstance(event, events.Rename):
        return Repacked(_exchange(old, request.underlying, {event.into: Fraction(1)}), [])
    return _substitute(request, old, cash_settled)


def _exchange(old: Deliverable, security: str, each: Quantities) -> Deliverable:
    """Put ``each`` in the place of every unit of the security, with no rounding."""

    def exchanged(part: Quantities) -> Quantities:
        new: dict[str, Fraction] = {}
        for name, count in part.items():
            for target, n in each.items() if name == security else [(name, Fraction(1))]:
                new[target] = new.get(target, Fraction(0)) + count * n
        return new

    shares, in_lieu = dict(exchanged(old.shares)), dict(exchanged(old.in_lieu))
    for name, fraction in in_lieu.items():
        if fraction > 1:  # two waiting fractions met, and make a whole share
            shares[name], in_lieu[name] = shares.get(name, Fraction(0)) + 1, fraction - 1
    return replace(old, shares=shares, in_lieu=in_lieu, cash_settled=exchanged(old.cash_settled))


def _substitute(request: Request, old: Deliverable, cash_settled: bool) -> Repacked:
    share, rules = request.underlying, request.rulebook
    becomes = request.event.becomes(share)
    unrounded = _exchange(old, share, becomes.securities)
    unrounded = replace(unrounded, cash=old.cash + old.quantity(share) * becomes.cash)
    shares, in_lieu = dict(unrounded.shares), dict(unrounded.in_lieu)
    settled, working = dict(unrounded.cash_settled), []

    for name, each in becomes.securities.items():
        for held in (old.shares.get(share), old.cash_settled.get(share)):
            if held:
                values = {"held": held, "each": each, "total": held * each, "security": name}
                working.append(
                    Text("Shares: %(held)s × %(each)s = %(total)s %(security)s", **values)
                )
        if share not in old.shares:
            continue
        total = shares[name] + in_lieu.pop(name, 0)
        shares[name] = Fraction(floor(total))
        rest = total - shares[name]
        if not (cash_settled and exact.places_of(rest) is not None):
            rest = exact.to_places(rest, rules.in_lieu_decimals, rules.rounding)
        if cash_settled:
            settled[name] = settled.get(name, Fraction(0)) + rest
        else:
            in_lieu[name] = rest
        if total != shares[name]:
            text = Text(
                "%(total)s %(security)s = %(whole)s in whole shares, and a fraction of %(rest)s",
                total=total,
                security=name,
                whole=shares[name],
                rest=rest,
            )
            working.append(text)

    cash = old.cash
    if becomes.cash:
        added = unrounded.cash - old.cash
        cash += exact.to_step(added, exact.CENT)
        text = Text(
            "Cash: %(held)s × %(each)s = %(total)s, to the cent %(rounded)s",
            held=old.quantity(share),
            each=Money(becomes.cash, request.currency),
            total=Money(added, request.currency),
            rounded=Money(cash - old.cash, request.currency),
        )
        working.append(text)
    new = replace(
        old,
        shares=nonzero(shares),
        cash=cash,
        in_lieu=nonzero(in_lieu),
        cash_settled=nonzero(settled),
    )
    return Repacked(new, working, unrounded)


def _price_fractions(request: Request, event: events.CashInLieu, old: Deliverable) -> Repacked:
    priced, working = [], []
    for name, fraction in old.in_lieu.items():
        if name in event.keep_waiting:
            continue
        if name not in event.prices:
            text = Text("The fraction of %(share)s needs its cash-in-lieu price.", share=name)
            raise Refusal(f"event.prices.{name}", text, MISSING_PRICE)
        part = PricedFraction(name, fraction, event.prices[name])
        priced.append(part)
        working.append(
            Text(
                "Cash in lieu of %(security)s: %(fraction)s × %(price)s = %(cash)s, to the cent",
                security=name,
                fraction=fraction,
                price=Money(part.price, request.currency),
                cash=Money(part.cash, request.currency),
            )
        )
    new = replace(
        old,
        cash=old.cash + sum(part.cash for part in priced),
        in_lieu={name: n for name, n in old.in_lieu.items() if name in event.keep_waiting},
        priced=(*old.priced, *priced),
    )
    unrounded = replace(new, cash=old.cash + sum(part.fraction * part.price for part in priced))
    return Repacked(new, working, unrounded)
