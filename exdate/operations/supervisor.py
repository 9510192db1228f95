"""Runs one Celery worker for each lane, as children of ``exdate worker``."""

import logging
import multiprocessing
import os
import signal
import threading
import time
from contextlib import suppress
from typing import Any

from celery import signals
from django.conf import settings
from django.db import DatabaseError, connections
from django.utils import timezone

from adjustments.book import calendars
from exdate.celery import app
from exdate.operations import lanes, time_limits
from exdate.operations.launcher import lifeline

logger = logging.getLogger(__name__)

_POLL_SECONDS = 0.2
_STOPS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGQUIT)
_forking = multiprocessing.get_context("fork")


class LaneWorker:
    def __init__(self, lane: lanes.Lane) -> None:
        self.lane, self.ready = lane, _forking.RawValue("b", 0)
        self.start()

    def start(self) -> None:
        self.process = _forking.Process(target=self._work, args=[os.getpid()])
        self.process.start()

    def _work(self, supervisor: int) -> None:
        for number in _STOPS:
            signal.signal(number, signal.SIG_DFL)
        threading.Thread(target=_stop_without, args=[supervisor], daemon=True).start()
        # An action that meets a lock gives way to the next; other work is dearer to begin again.
        time_limits.adopt(patient=self.lane != lanes.APPLYING)
        signals.worker_ready.connect(lambda **_: setattr(self.ready, "value", 1), weak=False)
        # Without Redis, Celery's forked processes share one lock, and one that is killed while
        # holding it stalls the rest for good. Mail only waits, which threads do as well.
        threads = app.conf.broker_url.startswith("filesystem:") or self.lane == lanes.MAIL
        if threads:
            signals.task_prerun.connect(_start_clock)
            signals.task_postrun.connect(_stop_clock)
        app.start(
            [
                "--quiet",
                "worker",
                f"--queues={self.lane.queue},{self.lane.sweeps}",
                f"--pool={'threads' if threads else 'prefork'}",
                f"--concurrency={settings.EXDATE_WORKER_PROCESSES}",
                f"--hostname={self.lane.name}.{os.getpid()}@%h",
                # Workers agree through the database, and have nothing to tell each other.
                "--without-gossip",
                "--without-mingle",
                "--without-heartbeat",
            ]
        )


def supervise() -> int:
    """Replace any lane that dies, until a signal says to stop. Gives the exit status."""
    # Loaded once and shared. The command has run the checks.
    os.environ["CELERY_SKIP_CHECKS"] = "1"
    app.loader.import_default_modules()
    with suppress(DatabaseError):
        calendars.load_ahead(timezone.now())
    connections.close_all()
    asked: list[int] = []
    for number in _STOPS:
        if signal.getsignal(number) != signal.SIG_IGN or number != signal.SIGHUP:
            signal.signal(number, lambda number, _frame: asked.append(number))
    workers = [LaneWorker(lane) for lane in lanes.LANES.values()]
    try:
        announced = False
        while not asked:
            for worker in workers:
                if (status := worker.process.exitcode) is None or asked:
                    continue
                logger.error("The %s lane stopped with status %s", worker.lane.name, status)
                if status > 0 and not worker.ready.value:
                    return 1
                worker.start()
            if not announced and (announced := all(worker.ready.value for worker in workers)):
                lifeline.report_ready()
            time.sleep(_POLL_SECONDS)
        return 0
    finally:
        for worker in workers:
            worker.process.terminate()
        for worker in workers:
            worker.process.join()


def _stop_without(supervisor: int) -> None:
    """So that even SIGKILL leaves no lane behind for long."""
    while os.getppid() == supervisor:
        time.sleep(1)
    os.kill(os.getpid(), signal.SIGTERM)


def _start_clock(task: Any, **_kwargs: Any) -> None:
    """Celery's time limit does not hold on threads, and only its process's end stops a thread."""

    def give_up() -> None:
        logger.error("%s outran EXDATE_TASK_MINUTES, so its lane starts again", task.name)
        os.kill(os.getpid(), signal.SIGKILL)

    task.request.clock = threading.Timer(app.conf.task_time_limit, give_up)
    task.request.clock.daemon = True
    task.request.clock.start()


def _stop_clock(task: Any, **_kwargs: Any) -> None:
    task.request.clock.cancel()
