"""How long this process waits on the database, and how long the database waits on it."""

from django.conf import settings
from django.db import connection

_PAGE_STATEMENT_SECONDS = 300
# A session that is halfway through sending or receiving counts as active, so PostgreSQL's own
# limits never end it.
_END_STALLED = """
    SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity
    WHERE datname = current_database() AND application_name = 'exdate' AND state = 'active'
      AND backend_xid IS NOT NULL AND wait_event IN ('ClientRead', 'ClientWrite')
      AND state_change < clock_timestamp() - make_interval(secs => %s)
"""
_patient = _serving = False


def adopt(*, patient: bool = False, serving: bool = False) -> None:
    """For connections opened from here on. The ``patient`` outwait a lock's frozen holder."""
    global _patient, _serving
    _patient, _serving = patient, serving


def lock_seconds() -> int:
    return settings.EXDATE_LOCK_SECONDS + _patient * settings.EXDATE_STALL_SECONDS


def postgresql_settings(scope: str) -> str:
    """The statements that set the limits, for the ``SESSION`` or (``LOCAL``) one transaction."""
    statement = _PAGE_STATEMENT_SECONDS if _serving else settings.EXDATE_TASK_MINUTES * 60
    seconds = {
        "lock_timeout": lock_seconds(),
        "idle_in_transaction_session_timeout": settings.EXDATE_STALL_SECONDS,
        "statement_timeout": statement,
    }
    return "; ".join(f"SET {scope} {name} = '{value:d}s'" for name, value in seconds.items())


def end_stalled_sessions() -> int:
    """End those of Exdate's sessions that hold locks while their process has stopped talking."""
    if connection.vendor != "postgresql":
        return 0
    with connection.cursor() as cursor:
        cursor.execute(_END_STALLED, [settings.EXDATE_STALL_SECONDS])
        return cursor.fetchone()[0]
