"""Slips of the hand that would erase history, or change it without a trace."""

import json

import pytest
from django.core.management import CommandError, call_command
from django.db import IntegrityError, connection, transaction

from exdate.assurance.guards import guarded_tables
from members import audit
from members.models import AuditEntry, User

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("production", [True, False])
def test_flush_is_refused(desk, settings, production):
    settings.EXDATE_PRODUCTION = production
    with pytest.raises(CommandError, match="would erase"):
        call_command("flush", interactive=False)
    assert User.objects.exists()


def test_production_undoes_no_migration(settings):
    settings.EXDATE_PRODUCTION = True
    with pytest.raises(CommandError, match="restore its backup"):
        call_command("migrate", "notices", "zero", verbosity=0)


@pytest.mark.on_postgres
def test_no_append_only_table_can_be_truncated():
    assert len(guarded_tables()) > 10
    for table in guarded_tables():
        refusal = pytest.raises(IntegrityError, match=f"{table} is append-only")
        with refusal, transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(f"TRUNCATE {table} CASCADE")


def test_djangos_own_commands_leave_an_audit_entry(tmp_path, monkeypatch):
    call_command("createsuperuser", username="root", email="root@example.org", interactive=False)
    monkeypatch.setattr("getpass.getpass", lambda prompt: "a long and rare phrase")
    call_command("changepassword", "root")
    file = tmp_path / "firms.json"
    file.write_text(json.dumps([{"model": "members.member", "fields": {"code": "OAK"}}]))
    call_command("loaddata", file)
    assert list(AuditEntry.objects.values_list("verb", flat=True)) == [
        "user.created_by_command",
        "user.password_set_by_command",
        "installation.data_loaded",
    ]
    assert AuditEntry.objects.last().details == {"rows": 1, "source": str(file)}
    assert User.objects.get().check_password("a long and rare phrase")
    assert not list(audit.chain_breaks())
