"""Backups by SQLite's online backup, which copies one consistent state."""

import sqlite3
from contextlib import closing
from pathlib import Path

from django.core.management import CommandError
from django.db import connection

NAME = "SQLite"
SIGNATURE = b"SQLite format 3\0"


def dump(target: Path) -> None:
    connection.ensure_connection()
    with closing(sqlite3.connect(target)) as copy:
        connection.connection.backup(copy)
        # So that the file stands alone, with no write-ahead log beside it.
        copy.execute("PRAGMA journal_mode=DELETE")


def tables_in(source: Path) -> list[str]:
    with _reading(source) as backup:
        try:
            (verdict,) = backup.execute("PRAGMA integrity_check").fetchone()
        except sqlite3.DatabaseError as error:
            verdict = str(error)
        if verdict != "ok":
            raise CommandError(f"{source} is damaged: {verdict}")
        return [name for (name,) in backup.execute("SELECT tbl_name FROM sqlite_master")]


def load(source: Path) -> None:
    connection.ensure_connection()
    with _reading(source) as backup:
        backup.backup(connection.connection)


def _reading(source: Path) -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(f"{source.resolve().as_uri()}?mode=ro", uri=True))
