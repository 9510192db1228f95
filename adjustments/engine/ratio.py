"""The ratio R, with its formula in words and in figures."""

from dataclasses import dataclass
from fractions import Fraction

from adjustments.engine import events, exact
from adjustments.engine.refusal import MISSING_PRICE, Refusal
from adjustments.engine.results import Request
from adjustments.engine.text import Money, Text, formula, joined


@dataclass(frozen=True)
class Ratio:
    unrounded: Fraction
    value: Fraction
    working: tuple[Text, ...]


def cum_price(request: Request) -> Fraction:
    if request.event.cum_price is None:
        text = Text("The ratio needs the cum price of %(share)s.", share=request.underlying)
        raise Refusal("event.cum_price", text, MISSING_PRICE)
    return request.event.cum_price


def price_of(request: Request, security: str) -> Fraction:
    if security not in request.event.prices:
        text = Text("The ratio needs the price of %(share)s.", share=security)
        raise Refusal(f"event.prices.{security}", text, MISSING_PRICE)
    return request.event.prices[security]


def ratio_of(request: Request) -> Ratio:
    """R, rounded as the rulebook says: everything else is worked from the rounded figure."""
    unrounded = _unrounded(request)
    rules = request.rulebook
    value = exact.to_places(unrounded, rules.ratio_decimals, rules.rounding)
    if value <= 0:
        field = "event.cum_price" if unrounded <= 0 else "event"
        raise Refusal(field, Text("These terms give a ratio of zero or less."))
    working = formulas(request)
    if isinstance(event := request.event, events.Rights):
        worth = Money(event.value(cum_price(request)), request.currency)
        working.insert(1, formula("E = %(value)s", value=worth))
    working.append(
        formula("R = %(value)s", value=value)
        if value == unrounded
        else Text(
            "R = %(exact)s, rounded to %(places)s decimals: %(value)s",
            exact=unrounded,
            places=rules.ratio_decimals,
            value=value,
        )
    )
    return Ratio(unrounded, value, tuple(working))


def _unrounded(request: Request) -> Fraction:
    event, share = request.event, request.underlying
    if isinstance(event, events.Rights):
        return 1 - event.value(cum_price(request)) / cum_price(request)
    if isinstance(event, events.CashDistribution):
        base = cum_price(request) - event.ordinary
        return (base - event.amount) / base if base > 0 else Fraction(0)
    if isinstance(event, events.SpinOff):
        price = cum_price(request)
        spun = sum(n * price_of(request, name) for name, n in event.securities.items())
        return (price - spun) / price / (event.new / event.old)
    becomes = event.becomes(share)
    ((security, shares),) = becomes.securities.items()
    if not becomes.cash:
        return 1 / shares
    if isinstance(event, events.Merger):
        price = price_of(request, security)
        return price / (shares * price + becomes.cash)
    return (cum_price(request) - becomes.cash) / cum_price(request) / shares


def formulas(request: Request) -> list[Text]:
    """The formula with the terms filled in, and a name in place of each price still to come."""
    event = request.event

    def money(amount: Fraction) -> Money:
        return Money(amount, request.currency)

    def price(security: str) -> Money | Text:
        known = event.prices.get(security)
        return money(known) if known else Text("price of %(share)s", share=security)

    cum = money(event.cum_price) if event.cum_price else Text("cum price")
    if isinstance(event, events.Rights):
        costs = [money(c) for c in (event.dividend_disadvantage,) if c]
        discount = joined([cum, *costs, money(event.subscription_price)], " − ")
        return [
            Text(
                "Value of the entitlement per share, E = (%(discount)s) ÷ (%(held)s ÷ %(new)s + 1)",
                discount=discount,
                held=event.held,
                new=event.new,
            ),
            _named(formula("(%(p)s − E) ÷ %(p)s", p=cum)),
        ]
    if isinstance(event, events.CashDistribution):
        base = formula("(%(p)s − %(o)s)", p=cum, o=money(event.ordinary)) if event.ordinary else cum
        return [_named(formula("(%(p)s − %(a)s) ÷ %(p)s", p=base, a=money(event.amount)))]
    becomes = event.becomes(request.underlying)
    worth = {s: formula("%(n)s × %(p)s", n=n, p=price(s)) for s, n in becomes.securities.items()}
    less = "(%(p)s − %(part)s) ÷ %(p)s ÷ %(r)s"
    if isinstance(event, events.SpinOff):
        spun = joined([worth[name] for name in event.securities], " − ")
        return [_named(formula(less, p=cum, part=spun, r=event.new / event.old))]
    if len(becomes.securities) != 1:
        return []
    ((security, shares),) = becomes.securities.items()
    if not becomes.cash:
        return [_named(formula("1 ÷ %(r)s", r=shares))]
    if isinstance(event, events.Merger):
        values = {"b": price(security), "x": worth[security], "c": money(becomes.cash)}
        return [_named(formula("%(b)s ÷ (%(x)s + %(c)s)", **values))]
    return [_named(formula(less, p=cum, part=money(becomes.cash), r=shares))]


def _named(expression: Text) -> Text:
    return Text("Ratio, R = %(formula)s", formula=expression)
