"""Who is working on an import, and how far they are.

Neither can live in a table: a load is one transaction, whose rows nobody sees until it ends, and
a mark left by a killed worker must go with it. On PostgreSQL they are an advisory lock and the
name of a transaction apart, which a pooler keeps whole and which times out if its worker freezes.
SQLite is on one machine, so there they are a file's lock and its content.
"""

import fcntl
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
from django.conf import settings
from django.db import connection

from adjustments.book import sql

# The first half of every advisory key here, which keeps them apart from other users' keys.
_LOCK_SPACE = 0x45584931


class Progress:
    """Reports a share of one stretch of the bar."""

    def __init__(self, show: Callable[[int], object], start: float = 0, end: float = 100) -> None:
        self.show, self.start, self.end = show, start, end
        self.shown = -1

    def __call__(self, share: float) -> None:
        if (percent := int(self._at(share))) != self.shown:
            self.shown = percent
            self.show(percent)

    def part(self, start: float, end: float) -> "Progress":
        return Progress(self.show, self._at(start), self._at(end))

    def _at(self, share: float) -> float:
        return self.start + (self.end - self.start) * min(share, 1)


@contextmanager
def claim(import_id: int) -> Iterator[Progress | None]:
    """Take the import for this process, or give None if another has it."""
    take = _claim_session if connection.vendor == "postgresql" else _claim_file
    with take(import_id) as progress:
        yield progress


def percent_done(import_id: int) -> int | None:
    """None until a worker has started."""
    if connection.vendor == "postgresql":
        names = sql.fetch(
            "SELECT application_name FROM pg_stat_activity"
            " WHERE datname = current_database() AND application_name LIKE %s",
            [_session_name(import_id, "%")],
        )
        text = names[0][0].split()[-1] if names else ""
    else:
        try:
            text = _file(import_id).read_text().strip()
        except FileNotFoundError:
            text = ""
    return int(text) if text.isdigit() else None


def _session_name(import_id: int, percent: object) -> str:
    return f"exdate import {import_id} at {percent}"


@contextmanager
def _claim_session(import_id: int) -> Iterator[Progress | None]:
    with connection.wrap_database_errors:
        apart = connection.Database.connect(**connection.get_connection_params())  # type: ignore[attr-defined]
    done, seconds = threading.Event(), settings.EXDATE_STALL_SECONDS

    def tell(statement: str, *parameters: object) -> None:
        # A lost claim does no harm: a load checks under a row lock that it is still to do.
        with suppress(psycopg.Error):
            apart.execute(statement, parameters)

    def keep_alive() -> None:
        while not done.wait(seconds / 4):
            tell("SELECT 1")

    def show(percent: int) -> None:
        tell("SELECT set_config('application_name', %s, true)", _session_name(import_id, percent))

    try:
        with connection.wrap_database_errors:
            apart.execute(f"SET LOCAL idle_in_transaction_session_timeout = '{seconds:d}s'")
            key = [_LOCK_SPACE, import_id % 2**31]
            (taken,) = apart.execute("SELECT pg_try_advisory_xact_lock(%s, %s)", key).fetchone()
        threading.Thread(target=keep_alive, daemon=True).start()
        yield Progress(show) if taken else None
    finally:
        done.set()
        with suppress(psycopg.Error):
            apart.rollback()
        apart.close()


def _file(import_id: int) -> Path:
    return Path(settings.EXDATE_HOME, "imports", str(import_id))


@contextmanager
def _claim_file(import_id: int) -> Iterator[Progress | None]:
    path = _file(import_id)
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with open(os.open(path, os.O_RDWR | os.O_CREAT, 0o600), "r+b") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            taken = False
        else:
            # The last holder may have removed the file between our opening and locking it.
            taken = os.fstat(file.fileno()).st_nlink > 0
        try:
            yield Progress(lambda n: os.pwrite(file.fileno(), b"%3d" % n, 0)) if taken else None
        finally:
            if taken:
                path.unlink(missing_ok=True)
