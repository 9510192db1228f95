import sys
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import transaction
from django.utils import timezone

from common.refusals import Refused
from members.logins import passwords
from members.users import create_administrator


class Command(BaseCommand):
    help = "Create the first administrator, and print a link at which to choose its password."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument("email")
        parser.add_argument(
            "--password-stdin", action="store_true", help="read the password from standard input"
        )

    def handle(self, *, username: str, email: str, password_stdin: bool, **_: Any) -> None:
        password = sys.stdin.readline().rstrip("\r\n") if password_stdin else None
        try:
            with transaction.atomic():
                user = create_administrator(username=username, email=email, now=timezone.now())
                if password is not None:
                    passwords.set_password(actor=user, password=password, now=timezone.now())
        except Refused as refusal:
            raise CommandError(refusal.message) from refusal
        self.stdout.write(f"Created {user.username}.")
        if password is None:
            self.stdout.write(f"Choose its password at {passwords.link_for(user)}")
