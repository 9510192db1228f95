"""Random chains of events, checked against arithmetic that owes nothing to the engine."""

# ruff: noqa: E501  (a table reads best with one case to a line)

import random
from fractions import Fraction as F

import pytest
from django.db.models import Sum

from adjustments.book.models import ContractClass, Holding, Position, Series
from adjustments.workflow import todo
from common.refusals import Refused
from tests.desk_support import book_state

RULEBOOKS = ["cdcc", "occ", "euronext", "eurex", "eurex-pre-2025"]


def text(value):
    return f"{value.numerator}/{value.denominator}"


def random_event(dice, share, prices, fresh):
    """An event, the prices after it that keep a shareholder whole, and what one share becomes."""
    price = prices[share]
    new, old = dice.choice([(2, 1), (3, 1), (3, 2), (4, 3), (1, 3), (2, 7), (1, 150)])
    part, each = price * F(dice.randint(5, 30), 100), F(dice.randint(1, 999), 700)
    worth = price / 2 / (F(old, new) + 1)
    rights = {"subscription_price": text(price / 2), "security": fresh, "rights_per_share": "1"}
    event, after, becomes = dice.choice(
        [
            ({"kind": "split", "new": new, "old": old}, {share: price * old / new}, {share: F(new, old)}),
            ({"kind": "split", "new": new, "old": old, "cash": text(part)}, {share: (price - part) * old / new}, {share: F(new, old)}),
            ({"kind": "stock_dividend", "new": 1, "held": old}, {share: price / (1 + F(1, old))}, {share: 1 + F(1, old)}),
            ({"kind": "cash_distribution", "amount": text(part)}, {share: price - part}, {share: 1}),
            ({"kind": "rights", "new": new, "held": old, **rights}, {share: price - worth, fresh: worth}, {share: 1, fresh: 1}),
            ({"kind": "spin_off", "securities": {fresh: text(each)}}, {share: price - part, fresh: part / each}, {share: 1, fresh: each}),
            ({"kind": "merger", "securities": {fresh: text(each)}, "cash": text(part)}, {fresh: (price - part) / each}, {fresh: each}),
            ({"kind": "rename", "into": fresh}, {fresh: price}, {fresh: 1}),
        ]
    )  # fmt: skip
    market = {
        "cum_price": text(price),
        "prices": {fresh: text(after[fresh])} if fresh in after else {},
    }
    return event | market, prices | after, becomes


def quantity(deliverable, name, parts=("shares", "in_lieu", "cash_settled")):
    return sum(F(deliverable.get(part, {}).get(name, 0)) for part in parts)


def forward_values(prices):
    """For each series that is held: its contracts, and one's deliverable less its strike money."""
    values = {}
    for series in Series.objects.filter(state="open").annotate(size=Sum("positions__long")):
        terms = series.contract_class
        worth = F(terms.deliverable["cash"]) + sum(
            quantity(terms.deliverable, s) * p for s, p in prices.items()
        )
        level = F(series.price if terms.product == "future" else series.strike)
        values[series.pk] = (
            series.size,
            worth - level * F(terms.multiplier),
            level,
            F(terms.multiplier),
        )
    return values


def rounding_bound(method, level, multiplier, prices):
    """The bound of docs/rules.md, for one new contract."""
    dearest = max(prices.values())
    bound = F(1, 200) * multiplier + F(1, 200) + F(1, 10**4) * (level + 2 * dearest)
    if method == "ratio":
        bound += (dearest + level) * (F(1, 2) + multiplier / 10**6)
    return bound


def check_step(action, share, becomes, before, prices):
    after = forward_values(prices)
    report = action.application.report["parts"][0]
    methods = {one["id"]: one["method"] for one in report["classes"]}
    for series in Series.objects.filter(pk__in=before):
        (size, value, *_), (new_size, new_value, level, multiplier) = (
            before[series.pk],
            after[series.pk],
        )
        method = methods.get(series.contract_class_id)
        if method != "none":
            bound = new_size * rounding_bound(method, level, multiplier, prices)
            assert abs(new_size * new_value - size * value) <= bound
        assert Position.objects.filter(series=series).aggregate(s=Sum("short"))["s"] == new_size
    for one in (c for c in report["classes"] if c["method"] in ("package", "rescale") and becomes):
        old, new = one["before"]["deliverable"], one["after"]["deliverable"]
        for name, each in becomes.items():
            due = quantity(old, share, ["shares"]) * each + (
                quantity(old, name, ["shares"]) if name != share else 0
            )
            assert quantity(new, name, ["shares"]) >= due // 1


@pytest.mark.slow
@pytest.mark.both_databases
@pytest.mark.parametrize("seed", range(10))
def test_a_chain_keeps_value_balance_and_whole_shares_and_reverses_exactly(desk, seed):
    dice, rulebook = random.Random(seed), RULEBOOKS[seed % len(RULEBOOKS)]
    desk.list_class("ABC", ["400", "612.50"], rulebook=rulebook)
    desk.list_class("FUT", ["503.1234"], share="ABC", rulebook=rulebook, product="future")
    prices, history = {"ABC": F(500)}, []

    def step(share, event, new_prices, becomes, parent=None):
        state, before = book_state(), forward_values(prices)
        try:
            action = desk.run(share, event, parent=parent)
        except Refused as refusal:  # a long chain can use up the nine digits
            assert "are all in use" in refusal.message  # noqa: PT017
            return prices
        history.append((action, state))
        check_step(action, share, becomes, before, new_prices)
        return new_prices

    for number in range(4):
        holdings = Holding.objects.filter(
            security__is_right=False, contract_class__series__isnull=False
        )
        share = dice.choice(sorted({h.security.symbol for h in holdings}) or [None])
        if share is None:
            break
        event, new_prices, becomes = random_event(dice, share, prices, f"N{'WXYZ'[number]}")
        prices = step(share, event, new_prices, becomes)
        for due in (d for d in todo.follow_ups_due() if d.kind == "cash_in_lieu"):
            waiting = {name for c in due.classes for name in c.deliverable["in_lieu"]}
            fixing = {
                "kind": "cash_in_lieu",
                "prices": {name: text(prices[name]) for name in waiting},
            }
            step(due.security.symbol, fixing, prices, {}, due.parent)
    assert history
    for action, state in reversed(history):
        desk.reverse(action)
        assert book_state() == state
    assert ContractClass.objects.filter(active=True).count() == 2
