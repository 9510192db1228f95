"""``exdate restore FILE``."""

import sqlite3
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import DatabaseError

from exdate.models import Chore
from exdate.operations.backups import restore


class Command(BaseCommand):
    help = "Load a backup into an empty database."
    # Some checks read tables that are not there yet.
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="written by the backup command")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            restore(file)
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from error
        except (DatabaseError, sqlite3.Error) as error:
            raise CommandError(f"Nothing was restored: {error}") from error
        # It counts as done once the counters have been moved on.
        Chore.note(Chore.RESTORE, succeeded=False)
        self.stdout.write(f"Restored {file}. Run migrate next if it is from an earlier release.")
        self.stdout.write(
            "Before you start Exdate, run advance_counters with each venue's last notice number, "
            "so that no number or id that members hold is given out again."
        )
