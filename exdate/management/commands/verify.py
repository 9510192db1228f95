"""``exdate verify``."""

from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import DatabaseError

from adjustments.book.sql import consistent_read
from exdate.assurance.verifying import FAULTS_LISTED, verify
from members.models import AuditHead


class Command(BaseCommand):
    help = "Recheck the audit chain, the journal against the book, sign-offs and notices."

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            with consistent_read():
                results, head = verify(), AuditHead.objects.first()
        except DatabaseError as error:
            raise CommandError(f"The database cannot be read: {error}") from error
        for result in results:
            verdict = "WRONG" if result.faults else "ok"
            self.stdout.write(f"{verdict:5} {result.title} ({result.checked:,})")
            for fault in result.faults:
                self.stdout.write(f"      {fault}")
            if len(result.faults) == FAULTS_LISTED:
                self.stdout.write(f"      Only the first {FAULTS_LISTED} are listed.")
        if count := sum(len(result.faults) for result in results):
            raise CommandError(f"The records are not whole. Faults found: {count}.")
        if head:
            self.stdout.write(f"The audit trail ends at entry {head.sequence}, hash {head.digest}.")
