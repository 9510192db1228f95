"""Backup and restore, on both databases."""

import stat

from tests.support.installation import Installation
from tests.support.processes import wait_for

# Each transaction adds a firm and its audit entry, so a torn backup has more of one.
WRITER = """
import itertools, time
from django.db import transaction
from django.utils import timezone
from members import audit
from members.models import Member
for number in itertools.count():
    with transaction.atomic():
        firm = Member.objects.create(code=str(number), name="Société")
        audit.record(actor=None, now=timezone.now(), verb="test.add", subject=firm)
    print("wrote", flush=True)
    time.sleep(0.002)
"""
INSPECT = """
from django.db import IntegrityError
from members.models import AuditEntry, Member
print(Member.objects.filter(name="Société").count(), AuditEntry.objects.count())
Member.objects.create(code="next", name="The id sequence came back too")
try:
    AuditEntry.objects.update(verb="rewritten")
except IntegrityError:
    print("append-only")
"""


def refusal(installation, *arguments):
    done = installation.run(*arguments, check=False)
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    return done.stderr


def test_a_backup_taken_during_writes_restores_whole_into_an_empty_database_only(
    installation, request, tmp_path
):
    file = tmp_path / "to night?.backup"
    assert "holds no Exdate" in refusal(installation, "backup", file)
    installation.run("migrate")
    writer = installation.spawn("shell", "--command", WRITER)
    wait_for(lambda: writer.poll() or "wrote" in writer.log.read_text(), "the first write")
    installation.run("backup", file)
    assert writer.poll() is None, writer.log.read_text()
    writer.kill()
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    assert "exists already" in refusal(installation, "backup", file)
    assert "not empty" in refusal(installation, "restore", file)

    urls = {}
    if "DATABASE_URL" in installation.environment:
        urls["DATABASE_URL"] = request.getfixturevalue("postgres_server").create_database()
    elsewhere = Installation(tmp_path / "elsewhere", **urls)
    cut = tmp_path / "cut.backup"
    cut.write_bytes(file.read_bytes()[:-2000])
    refusal(elsewhere, "restore", cut)
    elsewhere.run("restore", file)
    firms, entries, history = elsewhere.python(INSPECT).split()
    assert int(firms) == int(entries) > 0
    assert history == "append-only"


def test_a_file_that_is_no_backup_of_this_kind_is_refused_by_name(embedded, tmp_path):
    file = tmp_path / "file"
    assert "No such file" in refusal(embedded, "restore", file)
    file.write_text("member,account\n")
    assert "not an Exdate backup" in refusal(embedded, "restore", file)
    file.write_bytes(b"PGDMP\x01")
    assert "is from PostgreSQL, and this database is SQLite" in refusal(embedded, "restore", file)
    assert not embedded.home.exists()
