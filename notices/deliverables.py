"""A deliverable as a list of parts, which a notice prints as lines and gives to programs."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Literal, NamedTuple

from adjustments.engine.contracts import Deliverable


class Part(NamedTuple):
    """What one contract delivers of one kind. The amounts of its parts add up to its cash."""

    kind: Literal[
        "shares", "cash", "cash_in_lieu", "in_lieu", "cash_settled", "estimated_cash", "fee"
    ]
    security: str = ""
    quantity: Fraction | None = None
    price: Fraction | None = None
    amount: Fraction | None = None


def parts_of(held: Deliverable) -> Iterator[Part]:
    yield from (Part("shares", name, count) for name, count in held.shares.items())
    itemised = sum(each.cash for each in held.priced) + sum(each.cash for each in held.estimates)
    if cash := held.cash + held.fees - itemised:
        yield Part("cash", amount=cash)
    for due in held.estimates:
        yield Part("estimated_cash", due.security, due.shares, due.per_share, due.cash)
    for each in held.priced:
        yield Part("cash_in_lieu", each.security, each.fraction, each.price, each.cash)
    yield from (Part("in_lieu", name, count) for name, count in held.in_lieu.items())
    yield from (Part("cash_settled", name, count) for name, count in held.cash_settled.items())
    if held.fees:
        yield Part("fee", amount=-held.fees)
