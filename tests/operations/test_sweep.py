from datetime import timedelta

import exchange_calendars
import pytest
from django.contrib.sessions.models import Session
from django.db import connection
from django.utils import timezone

from adjustments.book import calendars
from adjustments.book.models import Venue
from adjustments.workflow.tasks import apply_action
from exdate import tasks
from exdate.models import LaneSweep, LastSweep
from tests.engine.documents import split


@pytest.fixture
def registry(monkeypatch):
    """Stands in for Celery's table of tasks."""
    table = {"exdate.sweep": tasks.sweep}
    tasks.sweep.name, tasks.sweep_lane.name  # noqa: B018  (Celery binds a task on first use)
    monkeypatch.setitem(tasks.app.__dict__, "tasks", table)
    return table


def test_a_failing_sweep_holds_up_no_other_and_is_recorded(transactional_db, registry):
    ran = []
    registry["imports.sweep"] = lambda: connection.cursor().execute("SELECT * FROM no_such_table")
    for name in ("other.sweep", "delivery.sweep", "workflow.sweep", "workflow.apply"):
        registry[name] = lambda name=name: ran.append(name)
    tasks.sweep()
    assert ran == ["workflow.sweep", "delivery.sweep", "other.sweep"]
    first = LastSweep.objects.get()
    assert first.failed == ["imports.sweep"]

    del registry["imports.sweep"]
    tasks.sweep()
    second = LastSweep.objects.get()
    assert second.failed == []
    assert second.finished_at > first.finished_at


def test_on_a_worker_slow_sweeps_are_left_to_their_lanes(db, registry, monkeypatch):
    ran, sent = [], []
    for name in ("imports.sweep", "portal.sweep", "workflow.sweep"):
        registry[name] = lambda name=name: ran.append(name)
    monkeypatch.setattr(tasks, "waiting_messages", lambda queue: queue == "mail-sweeps")
    monkeypatch.setattr(tasks.sweep_lane, "apply_async", lambda lane, queue: sent.append(queue))
    LaneSweep.objects.create(lane="files", finished_at=timezone.now(), failed=["imports.sweep"])
    tasks.sweep.push_request(called_directly=False)
    try:
        tasks.sweep.run()
    finally:
        tasks.sweep.pop_request()
    assert (ran, sent) == (["workflow.sweep"], ["files-sweeps", "notices-sweeps"])
    assert LastSweep.objects.get().failed == ["imports.sweep"]
    tasks.sweep_lane("files")
    assert (ran[1:], LaneSweep.objects.get(lane="files").failed) == (["imports.sweep"], [])


@pytest.mark.parametrize(
    ("task", "queue"),
    [
        ("workflow.apply", "tasks"),
        ("workflow.sweep", "tasks"),
        ("imports.run", "files"),
        ("notices.publish", "notices"),
        ("delivery.send", "mail"),
        ("unheard.of", "notices"),
    ],
)
def test_only_applying_is_sent_to_the_applying_lane(task, queue):
    assert tasks.app.amqp.router.route({}, task)["queue"].name == queue


def test_the_sweep_forgets_only_sessions_that_have_expired(db):
    for key, days in (("old", -1), ("live", 1)):
        Session.objects.create(pk=key, expire_date=timezone.now() + timedelta(days=days))
    tasks.sweep()
    assert Session.objects.get().pk == "live"


@pytest.mark.django_db(transaction=True)
def test_applying_builds_no_calendar_while_it_holds_locks(desk, monkeypatch):
    desk.list_class("ABC")
    Venue.objects.update(calendar="XTSE")
    action = desk.approve(desk.enter("ABC", split(2, 1)))
    locked, build = [], exchange_calendars.get_calendar

    def watched(*args, **options):
        locked.append(connection.in_atomic_block)
        return build(*args, **options)

    monkeypatch.setattr(exchange_calendars, "get_calendar", watched)
    monkeypatch.setattr(timezone, "now", lambda: desk.now)
    calendars._published.cache_clear()
    assert apply_action(action.pk) == "applied"
    assert set(locked) == {False}
