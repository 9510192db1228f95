"""Servers that go away and come back, under real processes."""

import pytest

from tests.operations import probes
from tests.support.installation import Installation
from tests.support.processes import wait_for

REMIND = """
from exdate.tasks import sweep
from common.reminders import remind
remind(sweep)
"""
WAITING = "from exdate.operations.broker import waiting_messages; print(waiting_messages())"


def test_sweeps_go_on_after_redis_and_postgresql_restart(tmp_path, postgres_server, redis_server):
    urls = {"DATABASE_URL": postgres_server.create_database(), "REDIS_URL": redis_server.url}
    with Installation(tmp_path, **urls) as installation:
        probes.start(installation)
        probes.wait_for_a_new_sweep(installation)

        redis_server.kill()
        assert probes.gauges(installation)["broker_up"] == 0
        assert probes.get(installation, "/readyz").status_code == 200
        assert "the sweep will" in installation.run("shell", "--command", REMIND).stderr
        wait_for(lambda: "try again" in installation.log("beat"), "beat to miss Redis")
        redis_server.restart()
        probes.wait_for_a_new_sweep(installation)
        redis_server.flush()
        probes.wait_for_a_new_sweep(installation)

        postgres_server.kill()
        assert probes.get(installation, "/readyz").json() == {"status": "database unreachable"}
        assert probes.get(installation, "/healthz").status_code == 200
        wait_for(lambda: "OperationalError" in installation.log("worker"), "a sweep to fail")
        postgres_server.restart()
        probes.wait_for_a_new_sweep(installation)
        assert installation.stop() == 0


def test_sweeps_do_not_pile_up_without_a_worker(installation):
    code = """
from exdate.celery import app
from exdate.operations.scheduler import Scheduler
scheduler = Scheduler(app)
for _ in range(5):
    scheduler.apply_entry(scheduler.schedule["sweep"])
"""
    assert installation.python(code + WAITING) == "1"


@pytest.mark.redis
def test_two_installations_on_one_redis_keep_their_own_messages(tmp_path, redis_server):
    ours, theirs = (Installation(tmp_path / name, REDIS_URL=redis_server.url) for name in "ab")
    assert ours.python(REMIND + WAITING) == "1"
    assert theirs.python(WAITING) == "0"


def test_a_request_id_travels_with_its_task_to_the_worker(embedded):
    embedded.environment["EXDATE_LOG_LEVEL"] = "DEBUG"
    embedded.run("migrate")
    embedded.python(
        "from exdate.operations.logs import request_id; request_id.set('from-the-web')" + REMIND
    )
    worker = embedded.spawn("worker")
    line = '"request_id": "from-the-web", "message": "task", "task": "exdate.sweep"'
    wait_for(lambda: '"state": "SUCCESS"' in worker.log.read_text(), "the task")
    assert line in worker.log.read_text()
