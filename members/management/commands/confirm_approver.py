from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from members.approvers import confirm_approver
from members.models import ApproverRequest


class Command(BaseCommand):
    help = "Confirm a proposed approver, when no approver is left who could."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *, username: str, **_: Any) -> None:
        request = ApproverRequest.objects.filter(user__username=username).first()
        if request is None:
            raise CommandError(f"No administrator has proposed {username} as an approver.")
        confirm_approver(actor=None, request_id=request.pk, now=timezone.now())
        self.stdout.write(f"{username} is an approver.")
