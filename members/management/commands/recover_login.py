from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import transaction
from django.utils import timezone

from members import audit
from members.logins import passwords, second_factor
from members.models import User


class Command(BaseCommand):
    help = "Remove a login's authenticator and print a password link, when no administrator can."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    @transaction.atomic
    def handle(self, *, username: str, **_: Any) -> None:
        user = User.objects.filter(username=username).first()
        if user is None:
            raise CommandError(f"There is no login called {username}.")
        second_factor.forget(user)
        audit.record(actor=None, verb="user.recovered", subject=user, now=timezone.now())
        self.stdout.write(f"Choose a new password at {passwords.link_for(user)}")
