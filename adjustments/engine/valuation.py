"""A contract's worth before and after: the value check, the examples and the payoff."""

from dataclasses import dataclass, replace
from fractions import Fraction

from adjustments.engine import events
from adjustments.engine.contracts import OPTION, ClassTerms, Quantities
from adjustments.engine.exercise import PUT, intrinsic_value
from adjustments.engine.money import paid
from adjustments.engine.refusal import Caution
from adjustments.engine.results import ClassResult, Request
from adjustments.engine.text import Money, Text, formula

VALUE_CHANGED = "value_changed"
_PAYOFF_STEPS = 40


@dataclass(frozen=True)
class Market:
    """Prices on each side of the event. ``inferred`` ones were worked out from the terms."""

    before: Quantities
    after: Quantities
    inferred: tuple[str, ...] = ()


def market_for(request: Request, price: Fraction | None, given: Quantities) -> Market | None:
    """From the share's ``price`` before, and whichever prices after the event are ``given``.

    One missing price is inferred so that a shareholder neither gains nor loses. A check that
    rests on it can show rounding, but not a wrong term.
    """
    event, share = request.event, request.underlying
    known = {**event.prices, **given}
    price = price or event.cum_price
    if isinstance(event, events.SharesCancelled):  # the shares were worthless before they went
        return Market(known | {share: Fraction(0)}, known | {share: Fraction(0)})
    if request.share.valued_ex and event.ex_price and (ratio := event.ratio(request.share)).known:
        price, known = event.ex_price / ratio.value, {share: event.ex_price} | known
    if event.kind in (*events.FOLLOW_UPS, events.Correction.kind):
        known |= {share: price} if price else {}
        known |= {event.security: Fraction(0)} if isinstance(event, events.RightsExpiry) else {}
        return Market(known, known) if known else None
    if price is None:
        return None
    price -= event.ordinary  # an ordinary dividend is no holder's to keep
    before, inferred = known | {share: price}, []
    if isinstance(event, events.Rights):
        right = replace(event, cum_price=price, prices=known).worth(request.share)
        if not (right.known or (event.rights_per_share and event.security in known)):
            return None
        worth = max(right.value, Fraction(0)) if right.known else Fraction(0)
        if not (event.security and event.rights_per_share):
            return Market(
                before, {share: price - worth} | known, () if share in known else (share,)
            )
        if event.security not in known:
            known[event.security] = worth / event.rights_per_share
            inferred.append(event.security)
    becomes = event.becomes(share)
    missing = [name for name in becomes.securities if name not in known]
    if len(missing) > 1:
        return None
    for name in missing:
        rest = sum(n * known[other] for other, n in becomes.securities.items() if other != name)
        known[name] = max((price - becomes.cash - rest) / becomes.securities[name], Fraction(0))
        inferred.append(name)
    return Market(before, known, tuple(inferred))


@dataclass(frozen=True)
class ValueCheck:
    """One old contract at one strike or futures price. Figures after cover all that it becomes."""

    result: ClassResult
    market: Market
    strike_before: Fraction
    strike_after: Fraction
    deliverable_before: Fraction
    deliverable_after: Fraction
    aggregate_before: Fraction
    aggregate_after: Fraction
    # The part of the change that rounding explains.
    residue: Fraction

    @property
    def change(self) -> Fraction:
        after = self.deliverable_after - self.aggregate_after
        return after - (self.deliverable_before - self.aggregate_before)

    @property
    def put_before(self) -> Fraction:
        return max(Fraction(0), self.aggregate_before - self.deliverable_before)

    @property
    def put_after(self) -> Fraction:
        return max(Fraction(0), self.aggregate_after - self.deliverable_after)

    def warning(self, request: Request) -> Caution | None:
        tolerance = request.rulebook.value_tolerance
        if abs(self.change) <= tolerance * self.deliverable_before:
            return None
        text = Text(
            "At the reference prices, a %(symbol)s contract delivers %(before)s before and"
            " %(after)s after. Net of the strike its worth changes by %(change)s, which is"
            " beyond the tolerance of %(percent)s%%. Check the terms.",
            symbol=self.result.before.name,
            before=cents(self.deliverable_before, request.currency),
            after=cents(self.deliverable_after, request.currency),
            change=cents(self.change, request.currency),
            percent=tolerance * 100,
        )
        return Caution(VALUE_CHANGED, text, self.result.before.name)


def cents(amount: Fraction, currency: str) -> Money:
    return Money(paid(amount, currency), currency)


def check_value(
    result: ClassResult, market: Market, strike: Fraction | None = None
) -> ValueCheck | None:
    """None if a price is missing. Without a ``strike``, the first put in the money is used."""
    before, after, factor = result.before, result.after, result.contract_factor
    unrounded = result.unrounded or after.deliverable
    priced = set(before.deliverable.securities) <= set(market.before)
    if not (factor and priced and set(unrounded.securities) <= set(market.after)):
        return None
    worth = before.deliverable.worth(market.before)
    level = worth / before.multiplier
    if strike is None or strike not in before.prices:
        above = (price for price in before.prices if price > level)
        strike = min(above, default=max(before.prices, default=None))
    if strike is None:  # no series yet: an unrounded at-the-money strike still checks the terms
        strike, new_strike = level, level * result.price_factor + result.price_shift
    else:
        new_strike = result.new_price(strike)
    deliverable_after = factor * after.deliverable.worth(market.after)
    aggregate_after = factor * new_strike * after.multiplier
    exact_aggregate = (strike + result.price_shift) * before.multiplier
    if before.lepo:  # its strike stays, and is paid on whatever the lot becomes
        exact_aggregate = aggregate_after
    if result.method == "restate":
        exact_aggregate = aggregate_after
    exact_worth = factor * unrounded.worth(market.after) - exact_aggregate
    return ValueCheck(
        result=result,
        market=market,
        strike_before=strike,
        strike_after=new_strike,
        deliverable_before=worth,
        deliverable_after=deliverable_after,
        aggregate_before=strike * before.multiplier,
        aggregate_after=aggregate_after,
        residue=deliverable_after - aggregate_after - exact_worth,
    )


@dataclass(frozen=True)
class PayoffPoint:
    share_price: Fraction
    before: Fraction
    after: Fraction


def payoff(request: Request, check: ValueCheck) -> list[PayoffPoint]:
    """A long put (or a long future) on both sides, against the old share's price.

    As that price moves, the securities that the share becomes move with it, and its cash does not.
    """
    share, market, result = request.underlying, check.market, check.result
    price, held = market.before.get(share), result.before.deliverable.quantity(share)
    if not price or not held:
        return []
    if result.method == "ratio":  # the ratio turns any cash into shares
        moving, stock = list(result.after.deliverable.shares), price
    elif isinstance(request.event, events.Rights) and result.method == "none":
        moving, stock = [share], price
    else:
        becomes = request.event.becomes(share).securities
        moving, stock = (
            list(becomes),
            sum((n * market.after.get(s, 0) for s, n in becomes.items()), Fraction(0)),
        )
    # Where the put comes into the money.
    kink = price + (check.aggregate_before - check.deliverable_before) / held
    left, right = sorted((price, kink))
    low, high = max(left / 2, Fraction(0)), right * Fraction(3, 2)
    if stock and price - stock > low:  # it cannot fall below its cash: keep both sides as short
        low, high = price - stock, min(high, right + stock)
    levels = {low + (high - low) * step / _PAYOFF_STEPS for step in range(_PAYOFF_STEPS + 1)}
    points = []
    for level in sorted(levels | ({kink} if kink > low else set())):
        scale = 1 + (level - price) / stock if stock else 1
        before = {**market.before, share: level}
        after = {name: p * scale if name in moving else p for name, p in market.after.items()}
        sides = [
            (result.before, check.strike_before, before),
            (result.after, check.strike_after, after),
        ]
        first, second = (
            intrinsic_value(terms, strike=strike, right=PUT, prices=prices)
            if terms.product == OPTION
            else terms.deliverable.worth(prices) - strike * terms.multiplier
            for terms, strike, prices in sides
        )
        points.append(PayoffPoint(level, first, second * result.contract_factor))
    return points


def put_working(
    terms: ClassTerms,
    strike: Fraction,
    prices: Quantities,
    currency: str,
    value: Fraction,
    contracts: int,
) -> Text:
    """The sum behind a put's intrinsic value, over all the contracts that one old one became."""
    gain = formula(
        "%(k)s × %(m)s − (%(sum)s)",
        k=Money(strike, currency),
        m=terms.multiplier,
        sum=terms.deliverable.sum_text(currency, prices),
    )
    if not value:
        gain = formula("max(0; %(gain)s)", gain=gain)
    if contracts != 1:
        gain = formula("%(n)s × [%(gain)s]", n=contracts, gain=gain)
    return formula("%(gain)s = %(value)s", gain=gain, value=cents(value, currency))
