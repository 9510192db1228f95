from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from common.refusals import Refused
from members.approvers import confirm_login
from members.models import User


class Command(BaseCommand):
    help = "Record that a login is not the person who set it up, who may then sign off its work."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--reason", required=True, help="how you know, for the audit trail")

    def handle(self, *, username: str, reason: str, **_: Any) -> None:
        user = User.objects.filter(username=username).first()
        if user is None:
            raise CommandError(f"There is no login called {username}.")
        try:
            confirm_login(user=user, reason=reason, now=timezone.now())
        except Refused as refusal:
            raise CommandError(refusal.message) from refusal
        self.stdout.write(f"Whoever set up {username} may sign off its work.")
