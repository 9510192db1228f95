"""``exdate worker``: Celery workers, one for each lane."""

from typing import Any

from django.core.management import BaseCommand, CommandError

from exdate.operations.checks import warn_at_start
from exdate.operations.launcher import lifeline
from exdate.operations.supervisor import supervise
from members.production import refuse_demo_logins


class Command(BaseCommand):
    help = "Run a Celery worker, which applies actions, loads files, publishes and sends e-mail."

    def handle(self, *args: Any, **options: Any) -> None:
        lifeline.stop_with_launcher()
        warn_at_start()
        refuse_demo_logins()
        if supervise():
            raise CommandError("The worker could not start; the lines above say why.")
