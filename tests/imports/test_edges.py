"""Files at the edge of a day, an expiry or a worker's patience."""

from datetime import UTC, datetime

from adjustments.book.models import ContractClass, Venue
from adjustments.imports import verbs, worker
from adjustments.imports.models import Import
from tests.engine.documents import split
from tests.imports.books import CLASSES, DAY, ROWS, held, load, sent, worked
from tests.imports.nights import FRI, THU, pair, price, states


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
