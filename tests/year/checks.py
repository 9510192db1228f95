"""Holds Exdate's book, statements and payments against the clearing system's."""

from collections import Counter
from fractions import Fraction

from adjustments.book.models import ContractClass, Position, Series
from members.models import Member
from notices.portal.statements import statement_for
from tests.year.model.rules import Outcome


def book_differences(exchange, live_on, *, priced):
    """Classes' terms, positions, and futures' prices if the day had a file of them."""
    hidden = {c.symbol for one in exchange.companies if one.unannounced for c in one.classes}
    classes = [c for one in exchange.companies for c in one.classes if c.symbol not in hidden]
    listed = ContractClass.objects.filter(venue__code=exchange.code, active=True)
    terms = {c.symbol: c.terms for c in listed.filter(symbol__in=[c.symbol for c in classes])}
    yield from _differences(
        "class",
        {
            symbol: (t.multiplier, t.deliverable.shares, t.deliverable.cash, t.deliverable.in_lieu)
            for symbol, t in terms.items()
        },
        {c.symbol: c.terms for c in classes if c.series or c.going or c.symbol in terms},
    )
    series = Series.objects.filter(contract_class__in=listed, state="open", expiry__gte=live_on)
    series = series.exclude(contract_class__symbol__in=hidden)
    names = ("contract_class__symbol", "expiry", "strike", "right")
    rows = Position.objects.filter(series__in=series).values_list(
        "account__member__code", "account__code", *(f"series__{n}" for n in names), "long", "short"
    )
    yield from _differences(
        "position",
        {(*row[:4], Fraction(row[4]), row[5]): row[6:] for row in rows},
        {key: held for c in classes for key, held in c.holdings().items()},
    )
    expected = {
        (c.symbol, key[0]): one.price
        for c in classes
        for key, one in c.series.items()
        if priced and c.is_future and one.held
    }
    prices = series.filter(right="").values_list("contract_class__symbol", "expiry", "price")
    found = {
        (s, day): price and Fraction(price) for s, day, price in prices if (s, day) in expected
    }
    yield from _differences("price", found, expected)


def statement_differences(event):
    """All firms' statements for its action, added up."""
    found = Outcome()
    for firm in Member.objects.all():
        statement = statement_for(firm, event.action_id)
        for line in statement.lines() if statement else ():
            holder = firm.code, line.account
            found.payments[holder] += Fraction(line.payment or 0)
            for side in ("before", "after"):
                symbol, expiry, strike, *held = (
                    getattr(line, f"{name}_{side}")
                    for name in ("class", "expiry", "strike", "long", "short")
                )
                if any(held):
                    key = (*holder, symbol, expiry, Fraction(strike or 0), line.right)
                    getattr(found, side)[key] = tuple(held)
    what = f"statement of action {event.action_id} ({event.event})"
    for part in ("before", "after", "payments"):
        ours, theirs = (getattr(one, part) for one in (found, event.outcome))
        yield from _differences(f"{what}, {part}", ours, theirs)


def payment_differences(handed_over, events):
    owed = Counter()
    for event in events:
        for holder, amount in event.outcome.payments.items():
            owed[*holder, event.exchange.code] += amount
    return _differences("payments handed over", handed_over, owed)


def _differences(what, found, expected):
    for key in sorted(found.keys() | expected.keys(), key=str):
        ours, theirs = found.get(key) or None, expected.get(key) or None
        if ours != theirs:
            yield f"{what} {key}: Exdate has {ours}, and the clearing system {theirs}"
