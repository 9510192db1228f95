"""``exdate verify``."""

import re
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError

from adjustments.book.sql import consistent_read
from exdate.assurance.verifying import FAULTS_LISTED, verify
from exdate.models import Chore
from members.models import AuditHead


class Command(BaseCommand):
    help = "Recheck the audit chain, the journal against the book, sign-offs and notices."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--head",
            action="append",
            default=[],
            help="a head that an earlier run printed, which the audit trail must still hold",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        kept = [_read_head(text) for text in options["head"]]
        try:
            with consistent_read():
                results, head = verify(kept), AuditHead.objects.first()
        except DatabaseError as error:
            raise CommandError(f"The database cannot be read: {error}") from error
        for result in results:
            verdict = "WRONG" if result.faults else "ok"
            self.stdout.write(f"{verdict:5} {result.title} ({result.checked:,})")
            for fault in result.faults:
                self.stdout.write(f"      {fault}")
            if len(result.faults) == FAULTS_LISTED:
                self.stdout.write(f"      Only the first {FAULTS_LISTED} are listed.")
        count = sum(len(result.faults) for result in results)
        first = next((fault for result in results for fault in result.faults), "")
        Chore.note(Chore.VERIFY, succeeded=not count, detail=first)
        if count:
            raise CommandError(f"The records are not whole. Faults found: {count}.")
        if head:
            # Last comes the line that programs read.
            self.stdout.write(f"Keep for a later run: --head {head.sequence}:{head.digest}")
            self.stdout.write(f"The audit trail ends at entry {head.sequence}, hash {head.digest}.")


def _read_head(text: str) -> tuple[int | None, str]:
    if not (found := re.fullmatch(r"(?:([0-9]{1,18}):)?([0-9a-f]{64})", text.strip().lower())):
        raise CommandError("Give the head as verify printed it: a number, a colon and a hash.")
    return int(found[1]) if found[1] else None, found[2]
