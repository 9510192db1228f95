from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command

from adjustments.book.models import Series
from adjustments.imports import settling
from adjustments.imports.models import FormerPosition
from common.refusals import Refused
from tests.engine.documents import split
from tests.imports.nights import FRI, THU, WED, book, pair, price, prices


def test_taking_back_restores_positions_series_and_the_date(nights):
    nights.list("ABC")
    first = nights.positions(WED, pair("ABC", 50, 10), pair("ABC", 60, 1))
    second = nights.positions(THU, pair("ABC", 50, 12), pair("ABC", 70, 2))
    with pytest.raises(Refused, match=f"loaded over it: {second.name}"):
        nights.do(settling.take_back, first, reason="Wrong.")
    assert nights.do(settling.take_back, second, reason="Wrong.").status == "taken_back"
    assert (book(), nights.dated("ABC")) == ({("ABC", "50"): 10, ("ABC", "60"): 1}, WED)
    assert Series.objects.count() == 2
    nights.do(settling.take_back, first, reason="Wrong too.")
    assert (book(), nights.dated("ABC"), Series.objects.count()) == ({}, None, 0)


def test_taking_back_a_correction_lets_the_first_file_stand_again(nights):
    nights.list("ABC")
    first = nights.positions(THU, pair("ABC", 50, 10))
    nights.do(settling.take_back, nights.positions(THU, pair("ABC", 50, 12)), reason="Wrong.")
    assert (book(), first.closes.get().superseded) == ({("ABC", "50"): 10}, False)


@pytest.mark.parametrize("signed_first", [True, False])
def test_prices_loaded_under_the_wrong_day_are_dated_again(nights, signed_first):
    desk = nights.desk
    nights.list("ABC", rulebook="occ", product="future")
    nights.positions(THU, pair("ABC", "", 10))
    action = desk.submit(desk.enter("ABC", split(2, 1)))
    if signed_first:
        desk.approve(action)
    slip = nights.prices(FRI, price("ABC", "", "54"))
    slip = nights.do(settling.redate, slip, as_of=THU, reason="It was Thursday's.")
    if not signed_first:
        desk.approve(action)
        nights.run()
    assert (book(), prices()) == ({("ABC", "0"): 20}, {("ABC", "0"): "27.00"})
    with pytest.raises(Refused, match=f"{action.reference} has used it"):
        nights.do(settling.take_back, slip, reason="Wrong.")


def test_a_file_is_let_go_after_a_week_unless_rows_of_it_wait(nights):
    nights.list("ABC")
    loaded = nights.positions(WED, pair("ABC", 50, 10))
    nights.sign("ABC", split(2, 1))
    kept = nights.positions(FRI, pair("ABC", 25, 20))
    settling.let_go(nights.desk.now + timedelta(days=4))
    assert loaded.chunks.exists()
    settling.let_go(nights.desk.now + timedelta(days=8))
    assert (loaded.chunks.count(), kept.chunks.count(), FormerPosition.objects.count()) == (0, 1, 0)
    with pytest.raises(Refused, match="no longer has this file"):
        nights.do(settling.take_back, loaded, reason="Wrong.")


def test_the_command_takes_back_and_dates_again(nights):
    nights.list("ABC")
    job = nights.positions(THU, pair("ABC", 50, 10))
    call_command("take_back_import", job.pk, "--reason=A slip.", f"--as-of={WED}")
    assert (book(), nights.dated("ABC")) == ({("ABC", "50"): 10}, WED)
    call_command("take_back_import", job.pk, "--reason=Not ours.")
    assert book() == {}
    with pytest.raises(CommandError, match="Taken back"):
        call_command("take_back_import", job.pk, "--reason=Again.")


@pytest.mark.long
def test_a_load_over_a_close_that_was_since_restated_is_not_taken_back(nights):
    nights.list("ABC", rulebook="occ")
    nights.sign("ABC", split(2, 1))
    nights.positions(THU, pair("ABC", 50, 10))
    later = nights.positions(FRI, pair("ABC", 25, 23))
    corrected = nights.positions(THU, pair("ABC", 50, 11))
    with pytest.raises(Refused, match=f"{corrected.name} has since restated"):
        nights.do(settling.take_back, later, reason="Wrong.")
