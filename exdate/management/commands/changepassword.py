"""Django's ``changepassword``, with an entry in the audit trail."""

from typing import Any

from django.contrib.auth.management.commands import changepassword

from exdate.operations.auditing import saved_logins_audited


class Command(changepassword.Command):
    def handle(self, *args: Any, **options: Any) -> Any:
        with saved_logins_audited("user.password_set_by_command"):
            return super().handle(*args, **options)
