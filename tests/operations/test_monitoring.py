"""Health, readiness, metrics and logs."""

import json
import logging
from datetime import UTC, datetime, timedelta

import pytest
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.http import HttpResponse
from django.urls import ResolverMatch

from adjustments.book.models import Security
from adjustments.imports.models import Import
from adjustments.workflow.models import Action, Decision
from exdate.models import LastSweep
from exdate.operations.logs import JsonFormatter, RequestLogMiddleware
from exdate.operations.monitoring import gauges
from members.models import User
from tests.operations.probes import TOKEN, gauges_in


def test_health_needs_no_login_and_no_database(client):
    assert client.get("/healthz").json() == {"status": "ok"}


def test_an_installation_is_not_ready_until_it_is_migrated(client, db):
    assert client.get("/readyz").status_code == 200
    MigrationRecorder(connection).record_unapplied("exdate", "0001_initial")
    response = client.get("/readyz")
    assert (response.status_code, response.json()) == (503, {"status": "migrations pending"})


@pytest.mark.parametrize(
    ("token", "given", "status"),
    [(TOKEN, TOKEN, 200), (TOKEN, "wrong", 401), (TOKEN, "é", 401), ("", "", 401)],
)
def test_metrics_open_only_to_the_right_token(client, db, settings, token, given, status):
    settings.EXDATE_METRICS_TOKEN = token
    response = client.get("/metrics", headers={"Authorization": f"Bearer {given}"})
    assert response.status_code == status


@pytest.mark.parametrize(("role", "status"), [("auditor", 200), ("member", 403)])
def test_metrics_open_to_staff_and_not_to_members(client, db, role, status):
    user = User.objects.create(username=role)
    user.grants.create(role=role)
    client.force_login(user)
    assert client.get("/metrics").status_code == status


def test_metrics_give_the_last_sweep(client, db, settings):
    settings.EXDATE_METRICS_TOKEN = TOKEN
    LastSweep.objects.create(finished_at=datetime(2020, 1, 1, tzinfo=UTC), failed=["a.sweep"])
    found = gauges_in(client.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}"}).text)
    assert found["last_sweep_timestamp_seconds"] == 1577836800
    assert found["last_sweep_failures"] == 1


@pytest.mark.parametrize(
    ("given", "kept"), [("proxy-1.a", True), ("a b", False), ("a" * 65, False)]
)
def test_a_proxys_request_id_is_kept_only_if_it_is_plain(client, given, kept):
    answer = client.get("/healthz", headers={"X-Request-ID": given})["X-Request-ID"]
    assert answer == given if kept else len(answer) == 32


def test_a_requests_lines_are_json_with_its_id_and_without_its_secrets(rf, caplog):
    def view(request):
        request.resolver_match = ResolverMatch(view, (), {"token": "hush"})
        logging.getLogger("members").error("two\nlines", exc_info=ValueError("the cause"))
        return HttpResponse(status=204)

    caplog.handler.setFormatter(JsonFormatter())
    RequestLogMiddleware(view)(rf.get("/reset/hush/?key=hush", headers={"X-Request-ID": "one"}))
    inside, end = map(json.loads, caplog.text.splitlines())
    assert (inside["request_id"], inside["message"]) == ("one", "two\nlines")
    assert inside["exception"] == "ValueError: the cause"
    assert (end["request_id"], end["path"], end["status"]) == ("one", "/reset/<token>/", 204)


def test_gauges_count_overdue_actions_and_age_only_work_that_waits_for_a_worker(db):
    now = datetime(2027, 3, 1, 15, tzinfo=UTC)
    security = Security.objects.create(symbol="ABC", name="ABC", currency="CAD")

    def ago(hours):
        return now - timedelta(hours=hours)

    def action(status, *, due, deadline, signed=None, **fields):
        made = Action.objects.create(
            security=security, kind="split", status=status, created_at=now, **fields
        )
        made.due_at, made.deadline_at = ago(due), ago(deadline)
        if signed:
            revision = made.revisions.create(number=1, terms={}, saved_at=now)
            made.sign_off = Decision.objects.create(revision=revision, at=ago(signed))
        made.save()

    def read():
        found = {gauge.name: gauge.value for gauge in gauges.read(now)}
        names = ("overdue_actions", "failed_actions", "oldest_pending_task_seconds")
        return tuple(found[name] for name in names)

    action("draft", due=20, deadline=1)
    action("applied", due=20, deadline=1, signed=30)
    action("approved", due=-5, deadline=-20, signed=30)
    assert read() == (0, 0, 0)
    action("awaiting", due=20, deadline=1)
    action("approved", due=20, deadline=1, signed=30, waiting=[{"code": "positions"}])
    assert read() == (2, 0, 0)
    action("failed", due=3, deadline=-10, signed=2)
    assert read() == (2, 1, 2 * 3600)
    Import.objects.create(status="checking", size=1, as_of=now.date(), uploaded_at=ago(4))
    assert read() == (2, 1, 4 * 3600)
