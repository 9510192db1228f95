"""Checks that the database still has the triggers that keep history append-only."""

from collections.abc import Iterator
from functools import cache

from django.apps import apps
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.utils.translation import gettext as _

from adjustments.book import sql
from common.append_only import AppendOnly, triggers_of

_IN_FORCE = {
    "postgresql": "SELECT tgname FROM pg_trigger WHERE tgenabled IN ('O', 'A')",
    "sqlite": "SELECT name FROM sqlite_master WHERE type = 'trigger'",
}


@cache
def guarded_tables() -> set[str]:
    return {
        apps.get_model(app, operation.model)._meta.db_table
        for (app, _name), migration in MigrationLoader(None).disk_migrations.items()
        for operation in migration.operations
        if isinstance(operation, AppendOnly)
    }


def guard_faults() -> Iterator[str]:
    present = {name for (name,) in sql.fetch(_IN_FORCE[connection.vendor])}
    for table in sorted(guarded_tables()):
        if not triggers_of(table) <= present:
            yield _("The table %(table)s is no longer append-only.") % {"table": table}
