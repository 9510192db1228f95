"""Changes to a deliverable: an event's substitution, and the follow-ups."""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil, floor

from adjustments.engine import events, exact
from adjustments.engine.deliverable_parts import Estimate, PricedFraction
from adjustments.engine.deliverables import Deliverable, Quantities, nonzero
from adjustments.engine.formulas import Figure, money, number
from adjustments.engine.money import decimals_of, paid
from adjustments.engine.refusal import MISSING_PRICE, Refusal
from adjustments.engine.results import Request
from adjustments.engine.text import Money, Text, formula


@dataclass(frozen=True)
class Repacked:
    deliverable: Deliverable
    working: list[Text]
    unrounded: Deliverable | None = None


def repack(request: Request, old: Deliverable, *, cash_settled: bool = False) -> Repacked:
    event = request.event
    if isinstance(event, events.RightsExpiry):
        text = Text("The %(rights)s rights lapse and leave the deliverable.", rights=event.security)
        return Repacked(_exchange(old, event.security, {}), [text])
    if isinstance(event, events.Rename):
        return Repacked(_renamed(old, request.underlying, event.into), [])
    if isinstance(event, events.CashInLieu):
        return _price_fractions(request, event, old)
    if isinstance(event, events.FinalCash):
        return _fix_estimate(request, event, old)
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
    for name in in_lieu.keys() & each.keys():
        if in_lieu[name] >= 1 and in_lieu[name] != old.in_lieu.get(security):
            # Two waiting fractions met, and make a whole share.
            shares[name], in_lieu[name] = shares.get(name, Fraction(0)) + 1, in_lieu[name] - 1
    settled = exchanged(old.cash_settled)
    return replace(old, shares=shares, in_lieu=nonzero(in_lieu), cash_settled=settled)


def _renamed(old: Deliverable, security: str, into: str) -> Deliverable:
    estimates = (replace(e, security=into) if e.security == security else e for e in old.estimates)
    return replace(_exchange(old, security, {into: Fraction(1)}), estimates=tuple(estimates))


def _substitute(request: Request, old: Deliverable, cash_settled: bool) -> Repacked:
    share = request.underlying
    becomes = request.event.becomes(share)
    unrounded = _exchange(old, share, becomes.securities)
    shares, in_lieu = dict(unrounded.shares), dict(unrounded.in_lieu)
    settled, working = dict(unrounded.cash_settled), []

    for name, each in becomes.securities.items():
        for held in (old.shares.get(share), old.cash_settled.get(share)):
            if held and each != 1:
                values = {"held": held, "each": each, "total": held * each, "security": name}
                working.append(
                    Text("Shares: %(held)s × %(each)s = %(total)s %(security)s", **values)
                )
        if share in old.shares:
            total = shares[name] + in_lieu.pop(name, 0)
            shares[name], rest = _whole_and_rest(request, total, cash_settled)
            fractions = settled if cash_settled else in_lieu
            fractions[name] = fractions.get(name, Fraction(0)) + rest
            working += _in_whole_shares(name, total, shares[name], rest)

    new = replace(
        old, shares=nonzero(shares), in_lieu=nonzero(in_lieu), cash_settled=nonzero(settled)
    )
    if not becomes.cash:
        return Repacked(new, working, unrounded)
    paid_on = _with_cash(request, new, share, old.quantity(share), becomes.cash)
    assert paid_on.unrounded is not None
    unrounded = replace(unrounded, cash=paid_on.unrounded.cash)
    return Repacked(paid_on.deliverable, working + paid_on.working, unrounded)


def _whole_and_rest(
    request: Request, total: Fraction, cash_settled: bool
) -> tuple[Fraction, Fraction]:
    if request.event.fractions_rounded_up:
        return Fraction(ceil(total)), Fraction(0)
    rules, whole = request.rulebook, Fraction(floor(total))
    rest = total - whole
    if not (cash_settled and exact.places_of(rest) is not None):
        rest = exact.to_places(rest, rules.in_lieu_decimals, rules.rounding)
    return (whole + 1, Fraction(0)) if rest == 1 else (whole, rest)


def _in_whole_shares(name: str, total: Fraction, whole: Fraction, rest: Fraction) -> list[Text]:
    values = {"total": total, "security": name, "whole": whole, "rest": rest}
    if total in (whole, rest):
        return []
    if not (whole and rest):
        del values["whole"], values["rest"]
        return [Text("%(total)s %(security)s, rounded to %(n)s", n=whole or rest, **values)]
    if whole == 1:
        del values["whole"]
        return [
            Text("%(total)s %(security)s is 1 whole share and a fraction of %(rest)s", **values)
        ]
    return [
        Text(
            "%(total)s %(security)s is %(whole)s whole shares and a fraction of %(rest)s", **values
        )
    ]


def _with_cash(
    request: Request, old: Deliverable, security: str, shares: Fraction, each: Fraction
) -> Repacked:
    """``each`` is paid on so many shares of the security: for good, or as an estimate."""
    figure = number(shares) * money(each, request.currency)
    cash = paid(figure.value, request.currency)
    new = replace(old, cash=old.cash + cash)
    if request.event.estimated:
        estimate = Estimate(security, shares, each, cash)
        new = replace(new, estimates=(*old.estimates, estimate))
        step = Text("Estimated cash: %(sum)s", sum=_as_paid(figure, request.currency))
    else:
        step = Text("Cash: %(sum)s", sum=_as_paid(figure, request.currency))
    return _less_the_fee(request, new, [step], cash, old.cash + figure.value)


def _fix_estimate(request: Request, event: events.FinalCash, old: Deliverable) -> Repacked:
    mine = event.estimates_in(request.underlying, old)
    if len({estimate.per_share for estimate in mine}) > 1:
        amounts = ", ".join(exact.write(estimate.per_share, 2) for estimate in mine)
        text = Text("There are several estimates. Say which is replaced: %(names)s.", names=amounts)
        raise Refusal("event.replaces", text)
    if event.fee_per_share > event.amount:
        raise Refusal("event.fee_per_share", Text("The fee must be less than the cash."))
    estimate, others = mine[0], list(old.estimates)
    others.remove(estimate)
    without = replace(old, cash=old.cash - estimate.cash, estimates=tuple(others))
    new = _with_cash(
        request, without, estimate.security, estimate.shares, event.amount - event.fee_per_share
    )
    step = Text(
        "This replaces the estimate of %(cash)s a contract.",
        cash=Money(estimate.cash, request.currency),
    )
    return replace(new, working=[*new.working, step])


def _price_fractions(request: Request, event: events.CashInLieu, old: Deliverable) -> Repacked:
    priced, working, currency = [], [], request.currency
    for name, fraction in old.in_lieu.items():
        if name in event.keep_waiting:
            continue
        if name not in event.prices:
            text = Text("The fraction of %(share)s needs its cash-in-lieu price.", share=name)
            raise Refusal(f"event.prices.{name}", text, MISSING_PRICE)
        price = money(event.prices[name], currency).less(money(event.fee_per_share, currency))
        if price.value < 0:
            raise Refusal("event.fee_per_share", Text("The fee must be less than the cash."))
        priced.append(PricedFraction(name, fraction, price.value, decimals_of(currency)))
        shown = _as_paid(number(fraction) * price, currency)
        working.append(Text("Cash in lieu of %(security)s: %(sum)s", security=name, sum=shown))
    cash = sum((part.cash for part in priced), Fraction(0))
    new = replace(
        old,
        cash=old.cash + cash,
        in_lieu={name: n for name, n in old.in_lieu.items() if name in event.keep_waiting},
        priced=(*old.priced, *priced),
    )
    unrounded = old.cash + sum(part.fraction * part.price for part in priced)
    return _less_the_fee(request, new, working, cash, unrounded)


def _less_the_fee(
    request: Request, new: Deliverable, working: list[Text], gross: Fraction, unrounded: Fraction
) -> Repacked:
    """``gross`` is the cash that the event has just added; the fee can take no more than that."""
    fee = paid(request.event.fee, request.currency)
    if fee > gross:
        raise Refusal("event.fee", Text("The fee must be less than the cash."))
    if fee:
        net = money(gross, request.currency) - money(fee, request.currency)
        working = [*working, Text("After the fee: %(sum)s", sum=_as_paid(net, request.currency))]
    new = replace(new, cash=new.cash - fee, fees=new.fees + fee)
    return Repacked(new, working, replace(new, cash=unrounded - fee))


def _as_paid(figure: Figure, currency: str) -> Text:
    result: object = Money(figure.value, currency)
    if (cash := paid(figure.value, currency)) != figure.value:
        result = Text("%(exact)s, rounded to %(value)s", exact=result, value=Money(cash, currency))
    return formula("%(sum)s = %(result)s", sum=figure.written, result=result)
