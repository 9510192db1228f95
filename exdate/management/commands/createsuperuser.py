"""Django's ``createsuperuser``, with an entry in the audit trail."""

from typing import Any

from django.contrib.auth.management.commands import createsuperuser

from exdate.operations.auditing import saved_logins_audited


class Command(createsuperuser.Command):
    def handle(self, *args: Any, **options: Any) -> Any:
        with saved_logins_audited("user.created_by_command"):
            return super().handle(*args, **options)
