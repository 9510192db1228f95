import pytest
from django.db import connection

from exdate import tasks
from exdate.models import LastSweep


@pytest.fixture
def registry(monkeypatch):
    """Stands in for Celery's table of tasks."""
    table = {"exdate.sweep": tasks.sweep}
    tasks.sweep.name  # noqa: B018  (Celery binds a task on first use)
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
