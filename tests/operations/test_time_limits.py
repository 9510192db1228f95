"""Held locks, a database that is down, and requests that find no seat."""

import threading
from contextlib import contextmanager
from io import BytesIO

import pytest
from django.db import OperationalError, connection, connections, transaction
from django.db.backends.utils import CursorWrapper

from adjustments.book import sql
from adjustments.imports import staging
from adjustments.workflow import applying
from exdate.operations import seats, time_limits
from members.models import AuditHead, Member
from tests.desk_support import Desk, make_user
from tests.engine.documents import split
from tests.portal.support import client_of
from tests.support.processes import wait_for


@contextmanager
def another_session():
    other = connections.create_connection("default")
    try:
        with other.cursor() as cursor:
            yield cursor
    finally:
        other.close()


@pytest.fixture
def short_limits(transactional_db, settings):
    settings.EXDATE_LOCK_SECONDS = settings.EXDATE_STALL_SECONDS = 1
    yield
    connection.close()


def test_a_held_lock_gives_busy_and_changes_nothing(short_limits, settings):
    settings.EXDATE_STALL_SECONDS = 600
    client = client_of(make_user("administrator", "administrator"))
    client.get("/members/")
    AuditHead.objects.get_or_create(pk=1)
    connection.close()
    firm = {"code": "OAK", "name": "Oak", "active": "on"}
    with another_session() as holder:
        holder.execute("BEGIN")
        holder.execute("UPDATE members_audithead SET sequence = sequence")
        answer = client.post("/members/new/", firm)
        assert (answer.status_code, answer["Retry-After"]) == (503, "10")
        assert "Exdate is busy" in answer.text
        assert client.get("/members/").status_code == client.get("/healthz").status_code == 200
    assert not Member.objects.exists()
    assert client.post("/members/new/", firm).status_code == 302


@pytest.mark.parametrize("path", ["/", "/api/v1/venues/"])
def test_a_dead_database_gives_a_logged_in_user_a_503(db, monkeypatch, path):
    client = client_of(make_user("operator", "operator"))
    client.raise_request_exception = False

    def refuse(*_):
        raise OperationalError("connection refused")

    with monkeypatch.context() as patch:
        patch.setattr(CursorWrapper, "execute", refuse)
        answer, health = client.get(path), client.get("/healthz")
    assert (answer.status_code, health.status_code) == (503, 200)
    assert ("unavailable" if "api" in path else "is not answering") in answer.text


@pytest.mark.on_postgres
def test_a_transaction_left_idle_is_ended_and_its_locks_freed(short_limits):
    AuditHead.objects.get_or_create(pk=1)
    with another_session() as frozen:
        frozen.execute("BEGIN")
        frozen.execute("UPDATE members_audithead SET sequence = 7")
        connection.close()
        free = AuditHead.objects.select_for_update(skip_locked=True)
        head = wait_for(transaction.atomic(free.first), "the lock")
    assert head.sequence == 0


@pytest.mark.on_postgres
def test_a_session_that_stalls_halfway_through_a_copy_is_ended(short_limits):
    with another_session() as frozen:
        frozen.execute("BEGIN")
        frozen.execute("CREATE TEMPORARY TABLE rows (n int)")
        frozen.connection.pgconn.exec_(b"COPY rows FROM STDIN")
        assert wait_for(time_limits.end_stalled_sessions, "the session's end") == 1


def test_writers_leave_a_seat_for_readers_and_health_needs_none(settings):
    settings.EXDATE_LOCK_SECONDS = 0
    seen = []

    def application(environ, start_response):
        seen.append(None if environ.get(seats.TURNED_AWAY) else connections["default"])
        return BytesIO()

    def requests():
        gate = seats.Seats(application)
        calls = [("POST", "/")] * 4 + [("GET", "/")] * 2 + [("GET", "/healthz")]
        answers = [gate({"REQUEST_METHOD": m, "PATH_INFO": path}, None) for m, path in calls]
        answers[0].close()
        gate({"REQUEST_METHOD": "POST", "PATH_INFO": "/"}, None)

    thread = threading.Thread(target=requests)
    thread.start()
    thread.join()
    assert [seat is not None for seat in seen] == [True] * 3 + [False, True, False, True, True]
    assert seen[-1] is seen[0]


def test_a_request_that_got_no_seat_is_told_so_without_the_database(client):
    answer = client.get("/audit/?q=1", **{seats.TURNED_AWAY: True})
    assert (answer.status_code, 'href="/audit/?q=1"' in answer.text) == (503, True)


@pytest.mark.on_postgres
def test_an_action_that_meets_a_lock_gives_way_and_has_not_failed(short_limits, settings):
    settings.EXDATE_STALL_SECONDS = 600
    desk = Desk()
    desk.list_class("ABC", ["10"])
    action = desk.enter("ABC", split(2, 1))
    desk.approve(action)
    connection.close()
    with another_session() as holder:
        holder.execute("BEGIN")
        holder.execute("SELECT * FROM book_contractclass FOR UPDATE")
        assert desk.apply(action) == "waiting"
    action.refresh_from_db()
    assert (action.attempts, action.failure) == (0, "")
    assert applying.apply(action_id=action.pk, now=action.retry_at or desk.now) == "applied"


@pytest.mark.on_postgres
def test_behind_a_pooler_limits_hold_and_nothing_is_left_in_the_session(short_limits, monkeypatch):
    Member.objects.bulk_create(Member(code=str(n)) for n in range(3))
    connection.close()
    monkeypatch.setattr("psycopg.ConnectionInfo.backend_pid", -1)
    assert sql.fetch("SHOW lock_timeout") == [("1s",)]
    with sql.consistent_read():
        assert sql.fetch("SHOW idle_in_transaction_session_timeout") == [("1s",)]
    assert connection.connection.execute("SHOW lock_timeout").fetchone() == ("0",)
    firms = Member.objects.iterator(1)
    next(firms)
    connection.connection.execute("DISCARD ALL")
    assert len(list(firms)) == 2
    with staging.tables():
        assert connection.in_atomic_block


@pytest.mark.on_postgres
def test_a_process_that_thaws_is_told_of_a_lost_connection(short_limits):
    connection.close()
    with another_session() as watcher, pytest.raises(OperationalError), transaction.atomic():  # noqa: PT012
        pid = connection.connection.info.backend_pid
        sql.fetch("SELECT 1")
        alive = "SELECT 1 FROM pg_stat_activity WHERE pid = %s"
        wait_for(lambda: not watcher.execute(alive, [pid]).fetchone(), "the session's end")
        sql.fetch("SELECT 1")
