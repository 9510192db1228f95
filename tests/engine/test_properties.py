"""What holds for any event under each of the ten rulebooks, judged from the calculator's JSON."""

import random
import re
from fractions import Fraction as F

import pytest

from adjustments.engine import Shelf, calculate
from adjustments.engine.conditions import RULEBOOK
from adjustments.engine.formulas import number

RULEBOOKS = Shelf().names
ROUNDS = 80


def random_event(rng):
    """An event, the share's price before it, and the prices after that leave a holder even."""
    price, other = F(rng.randint(20_000, 90_000), 100), F(rng.randint(5_000, 30_000), 100)
    new, old = rng.randint(1, 9), rng.randint(1, 9)
    cash, each = F(rng.randint(1, 6_000), 100), F(rng.randint(1, 500), 1000)
    ex_rights = (old * price + new * cash) / (old + new)
    ex_spin_off = price - each * other
    rights = {"subscription_price": cash, "security": "ABC.RT", "rights_per_share": 1}
    kind, terms, after = rng.choice(
        [
            ("split", {"new": new, "old": old}, {"ABC": price * old / new}),
            ("split", {"new": new, "old": 1}, {"ABC": price / new}),
            ("split", {"new": new, "old": old, "cash": cash}, {"ABC": (price - cash) * old / new}),
            ("stock_dividend", {"new": new, "held": old}, {"ABC": price * old / (old + new)}),
            ("cash_distribution", {"amount": cash}, {"ABC": price - cash}),
            (
                "rights",
                {"new": new, "held": old, "ex_price": ex_rights, **rights},
                {"ABC": ex_rights, "ABC.RT": price - ex_rights},
            ),
            (
                "spin_off",
                {"securities": {"NEW": each}, "ex_price": ex_spin_off},
                {"ABC": ex_spin_off, "NEW": other},
            ),
            (
                "merger",
                {"securities": {"NEW": F(new, old)}, "cash": cash},
                {"NEW": (price - cash) * old / new},
            ),
            ("lot_change", {"old": 1000, "new": 100}, {"ABC": price}),
            ("rename", {"into": "NEW"}, {"NEW": price}),
        ]
    )
    prices = {"NEW": after["NEW"]} if "NEW" in after else {}
    return {"kind": kind, "cum_price": price, "prices": prices, **terms}, price, after


def random_document(rng, rulebook):
    event, price, after = random_event(rng)
    strikes = sorted(rng.sample(range(100, 1200, 50), 3))
    basket = {"shares": {"ABC": 40, "XYZ": 7}, "cash": "12.34"}
    classes = [
        {"symbol": "ABC", "multiplier": 100},
        {"symbol": "ABC1", "multiplier": rng.randint(5, 40) * 10, "version": 3},
        {"symbol": "ABC2", "multiplier": 100, "deliverable": basket},
        {"symbol": "2ABC", "multiplier": 100, "flex": True},
        {"symbol": "ABC1D", "multiplier": 100, "product": "future"},
    ]
    document = {
        "rulebook": rulebook,
        "underlying": "ABC",
        "currency": "USD",
        "event": event,
        "classes": [one | {"prices": strikes} for one in classes],
    }
    return document, {"ABC": price, "XYZ": F(31)}, after | {"XYZ": F(31)}


def documents(rulebook):
    rng = random.Random(rulebook)
    for _ in range(ROUNDS):
        document, before, after = random_document(rng, rulebook)
        answer = calculate(document)
        assert "error" not in answer, (document, answer)
        yield document, answer, before, after


def worth(held, prices):
    parts = (held.get(key, {}) for key in ("shares", "in_lieu", "cash_settled"))
    shares = sum(F(n) * prices[name] for part in parts for name, n in part.items())
    return shares + F(held.get("cash", 0))


@pytest.mark.parametrize("rulebook", RULEBOOKS)
def test_a_holder_is_no_richer_or_poorer_but_for_rounding(rulebook):
    rules, judged = Shelf().get(rulebook), 0
    for document, answer, before, after in documents(rulebook):
        for old, new in zip(document["classes"], answer["classes"], strict=True):
            if new["method"] == "close_out" or new["rule"].startswith("below_floor"):
                continue
            factor, lot = int(new["contract_factor"]), F(new["multiplier"])
            held = old.get("deliverable", {"shares": {"ABC": old["multiplier"]}})
            step = rules.future_price_step if "product" in old else rules.strike_step
            for strike, new_strike in zip(old["prices"], map(F, new["prices"]), strict=True):
                was = worth(held, before) - strike * old["multiplier"]
                now = factor * (worth(new["deliverable"], after) - new_strike * lot)
                level = max(after.values()) + new_strike
                slack = factor * lot * step / 2 + F(1, 100) + level / 10**4
                if new["method"] == "ratio":
                    (share,) = new["deliverable"]["shares"]
                    shares_off = 2 if rules.lot_rounding == "down" else F(1, 2)
                    gap = (
                        after[share] if rules.strikes_follow == "lot" else after[share] - new_strike
                    )
                    slack += shares_off * abs(gap) + lot * level * 10 / 10**rules.ratio_decimals
                assert abs(now - was) <= slack, (document, new)
                judged += 1
    assert judged > 8 * ROUNDS


@pytest.mark.parametrize("rulebook", RULEBOOKS)
def test_the_answer_is_well_formed_and_the_same_in_any_order_of_classes(rulebook):
    for document, answer, _, _ in documents(rulebook):
        names = [(one["symbol"], one.get("version")) for one in answer["classes"]]
        assert len(set(names)) == len(names)
        for one in answer["classes"]:
            prices = list(map(F, one["prices"]))
            assert prices == sorted(prices)
            assert prices[0] > 0
            assert all(0 < F(n) < 1 for n in one["deliverable"]["in_lieu"].values())
            assert not re.search(r"\.[0-9]{11}", " ".join(one["working"]))
        backwards = calculate(document | {"classes": document["classes"][::-1]})["classes"][::-1]
        # Adjusted classes that all move take the free digits in the order given.
        free = {"symbol"} if Shelf().get(rulebook).symbols in ("next_digit", "keep") else set()
        free |= {"standard_symbol"} if free else set()
        for one, other in zip(answer["classes"], backwards, strict=True):
            assert {key for key in one if one[key] != other[key]} <= free


def test_the_random_events_reach_every_row_that_a_setting_decides():
    reached = {
        one["rule"]
        for rulebook in ("euronext", "cdcc")
        for _, answer, _, _ in documents(rulebook)
        for one in answer["classes"]
    }
    decided = {row.name for row in RULEBOOK if row.setting}
    assert decided - reached == {"cash_merger", "split_beside_cash"}


def test_a_formula_reads_as_it_is_worked_out():
    rng = random.Random(1)

    def figure(depth):
        if not depth:
            return number(rng.randint(1, 10**6))
        left, right = figure(depth - 1), figure(rng.randrange(depth))
        return rng.choice([left.__add__, left.__sub__, left.__mul__, left.__truediv__])(right)

    for _ in range(200):
        whole = figure(4)
        source = str(whole.written).translate(str.maketrans("−×÷", "-*/"))
        assert eval(re.sub("[0-9]+", r"F(\g<0>)", source)) == whole.value
