"""``exdate web``: the web server."""

from argparse import ArgumentParser
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand
from django.db import DatabaseError, connections
from django.utils import timezone
from gunicorn.app.base import BaseApplication

from adjustments.book import calendars
from exdate.operations import seats, time_limits
from exdate.operations.checks import warn_at_start
from exdate.operations.launcher import lifeline


class Server(BaseApplication):
    def __init__(self, **options: Any) -> None:
        self.options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        from exdate.wsgi import application

        time_limits.adopt(serving=True)
        with suppress(DatabaseError):
            calendars.load_ahead(timezone.now())
        # Forked processes must not share a connection that start-up checks opened.
        connections.close_all()
        return seats.Seats(application)


class Command(BaseCommand):
    help = "Run the web server (gunicorn)."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--bind", default="127.0.0.1:8000", help="default: %(default)s")

    def handle(self, *args: Any, **options: Any) -> None:
        lifeline.stop_with_launcher()
        warn_at_start()
        Server(
            bind=options["bind"],
            workers=settings.EXDATE_WEB_PROCESSES,
            # Threads, because a browser's idle connection would hold up a whole sync worker.
            worker_class="gthread",
            threads=seats.THREADS,
            preload_app=True,
            timeout=120,
            graceful_timeout=lifeline.GRACE_SECONDS - 5,
            control_socket_disable=True,
            logconfig_dict={**settings.LOGGING},
            post_worker_init=lambda worker: lifeline.report_ready(),
        ).run()
