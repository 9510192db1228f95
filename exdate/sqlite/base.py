"""Django's SQLite back end, making EXDATE_HOME on first use so that other commands need none."""

from pathlib import Path
from typing import Any

from django.db.backends.sqlite3 import base

from exdate.operations import time_limits


class DatabaseWrapper(base.DatabaseWrapper):
    def get_connection_params(self) -> dict[str, Any]:
        return {"timeout": time_limits.lock_seconds(), **super().get_connection_params()}

    def get_new_connection(self, conn_params: Any) -> Any:
        if not self.is_in_memory_db():
            Path(conn_params["database"]).parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        return super().get_new_connection(conn_params)
