"""Whether the database can be used, and what to do if not."""

import os

from django.db import Error, connection
from django.db.migrations.loader import MigrationLoader


def is_migrated() -> bool:
    loader = MigrationLoader(connection)
    return loader.graph.nodes.keys() <= loader.applied_migrations.keys()


def unreachable() -> str:
    """Why the database does not open, or nothing if it does."""
    try:
        connection.ensure_connection()
    except Error as error:
        where = "DATABASE_URL" if os.environ.get("DATABASE_URL") else "EXDATE_HOME"
        return f"Cannot open the database; check {where}. {error}"
    return ""


def trouble() -> str:
    """What explains a database error that a command met, or nothing if the set-up does not."""
    connection.close()
    if cause := unreachable():
        return cause
    return "" if is_migrated() else "The database is not migrated. Run: exdate migrate"
