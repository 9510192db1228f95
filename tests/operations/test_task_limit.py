"""A task that outruns its limit, on a real worker: threads when embedded, processes on Redis."""

import sys

from tests.support.processes import wait_for

# The least setting is a minute, which is too long to wait for.
PROGRAM = """
import pathlib, time
from exdate.__main__ import main
from exdate.celery import app

assert app.conf.task_time_limit == 60
app.conf.CELERY_TASK_TIME_LIMIT = 3

@app.task(name="workflow.dawdle")
def dawdle(name, seconds):
    time.sleep(seconds)
    pathlib.Path(name).touch()

main()
"""
SEND = """
from exdate.celery import app
app.send_task("workflow.dawdle", ["slow", 600])
app.send_task("workflow.dawdle", ["quick", 0])
"""


def test_a_task_past_its_limit_is_ended_and_its_lane_goes_on(installation):
    installation.run("migrate")
    installation.program = [sys.executable, "-c", PROGRAM]
    installation.environment |= {"EXDATE_TASK_MINUTES": "1", "EXDATE_WORKER_PROCESSES": "1"}
    worker = installation.spawn("worker")
    installation.python(SEND)
    wait_for((installation.folder / "quick").exists, "the task behind the slow one", seconds=90)
    assert "workflow.dawdle" in worker.log.read_text()
    assert not (installation.folder / "slow").exists()
    assert worker.poll() is None
