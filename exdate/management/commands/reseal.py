"""``exdate reseal``."""

from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from common.refusals import Refused
from exdate.assurance.resealing import reseal


class Command(BaseCommand):
    help = "Accept what verify says was changed outside Exdate, and record why."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "ids",
            nargs="+",
            help="a class's number after #, or venue:N, member:N, security:N or accounts",
        )
        parser.add_argument("--reason", required=True, help="what was found, for the audit trail")

    def handle(self, *, ids: list[str], reason: str, **_: Any) -> None:
        classes = {int(one) for one in ids if one.isdecimal()}
        others = {one for one in ids if not one.isdecimal()}
        try:
            reseal(class_ids=classes, others=others, reason=reason, now=timezone.now())
        except Refused as refusal:
            raise CommandError(refusal.message) from refusal
        if classes:
            self.stdout.write(f"Classes sealed as they stand: {len(classes)}.")
        if others:
            self.stdout.write(f"Accepted as they stand: {', '.join(sorted(others))}.")
