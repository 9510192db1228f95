"""After a restore, nothing that members hold is given out again."""

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.utils import timezone

from exdate.assurance.notices import number_faults
from exdate.models import Chore
from exdate.operations import checks
from exdate.operations.backups import back_up, counters
from notices.models import Notice, NumberRun
from tests.engine.documents import split


def publish(desk, share):
    desk.list_class(share, ["10"])
    action = desk.enter(share, split(2, 1))
    desk.approve(action)
    return action, Notice.objects.get(action=action)


@pytest.mark.parametrize("told", [True, False])
def test_numbers_and_ids_go_on_past_those_given_since_the_backup(desk, told):
    action, notice = publish(desk, "ABC")
    Chore.note(Chore.RESTORE, succeeded=False)
    assert "exdate.W019" in [warning.id for warning in checks.for_deployment()]
    seen = [f"{notice.venue.code}-{notice.year}-007", f"CA-{action.pk + 5000}"] if told else []
    said = counters.advance(last_seen=seen, ids=1000, notices=100, now=desk.now)

    later_action, later = publish(desk, "XYZ")
    assert later.sequence == (8 if told else 102)
    assert (later_action.pk - action.pk, later.pk - notice.pk) == (6001 if told else 1001, 1001)
    assert said[-1] == f"The next action is {later_action.reference}."
    assert "exdate.W019" not in [warning.id for warning in checks.for_deployment()]
    assert list(number_faults()) == []
    NumberRun.objects.update(last=later.sequence + 1)
    assert "are missing" in next(number_faults())


@pytest.mark.parametrize(("given", "cause"), [("41", "is neither"), ("NO-2026-1", "no venue")])
def test_a_number_that_is_not_understood_changes_nothing(desk, given, cause):
    publish(desk, "ABC")
    with pytest.raises(CommandError, match=cause):
        call_command("advance_counters", given)
    assert NumberRun.objects.get().last == 1


def test_a_counter_is_never_moved_back(desk):
    _, notice = publish(desk, "ABC")
    call_command("advance_counters", f"{notice.venue.code}-{notice.year}-000")
    assert NumberRun.objects.get(year=notice.year).last == 1
    assert timezone.now().year in NumberRun.objects.values_list("year", flat=True)


@pytest.mark.on_postgres
def test_a_client_newer_than_the_server_takes_no_backup(db, tmp_path, monkeypatch):
    newer = connection.get_database_version()[0] + 2
    (tmp_path / "pg_dump").write_text(f"#!/bin/sh\necho 'pg_dump (PostgreSQL) {newer}.2'\n")
    (tmp_path / "pg_dump").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(CommandError, match=f"is version {newer} .* could not be restored"):
        back_up(tmp_path / "backup")
    assert [path.name for path in tmp_path.iterdir()] == ["pg_dump"]
