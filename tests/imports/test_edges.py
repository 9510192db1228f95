"""Files at the edge of a day, an expiry or a worker's patience."""

from datetime import UTC, datetime

import pytest

from adjustments.book.models import ContractClass, Venue
from adjustments.imports import settling, tasks, verbs, worker
from adjustments.imports.models import Import
from adjustments.workflow import drafting
from common.refusals import Refused
from tests.engine.documents import split
from tests.imports.books import CLASSES, DAY, ROWS, held, load, sent, worked
from tests.imports.nights import FRI, MON, THU, book, pair, price, states


def test_a_file_that_keeps_stopping_its_worker_is_given_up(listed):
    job = verbs.upload(**sent(ROWS))
    Import.objects.filter(pk=job.pk).update(attempts=worker.MAX_ATTEMPTS)
    job = worked(job)
    assert (job.status, job.code) == ("failed", "interrupted")


def test_a_venue_that_the_file_leaves_out_need_not_have_reached_its_day(listed):
    Venue.objects.create(code="W", name="West", rulebook="occ", time_zone="Pacific/Pago_Pago")
    job = load(ROWS, now=datetime(2026, 6, 10, 9, tzinfo=UTC))
    assert (job.status, held()) == ("loaded", set(ROWS))


def test_a_class_file_of_the_day_that_a_class_ended_lists_it_again(listed):
    ended = {"active": False, "ended_on": DAY, "ending": ContractClass.Ending.DELISTED}
    ContractClass.objects.filter(symbol="HOU").update(**ended)
    assert load(CLASSES, kind="classes").status == "loaded"
    assert ContractClass.objects.filter(symbol="HOU", active=True).count() == 1


def test_restating_waits_for_the_price_of_a_new_series_that_expires_on_the_ex_date(nights):
    nights.list("ABC", rulebook="occ", product="future")
    nights.sign("ABC", split(2, 1))
    nights.positions(THU, pair("ABC", "", 10))
    nights.prices(THU, price("ABC", "", "54"))
    job = nights.positions(THU, pair("ABC", "", 10), pair("ABC", "", 3, expiry=FRI))
    assert states(job) == {"ABC": "kept"}


def test_a_file_keeps_its_name_or_the_end_of_a_very_long_one(listed):
    names = [load(ROWS, name=name).name for name in ("close.csv", "x" * 300 + ".csv")]
    assert names == ["close.csv", "x" * 196 + ".csv"]


def test_a_file_cannot_be_dated_again_to_a_day_that_has_not_come(nights):
    nights.list("ABC")
    job = nights.positions(THU, pair("ABC", 50, 10))
    with pytest.raises(Refused) as refusal:
        nights.do(settling.redate, job, as_of=MON, reason="A slip.")
    assert (refusal.value.field, book()) == ("as_of", {("ABC", "50"): 10})


def test_a_class_that_a_whole_venues_file_empties_has_no_open_interest_in_it(nights):
    nights.list("ABC"), nights.list("XYZ")
    nights.positions(THU, pair("ABC", 50, 10), pair("XYZ", 50, 7))
    counts = nights.positions(FRI, pair("ABC", 50, 10), whole="cdcc").summary["classes"]
    (gone,) = (one for one in counts if one["class"] == "XYZ")
    assert (gone["book_open_interest"], gone["file_open_interest"]) == (7, 0)


def test_the_sweep_loads_kept_rows_once_their_action_is_cancelled(nights):
    nights.list("ABC")
    action = nights.sign("ABC", split(2, 1))
    job = nights.positions(FRI, pair("ABC", 50, 10))
    assert states(job) == {"ABC": "kept"}
    drafting.cancel(actor=nights.desk.operator, action=action, reason="Off.", now=nights.desk.now)
    nights.desk.approve(action)
    tasks.sweep()
    assert states(job) == {"ABC": "loaded"}


def test_rows_that_are_set_aside_are_no_longer_listed_as_held(nights):
    nights.list("ABC")
    nights.sign("ABC", split(2, 1))
    nights.positions(THU, pair("ABC", 50, 10))
    job = nights.do(settling.set_aside, nights.positions(FRI, pair("ABC", 50, 10)), reason="Old.")
    assert (states(job), job.summary["held"]) == ({"ABC": "set_aside"}, [])


def test_old_strikes_are_held_in_a_file_that_gives_versions(nights):
    nights.list("ABC")
    nights.sign("ABC", split(2, 1))
    nights.positions(THU, pair("ABC", 50, 10))
    header = "member,account,class,expiry,strike,right,long,short,version"
    job = nights._send("positions", FRI, [header, *(f"{r},0" for r in pair("ABC", 50, 10))])
    assert states(job) == {"ABC": "held"}


@pytest.mark.parametrize(("series", "state"), [(2, "held"), (3, "loaded")])
def test_a_file_is_held_if_it_leaves_more_than_a_third_behind(nights, series, state):
    strikes = [50, 62, 74][:series]
    nights.list("ABC")
    nights.sign("ABC", split(2, 1))
    nights.positions(THU, *(pair("ABC", strike, 10) for strike in strikes))
    moved = [pair("ABC", strike // 2, 20) for strike in strikes[1:]]
    assert states(nights.positions(FRI, pair("ABC", 50, 10), *moved)) == {"ABC": state}
