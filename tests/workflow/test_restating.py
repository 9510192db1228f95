"""A corrected close for an action that has applied, and files in any order."""

import random
from contextlib import contextmanager

import pytest
from django.core.exceptions import PermissionDenied
from django.db import transaction

from adjustments.book import history
from adjustments.book.models import Series
from adjustments.imports import settling
from adjustments.workflow import hand_overs
from adjustments.workflow.models import Restatement
from exdate.assurance.verifying import verify
from tests.desk_support import EXPIRY, make_user
from tests.engine.documents import cash, split
from tests.imports.nights import (
    FRI,
    MON,
    THU,
    Nights,
    book,
    evening,
    pair,
    price,
    prices,
    statements,
    states,
)

LATER = EXPIRY.replace(year=2037)


@pytest.fixture
def nights(desk):
    return Nights(desk)


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def outcome():
    assert [fault for result in verify() for fault in result.faults] == []
    priced = Series.objects.filter(state="open", price__isnull=False)
    figures = set(priced.values_list("contract_class__symbol", "expiry", "strike", "price"))
    return book(), figures, statements()


def restatements():
    return Restatement.objects.filter(changes_statements=True).count()


@pytest.mark.long
def test_positions_then_prices_let_both_actions_apply(nights):
    nights.list("ABC", rulebook="occ")
    nights.list("XYZ", rulebook="occ", product="future")
    nights.sign("ABC", split(2, 1))
    nights.sign("XYZ", split(2, 1))
    nights.positions(THU, pair("ABC", 50, 10), pair("XYZ", "", 4))
    job = nights.prices(THU, price("ABC", 50, "3"), price("ABC", 60, "1"), price("XYZ", "", "54"))
    assert (job.status, restatements()) == ("loaded", 0)
    assert book() == {("ABC", "25"): 20, ("XYZ", "0"): 8}
    assert prices() == {("ABC", "25"): "1.50", ("ABC", "30"): "0.50", ("XYZ", "0"): "27.00"}


def test_the_same_close_again_changes_nothing(nights):
    nights.list("ABC")
    nights.sign("ABC", split(1, 4))
    rows = pair("ABC", 50, 10)
    nights.positions(THU, rows)
    for again in (rows, rows[::-1]):
        assert nights.positions(THU, again, whole="cdcc").status == "unchanged"
    assert (book(), Restatement.objects.count()) == ({("ABC1", "200"): 10}, 0)


CASES = {
    "contracts": ("occ", [split(2, 1)]),
    "moves and drops": ("cdcc", [split(1, 4)]),
    "equalisation": ("euronext", [cash("1", cum_price="33")]),
    "versions": ("eurex", [cash("1", cum_price="33")]),
    "expiry forward": ("occ", [{"kind": "merger", "cash": "55"}]),
    "two in a night": ("occ", [split(2, 1), cash("2")]),
}


@pytest.mark.long
@pytest.mark.parametrize("case", CASES)
def test_a_corrected_close_ends_as_if_it_had_come_first(nights, case):
    rulebook, events = CASES[case]
    nights.list("ABC", rulebook=rulebook)
    nights.list("ABF", share="ABC", rulebook=rulebook, product="future")
    for event in events:
        nights.sign("ABC", event)
    figures = [price("ABC", strike, strike // 10) for strike in (50, 60, 70, 100)]
    figures += [price("ABF", "", "54"), price("ABF", "", "56", LATER)]
    right = [*pair("ABC", 50, 12), *pair("ABC", 70, 3), *pair("ABC", 100, 1), *pair("ABF", "", 5)]
    with undone():
        nights.prices(THU, *figures)
        nights.positions(THU, right)
        wanted = outcome()
    assert all(wanted[2])
    nights.prices(THU, price("ABC", 50, "9"), price("ABC", 60, "9"), price("ABF", "", "45"))
    nights.positions(THU, pair("ABC", 50, 10), pair("ABC", 60, 2), pair("ABF", "", 4))
    assert outcome() != wanted
    corrected = nights.positions(THU, right)
    nights.prices(THU, *figures)
    assert set(states(corrected).values()) == {"restated"}
    assert outcome() == wanted


@pytest.mark.long
@pytest.mark.parametrize("seed", range(4))
def test_the_same_files_give_the_same_end_in_any_order_and_however_often(nights, seed):
    nights.list("ABC")
    nights.list("ABF", share="ABC", product="future")
    nights.list("XYZ", rulebook="occ")
    nights.list("QRS", rulebook="occ")
    nights.sign("ABC", split(2, 1))
    nights.sign("XYZ", split(1, 4))
    nights.sign("ABC", cash("2"), effective_date=MON)
    nights.desk.now = evening(MON)
    files = [
        (nights.positions, THU, pair("ABC", 50, 10), pair("ABF", "", 4)),
        (nights.positions, THU, pair("XYZ", 8, 5)),
        (nights.positions, THU, pair("QRS", 8, 5)),
        (nights.prices, THU, price("ABC", 50, "3"), price("ABF", "", "54"), price("XYZ", 8, "1")),
        (nights.positions, FRI, pair("ABC", 25, 22), pair("ABF", "", 9), pair("XYZ1", 8, 6)),
        (nights.prices, FRI, price("ABC", 25, "2"), price("ABF", "", "28"), price("XYZ1", 8, "2")),
        (nights.positions, MON, pair("ABC", 23, 21), pair("ABF", "", 7), pair("QRS", 8, 1)),
    ]
    with undone():
        for send, *given in files:
            send(*given)
        wanted = outcome()
    assert wanted[0] == {("ABC", "23"): 21, ("ABF", "0"): 7, ("XYZ1", "8"): 6, ("QRS", "8"): 1}
    for send, *given in random.Random(seed).sample(files * 2, len(files) * 2):
        assert not send(*given).summary["held"]
    assert outcome() == wanted


@pytest.mark.long
def test_a_class_that_was_adjusted_empty_is_restated_by_its_own_file(nights):
    nights.list("ABC")
    nights.list("XYZ")
    action = nights.sign("ABC", split(2, 1))
    nights.positions(THU, pair("XYZ", 5, 1))
    job = nights.positions(THU, pair("ABC", 50, 10), pair("ABC", 100, 1))
    assert (job.summary["restated"], nights.dated("ABC")) == (["ABC"], THU)
    assert book() == {("ABC", "25"): 20, ("ABC", "50"): 2, ("XYZ", "5"): 1}
    [step] = history.chain(Series.objects.get(strike=25))
    assert (step.posting.application.action, step.before.strike, step.factor) == (action, 50, 2)
    nights.desk.reverse(action)
    assert outcome()[0] == {("ABC", "50"): 10, ("ABC", "100"): 1, ("XYZ", "5"): 1}


@pytest.mark.long
def test_once_a_later_close_has_loaded_only_the_statement_changes(nights):
    nights.list("ABC", rulebook="occ")
    nights.sign("ABC", split(2, 1))
    nights.positions(THU, pair("ABC", 50, 10))
    nights.positions(FRI, pair("ABC", 25, 23), pair("ABC", 30, 4))
    nights.positions(THU, pair("ABC", 50, 11), pair("ABC", 60, 2))
    held, _prices, [lines] = outcome()
    assert held == {("ABC", "25"): 23, ("ABC", "30"): 4}
    assert [(line.long_before, line.long_after) for line in lines] == [(11, 22), (2, 4)]


@pytest.mark.long
def test_restating_waits_for_the_price_of_a_series_that_is_new(nights):
    nights.list("ABC", rulebook="occ", product="future")
    nights.sign("ABC", split(2, 1))
    nights.positions(THU, pair("ABC", "", 10))
    nights.prices(THU, price("ABC", "", "54"))
    job = nights.positions(THU, pair("ABC", "", 10), pair("ABC", "", 3, expiry=LATER))
    assert (states(job), restatements()) == ({"ABC": "kept"}, 0)
    nights.prices(THU, price("ABC", "", "56", LATER))
    [lines] = outcome()[2]
    assert [(line.long_after, line.price_after) for line in lines] == [(20, 27), (6, 28)]


@pytest.mark.long
def test_a_new_warning_needs_a_second_persons_sign_off(nights):
    desk = nights.desk
    nights.list("ABC", rulebook="occ")
    nights.sign("ABC", split(7, 1))
    nights.positions(THU, pair("ABC", 50, 10))
    job = nights.positions(THU, pair("ABC", 50, 10), pair("ABC", "50.01", 1))
    assert (job.summary["to_restate"], book()) == (["ABC"], {("ABC", "7.14"): 70})
    desk.operator.grants.create(role="approver")
    with pytest.raises(PermissionDenied, match="somebody else"):
        nights.do(settling.sign_off, job, by=type(desk.operator).objects.get(pk=desk.operator.pk))
    with pytest.raises(PermissionDenied):
        nights.do(settling.sign_off, job, by=make_user("colleague", "operator"))
    job = nights.do(settling.sign_off, job, by=desk.approver)
    assert (job.summary["restated"], outcome()[0]) == (["ABC"], {("ABC", "7.14"): 77})
    assert Restatement.objects.get().signed_by == desk.approver


@pytest.mark.long
def test_after_the_hand_over_a_correction_needs_a_sign_off_and_the_latest_wins(nights, monkeypatch):
    nights.list("ABC", rulebook="occ")
    nights.sign("ABC", split(2, 1))
    nights.positions(THU, pair("ABC", 50, 10))
    monkeypatch.setattr(hand_overs, "is_handed_over", lambda venue, day: day == THU)
    assert states(nights.prices(THU, price("ABC", 50, "3"))) == {"ABC": "loaded"}
    first, second = (nights.positions(THU, pair("ABC", 50, n)) for n in (11, 12))
    nights.positions(THU, pair("ABC", 50, 11))
    assert (states(first), states(second)) == ({"ABC": "passed_over"}, {"ABC": "to_restate"})
    nights.do(settling.sign_off, second, by=nights.desk.approver)
    assert book() == {("ABC", "25"): 24}


def test_a_close_on_which_the_class_would_get_other_terms_is_held(nights):
    nights.list("ABC", rulebook="occ")
    nights.sign("ABC", cash("2"))
    nights.positions(THU, pair("ABC", 50, 10))
    job = nights.positions(THU, pair("ABC", 50, 10), pair("ABC", "1.5", 1))
    assert (job.summary["held"], book()) == (["ABC"], {("ABC", "48"): 10})
    assert "cannot be restated" in job.closes.get().reason
    assert Series.objects.count() == 1
