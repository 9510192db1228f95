"""Django's PostgreSQL back end, with time limits that hold behind a pooler too.

A pooler in transaction mode may give each transaction another session, so nothing is left in one.
"""

from collections.abc import Callable
from typing import Any

from django.db.backends.postgresql import base
from django.db.utils import DatabaseErrorWrapper
from psycopg.errors import IdleInTransactionSessionTimeout, OperationalError

from exdate.operations import time_limits


class _Errors(DatabaseErrorWrapper):
    """A session that the server ended for its silence is a lost connection, and no fault."""

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        if isinstance(error, IdleInTransactionSessionTimeout):
            kind = OperationalError
        super().__exit__(kind, error, traceback)


class DatabaseWrapper(base.DatabaseWrapper):
    pooled = False

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.wrap_database_errors = _Errors(self)
        self.execute_wrappers.append(self._within_limits)

    def get_new_connection(self, conn_params: Any) -> Any:
        session = super().get_new_connection(conn_params)
        with session.transaction():
            # A pooler greets its client with a process id of its own making.
            (serving,) = session.execute("SELECT pg_backend_pid()").fetchone()
            self.pooled = serving != session.info.backend_pid
            if not self.pooled:
                session.execute(time_limits.postgresql_settings("SESSION"))
        return session

    def _set_autocommit(self, autocommit: bool) -> None:
        super()._set_autocommit(autocommit)  # type: ignore[misc]
        if self.pooled and not autocommit:
            with self.wrap_database_errors:
                self.connection.execute(time_limits.postgresql_settings("LOCAL"))

    def _within_limits(self, execute: Callable[..., Any], statement: Any, *rest: Any) -> Any:
        if not (self.pooled and self.autocommit) or str(statement).upper().startswith("VACUUM"):
            return execute(statement, *rest)
        with self.wrap_database_errors, self.connection.transaction():
            self.connection.execute(time_limits.postgresql_settings("LOCAL"))
            return execute(statement, *rest)

    def chunked_cursor(self) -> Any:
        self.ensure_connection()
        return self.cursor() if self.pooled and self.autocommit else super().chunked_cursor()
