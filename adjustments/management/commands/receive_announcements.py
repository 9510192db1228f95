"""Put files of corporate action messages in the inbox."""

from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from adjustments.inbox.models import Outcome
from adjustments.inbox.receiving import receive
from adjustments.management.commands.read_announcement import content_of
from common.refusals import Refused


class Command(BaseCommand):
    help = "Receive MT564, seev.031 and seev.039 messages, and print what became of each."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("files", nargs="+", help="files of messages, or - for standard input")

    def handle(self, *args: Any, **options: Any) -> None:
        failures = []
        for name in options["files"]:
            try:
                receipts = receive(
                    actor=None, filename=name, content=content_of(name), now=timezone.now()
                )
            except (Refused, CommandError) as error:
                failures.append(f"{name}: {error}" if isinstance(error, Refused) else str(error))
                continue
            for receipt in receipts:
                message = receipt.announcement
                outcome = "repeated" if receipt.repeated else message.outcome
                self.stdout.write(f"{message.reference}\t{outcome}\t{message.reason}")
                if outcome == Outcome.UNREADABLE:
                    failures.append(f"{name}: {message.reason}")
        if failures:
            raise CommandError("\n".join(failures))
