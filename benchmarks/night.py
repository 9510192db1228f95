"""A night's actions on real Celery workers."""

import os
import subprocess
import sys
from contextlib import ExitStack

import redis

from adjustments.workflow.models import Action
from benchmarks import book
from benchmarks.databases import Reading, measured
from exdate.celery import app
from exdate.operations.lanes import LANES
from notices.models import Notice
from tests.support.environment import ROOT
from tests.support.processes import wait_for

_EVENTS = (
    book.split(2, 1),
    book.split(3, 2),
    book.split(1, 4),
    {"kind": "cash_distribution", "amount": "1"},
)
_PATIENCE = 3600


def sign_off_night(actions: int) -> None:
    for number in range(actions):
        book.approved(book.usual_symbol(number), _EVENTS[number % len(_EVENTS)])


def work_night(workers: int) -> Reading:
    """From one sweep until every action is applied and every notice published."""
    broker = redis.Redis.from_url(os.environ["REDIS_URL"])
    broker.flushall()  # the benchmark's own server; the sweep alone is to find the work
    command = [sys.executable, ROOT / "manage.py", "worker"]
    with ExitStack() as stack:
        for _ in range(workers):
            worker = stack.enter_context(
                subprocess.Popen(
                    command,
                    env=os.environ | {"EXDATE_WORKER_PROCESSES": "1"},
                    stdout=subprocess.DEVNULL,
                )
            )
            stack.callback(worker.terminate)
        lanes = workers * len(LANES)
        wait_for(lambda: broker.info()["blocked_clients"] >= lanes, "the workers to listen")
        with measured() as reading:
            app.send_task("exdate.sweep", queue="sweeps")
            wait_for(_done, "the night's work", seconds=_PATIENCE)
    return reading


def _done() -> bool:
    return not (
        Action.objects.filter(status__in=["approved", "failed"]).exists()
        or Notice.objects.pending().exists()
    )
