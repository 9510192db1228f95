"""``exdate beat``: the clock that asks for sweeps."""

from typing import Any

from celery import signals
from django.core.management import BaseCommand

from exdate.celery import app
from exdate.operations.checks import warn_at_start
from exdate.operations.launcher import lifeline


class Command(BaseCommand):
    help = "Run Celery beat, which asks the workers to sweep for due work."

    def handle(self, *args: Any, **options: Any) -> None:
        lifeline.stop_with_launcher()
        warn_at_start()
        signals.beat_init.connect(lifeline.report_ready)
        app.start(["--quiet", "beat"])
