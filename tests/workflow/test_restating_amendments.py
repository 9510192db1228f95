"""A corrected close for an amendment, or for the action that it amends."""

import pytest

from adjustments.book.models import Position, Series
from adjustments.imports import settling
from adjustments.workflow import hand_overs
from tests.assurance.history import faults
from tests.engine.documents import cash, split
from tests.imports.nights import FRI, MON, THU, Nights, book, pair, price, statements, states
from tests.workflow.test_amending import FORWARD, LATER, TAKEOVER, amend, paid
from tests.workflow.test_restating import undone


@pytest.fixture
def nights(desk):
    return Nights(desk)


def outcome():
    held = Position.objects.filter(series__state="open").values_list(
        *("series__contract_class__symbol", "series__expiry", "series__strike", "series__price"),
        *("account__member__code", "long", "short"),
    )
    return set(held), statements()


def both_ways(nights, story, wrong, right, correct):
    """``story`` told with the right rows, and with the wrong ones that are then corrected."""
    with undone():
        story(right)
        wanted = outcome()
    story(wrong)
    assert outcome() != wanted
    assert set(states(correct(right)).values()) == {"restated"}
    assert (outcome(), faults()) == (wanted, [])


# Rulebook, the wrong event, the right one, and the class and strike that the wrong one left.
EVES = {
    "contracts": ("occ", split(2, 1), split(3, 1), "ABC", 25),
    "a new symbol": ("cdcc", split(2, 1), split(1, 2), "ABC", 25),
    "its symbol back": ("cdcc", split(1, 4), None, "ABC1", 200),
    "equalisation": ("euronext", cash("7", cum_price="50"), cash("3", cum_price="50"), "ABC", 43),
}


@pytest.mark.long
@pytest.mark.parametrize("case", EVES)
def test_a_corrected_close_for_its_eve_ends_as_if_it_had_come_first(nights, case):
    rulebook, wrong, right, symbol, strike = EVES[case]
    nights.list("ABC", rulebook=rulebook)
    nights.positions(THU, pair("ABC", 50, 10))
    nights.prices(THU, price("ABC", 50, "4"))
    action = nights.desk.run("ABC", wrong)
    beside = pair("ABC", 50, 1) if symbol != "ABC" else []

    def story(rows):
        nights.positions(FRI, rows, beside)
        nights.desk.finish(amend(nights.desk, action, right))

    corrected = pair(symbol, strike, 24) + pair(symbol, 60, 2)
    both_ways(
        nights,
        story,
        pair(symbol, strike, 22),
        corrected,
        lambda rows: nights.positions(FRI, rows),
    )


@pytest.mark.long
def test_corrected_prices_for_the_eve_of_an_amendment_of_futures(nights):
    nights.list("ABC", rulebook="occ", product="future")
    nights.positions(THU, pair("ABC", "", 10))
    nights.prices(THU, price("ABC", "", "60"))
    action = nights.desk.run("ABC", split(2, 1))
    nights.positions(FRI, pair("ABC", "", 22))

    def story(row):
        nights.prices(FRI, row)
        nights.desk.finish(amend(nights.desk, action, split(3, 1)))

    figures = price("ABC", "", "31"), price("ABC", "", "33")
    both_ways(nights, story, *figures, lambda row: nights.prices(FRI, row))
    assert (Series.objects.get().price, book()) == (22, {("ABC", "0"): 33})


@pytest.mark.long
def test_one_class_of_two_is_restated_and_the_other_keeps_its_fraction(nights):
    nights.list("ABC", rulebook="occ")
    nights.list("ABD", share="ABC")
    nights.positions(THU, pair("ABC", 50, 10), pair("ABD", 50, 1))
    action = nights.desk.run("ABC", split(2, 1))

    def story(rows):
        nights.positions(FRI, rows, pair("ABD", 25, 4))
        nights.desk.finish(amend(nights.desk, action, split(3, 1)))

    rows = pair("ABC", 25, 22), pair("ABC", 25, 24)
    both_ways(nights, story, *rows, lambda rows: nights.positions(FRI, rows))
    assert book() == {("ABC", "16.67"): 36, ("ABD", "16.67"): 6}


@pytest.mark.long
def test_a_corrected_close_that_is_inexact_is_held_until_the_amendment_is_reversed(nights):
    nights.list("ABC", rulebook="occ")
    nights.positions(THU, pair("ABC", 50, 10))
    action = nights.desk.run("ABC", split(2, 1))
    nights.positions(FRI, pair("ABC", 25, 22))
    done = nights.desk.finish(amend(nights.desk, action, split(3, 1)))
    job = nights.positions(FRI, pair("ABC", 25, 21))
    assert (states(job), book()) == ({"ABC": "held"}, {("ABC", "16.67"): 33})
    assert "cannot be converted exactly: 2. Reverse" in job.closes.get().reason
    nights.desk.reverse(done)
    assert (states(nights.run(job)), book()) == ({"ABC": "loaded"}, {("ABC", "25"): 21})


def equalised(nights, *, trades):
    nights.list("ABC", rulebook="euronext")
    action = nights.sign("ABC", cash("7", cum_price="50"))

    def story(rows, figure="4"):
        nights.prices(THU, price("ABC", 50, figure), price("ABC", 100, "1"))
        nights.positions(THU, rows)
        if trades:
            nights.positions(FRI, pair("ABC", 43, 7))
        action.refresh_from_db()
        day = MON if trades else FRI
        right = cash("3", cum_price="50")
        return nights.desk.finish(amend(nights.desk, action, right, effective_date=day))

    return action, story


@pytest.mark.long
@pytest.mark.parametrize("trades", [False, True])
def test_a_corrected_close_for_the_amended_action_corrects_what_is_returned(nights, trades):
    action, story = equalised(nights, trades=trades)
    rows = pair("ABC", 50, 10), pair("ABC", 50, 20) + pair("ABC", 100, 5)
    both_ways(nights, story, *rows, lambda rows: nights.positions(THU, rows))
    # (20 × 4 + 5 × 1) × (100 − 106 × 0.94) is due in all.
    assert str(sum(paid("ALDER", action, action.children.get()))) == "30.60"


@pytest.mark.long
def test_and_so_do_corrected_prices(nights):
    action, story = equalised(nights, trades=True)
    done = story(pair("ABC", 50, 10))
    nights.prices(THU, price("ABC", 50, "5"))
    assert (sum(paid("ALDER", action, done)), faults()) == (18, [])


@pytest.mark.long
def test_a_class_that_was_reopened_gets_the_corrected_positions(nights):
    nights.list("ABC", rulebook="euronext")
    nights.positions(THU, pair("ABC", 50, 10))
    action = nights.desk.run("ABC", TAKEOVER, fair_values={Series.objects.get().pk: "5.20"})
    done = nights.desk.finish(amend(nights.desk, action, effective_date=FRI))
    nights.positions(THU, pair("ABC", 50, 12))
    assert (book(), paid("ALDER", action, done)) == ({("ABC", "50"): 12}, [6240, -6240])
    assert faults() == []


@pytest.mark.long
def test_merged_series_are_parted_as_the_corrected_close_had_them(nights):
    nights.list("ABC", rulebook="occ")
    action = nights.sign("ABC", TAKEOVER, new_expiry=FORWARD)

    def story(rows):
        nights.positions(THU, rows)
        nights.positions(FRI, pair("ABC", 50, 15, expiry=FORWARD))
        action.refresh_from_db()
        nights.desk.finish(amend(nights.desk, action))

    rows = [pair("ABC", 50, n) + pair("ABC", 50, 15 - n, expiry=LATER) for n in (10, 9)]
    both_ways(nights, story, *rows, lambda rows: nights.positions(THU, rows))


@pytest.mark.long
def test_it_needs_a_sign_off_once_the_amendments_own_night_is_handed_over(nights, monkeypatch):
    action, story = equalised(nights, trades=True)
    done = story(pair("ABC", 50, 10))
    monkeypatch.setattr(hand_overs, "is_handed_over", lambda venue, day: day == FRI)
    job = nights.positions(THU, pair("ABC", 50, 20))
    assert states(job) == {"ABC": "to_restate"}
    nights.do(settling.sign_off, job, by=nights.desk.approver)
    assert str(sum(paid("ALDER", action, done))) == "28.80"
