"""``exdate backup FILE``."""

import sqlite3
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import DatabaseError

from exdate.models import Chore
from exdate.operations.backups import back_up


class Command(BaseCommand):
    help = "Write the whole database to a new file. Exdate can go on running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a name that is not taken")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            _write(file)
        except CommandError as error:
            Chore.note(Chore.BACKUP, succeeded=False, detail=str(error))
            raise
        Chore.note(Chore.BACKUP, succeeded=True, detail=str(file.resolve()))
        self.stdout.write(f"Wrote {file} ({file.stat().st_size:,} bytes).")


def _write(file: Path) -> None:
    try:
        back_up(file)
    except OSError as error:
        raise CommandError(f"Cannot write {file}: {error.strerror}.") from error
    except (DatabaseError, sqlite3.Error) as error:
        raise CommandError(f"No backup was written: {error}") from error
