"""``exdate worker``: a Celery worker."""

import os
from typing import Any

from celery import signals
from django.conf import settings
from django.core.management import BaseCommand

from exdate.celery import app
from exdate.operations.launcher import lifeline


class Command(BaseCommand):
    help = "Run a Celery worker, which applies actions, loads files, publishes and sends e-mail."

    def handle(self, *args: Any, **options: Any) -> None:
        lifeline.stop_with_launcher()
        signals.worker_ready.connect(lifeline.report_ready)
        # Without Redis, Celery's forked processes share one lock, and one that is killed while
        # holding it stalls the rest for good. SQLite has one writer at a time in any case.
        pool = "threads" if app.conf.broker_url.startswith("filesystem:") else "prefork"
        app.start(
            [
                "--quiet",
                "worker",
                f"--pool={pool}",
                f"--concurrency={settings.EXDATE_WORKER_PROCESSES}",
                f"--hostname={os.getpid()}@%h",
                # Workers agree through the database, and have nothing to tell each other.
                "--without-gossip",
                "--without-mingle",
                "--without-heartbeat",
            ]
        )
