"""``exdate advance_counters [LAST_SEEN ...]``."""

from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.utils import timezone

from common.refusals import Refused
from exdate.operations.backups import counters

_MOST = 1_000_000


class Command(BaseCommand):
    help = "After a restore, move notice numbers and ids past those that members already hold."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "last_seen",
            nargs="*",
            help="each venue's last notice, such as MAPLE-2027-041, and the last action, CA-00123",
        )
        parser.add_argument(
            "--notices",
            type=int,
            default=counters.NOTICES,
            help="numbers to skip at a venue whose last notice is not given (%(default)s)",
        )
        parser.add_argument(
            "--ids", type=int, default=counters.IDS, help="ids to skip (%(default)s)"
        )

    def handle(self, *args: Any, last_seen: list[str], ids: int, notices: int, **_: Any) -> None:
        if not (1 <= ids <= _MOST and 0 <= notices <= _MOST):
            raise CommandError(f"--ids must be from 1, and --notices from 0, to {_MOST:,}.")
        try:
            said = counters.advance(
                last_seen=last_seen, ids=ids, notices=notices, now=timezone.now()
            )
        except Refused as refusal:
            raise CommandError(f"{refusal.message} Nothing was changed.") from refusal
        self.stdout.write("\n".join(said))
