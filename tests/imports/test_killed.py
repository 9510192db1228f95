"""A real process dies with the positions written and not committed."""

from tests.imports.books import ROWS

PREPARE = """
from tests.imports.books import *
from adjustments.imports import position_sql
import os, signal
small_book()
load(ROWS[:1])
real = position_sql.write_changes
position_sql.write_changes = lambda *a: (real(*a), os.kill(os.getpid(), signal.SIGKILL))
load(ROWS)
"""
RECOVER = """
from tests.imports.books import *
from adjustments.imports import tasks
from members.models import AuditEntry
import time
print(len(held()))
job = Import.objects.latest("pk")
while Import.objects.get(pk=job.pk).is_pending:
    tasks.sweep()
    time.sleep(0.05)
tasks.run(job.pk)
loads = AuditEntry.objects.filter(subject=f"import:{job.pk}", verb="import.loaded")
print(len(held()), loads.count())
"""


def test_a_load_killed_before_its_commit_is_done_once_by_the_sweep(installation):
    installation.run("migrate")
    assert installation.run("shell", "--command", PREPARE, check=False).returncode == -9
    assert installation.python(RECOVER).split() == ["1", str(len(ROWS)), "1"]
