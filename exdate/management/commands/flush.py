"""``exdate flush``, which Django offers and Exdate refuses."""

from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.core.management.commands import flush

from common.append_only import truncation_allowed


class Command(flush.Command):
    help = "Refused, since it would erase history. Use a new database instead."

    def handle(self, **options: Any) -> None:
        # Django's test cases give this option, and no command line can.
        if settings.EXDATE_PRODUCTION or "inhibit_post_migrate" not in options:
            raise CommandError(
                "flush would erase the book, the notices and the audit trail, so it is refused. "
                "To start afresh, point EXDATE_HOME or DATABASE_URL at a new database."
            )
        with truncation_allowed():
            super().handle(**options)
