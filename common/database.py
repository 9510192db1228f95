"""What work must know of its connection: when it only met a lock, and when a pooler shares it."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.db import OperationalError, connection, transaction

# A lock's time limit, a deadlock, a clash of snapshots.
_BUSY = {"55P03", "40P01", "40001"}
# Reading a large spreadsheet is one long silence.
_STALLS_TO_READ = 5


def is_busy(error: BaseException) -> bool:
    """Whether other work was in the way, so that the same step may well succeed later."""
    if not isinstance(error, OperationalError):
        return False
    cause = error.__cause__
    code = getattr(cause, "sqlite_errorcode", 0) & 0xFF
    return getattr(cause, "sqlstate", None) in _BUSY or code == sqlite3.SQLITE_BUSY


@contextmanager
def one_session() -> Iterator[None]:
    """Keep temporary tables in reach: behind a pooler, only a transaction keeps its session."""
    connection.ensure_connection()
    if not getattr(connection, "pooled", False):
        yield
        return
    with transaction.atomic():
        with connection.cursor() as cursor:
            seconds = _STALLS_TO_READ * settings.EXDATE_STALL_SECONDS
            cursor.execute(f"SET LOCAL idle_in_transaction_session_timeout = '{seconds:d}s'")
        yield
