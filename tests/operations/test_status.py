"""Warnings about settings, and the administrator's status page."""

import sqlite3
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from exdate.models import Chore, LaneSweep
from exdate.operations import checks
from exdate.operations.monitoring import status
from tests.api.client import Api
from tests.delivery.conftest import smtp  # noqa: F401
from tests.desk_support import make_user
from tests.portal.support import client_of

pytestmark = pytest.mark.django_db


def warned():
    return {int(warning.id[-3:]) for warning in checks.of_settings()}


def lines(later=timedelta()):
    return {line.key: line for line in status.read(timezone.now() + later)}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, set()),
        ({"EXDATE_BASE_URL": "http://127.0.0.1:8000"}, {1}),
        ({"EXDATE_BASE_URL": "https://example.org/exdate"}, {6}),
        ({"EMAIL_BACKEND": "notices.delivery.mail_files.EmailBackend"}, {2}),
        ({"DEFAULT_FROM_EMAIL": "Exdate <exdate@localhost>"}, {3}),
        ({"DEFAULT_FROM_EMAIL": "a@example.org, b@example.org"}, {7}),
        ({"EMAIL_HOST_USER": "exdate"}, {8}),
        ({"EMAIL_HOST_USER": "a", "EMAIL_HOST_PASSWORD": "b", "EMAIL_HOST": "mail.test"}, {9}),
        ({"CELERY_BROKER_URL": "filesystem://localhost"}, {5}),
        ({"CELERY_BROKER_URL": "rediss://127.0.0.1/0"}, {10}),
        ({"CELERY_BROKER_URL": "rediss://127.0.0.1/0?ssl_cert_reqs=none"}, {10}),
        ({"CELERY_BROKER_URL": "rediss://127.0.0.1/0?ssl_cert_reqs=required"}, set()),
    ],
)
def test_each_bad_setting_is_named(settings, changes, expected):
    good = {
        "EXDATE_PRODUCTION": True,
        "EXDATE_BASE_URL": "https://exdate.example.org",
        "EMAIL_BACKEND": "notices.delivery.smtp.EmailBackend",
        "DEFAULT_FROM_EMAIL": '"Clearing, Inc." <desk@example.org>',
    }
    for name, value in (good | changes).items():
        setattr(settings, name, value)
    assert warned() - {4} == expected


@pytest.mark.on_sqlite
def test_a_trial_starts_with_warnings_only_of_mistakes(monkeypatch, caplog):
    checks.warn_at_start()
    assert caplog.messages == []
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 31, 1))
    monkeypatch.setenv("EXDATE_SMPT_HOST", "mail.test")
    checks.warn_at_start()
    old, misspelt = caplog.messages
    assert ("SQLite 3.31.1" in old, "nearest is EXDATE_SMTP_HOST" in misspelt) == (True, True)


def test_workers_that_fall_silent_or_fail_are_shown():
    assert lines()["workers.applying"].state == "bad"
    LaneSweep.objects.create(lane="applying", finished_at=timezone.now())
    LaneSweep.objects.create(lane="files", finished_at=timezone.now(), failed=["imports.sweep"])
    assert (lines()["workers.applying"].state, lines()["workers.files"].state) == ("ok", "bad")
    assert "has stopped" in lines(timedelta(minutes=6))["workers.applying"].detail


def test_the_last_backup_and_verify_are_shown_until_they_are_stale(tmp_path):
    assert (lines()["backup"].state, lines()["verify"].state) == ("warn", "warn")
    call_command("verify")
    assert (lines()["verify"].state, lines(timedelta(days=9))["verify"].state) == ("ok", "warn")
    with pytest.raises(CommandError):
        call_command("backup", tmp_path)
    assert (lines()["backup"].state, "exists already" in lines()["backup"].detail) == ("bad", True)


def test_a_test_message_shows_the_servers_answer(smtp):  # noqa: F811
    administrator = make_user("administrator", "administrator")
    client, smtp.answers = client_of(administrator), ["550 Relaying denied"] * 2
    assert "550 Relaying denied" in client.post("/status/test-mail/", follow=True).text
    assert Api(administrator).refusal("POST", "status/test-mail/")[:2] == (400, "mail_failed")
    shown = {line["key"]: line["state"] for line in Api(administrator).get("status/")["lines"]}
    assert (shown["mail"], shown["database"], shown["broker"]) == ("bad", "ok", "ok")
    assert "Check that it arrives" in client.post("/status/test-mail/", follow=True).text
    assert (smtp.recipients, lines()["mail"].state) == ([administrator.email], "ok")
    assert Chore.objects.get().succeeded


def test_a_venues_broken_rulebook_is_named_before_its_night(desk, settings, tmp_path, caplog):
    settings.EXDATE_RULEBOOKS = str(tmp_path)
    (tmp_path / "own.toml").write_text('extends = "cdcc"')
    desk.venue("own")
    assert "rulebooks" not in lines()
    (tmp_path / "own.toml").write_text("extends = ")
    checks.warn_at_start()
    for said in (lines()["rulebooks"].detail, caplog.messages[-1]):
        assert "at OWN until its rulebook, own, is mended. own.toml cannot be used." in said
