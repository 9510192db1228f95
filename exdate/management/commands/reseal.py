"""``exdate reseal``."""

from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from common.refusals import Refused
from exdate.assurance.resealing import reseal


class Command(BaseCommand):
    help = "Accept classes that verify says were changed outside Exdate, and record why."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "ids", nargs="+", type=int, help="the numbers that verify gives after #"
        )
        parser.add_argument("--reason", required=True, help="what was found, for the audit trail")

    def handle(self, *, ids: list[int], reason: str, **_: Any) -> None:
        try:
            reseal(class_ids=ids, reason=reason, now=timezone.now())
        except Refused as refusal:
            raise CommandError(refusal.message) from refusal
        self.stdout.write(f"Classes sealed as they stand: {len(set(ids))}.")
