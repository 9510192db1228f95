"""A migration operation that has the database itself refuse to rewrite history."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connection, transaction
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.operations.base import Operation
from django.db.migrations.state import ProjectState

_REFUSE = """
CREATE OR REPLACE FUNCTION exdate_refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION USING MESSAGE = TG_TABLE_NAME || ' is append-only',
                          ERRCODE = 'integrity_constraint_violation';
END $$
"""
_REFUSE_TRUNCATION = """
CREATE OR REPLACE FUNCTION exdate_refuse_truncation() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF current_setting('exdate.emptying_a_test_database', true) = 'on' THEN
        RETURN NULL;
    END IF;
    RAISE EXCEPTION USING MESSAGE = TG_TABLE_NAME || ' is append-only',
                          ERRCODE = 'integrity_constraint_violation';
END $$
"""
_VERBS = ("update", "delete")


def triggers_of(table: str) -> set[str]:
    """The names of those that guard it. SQLite has no TRUNCATE."""
    verbs = (*_VERBS, "truncate") if connection.vendor == "postgresql" else _VERBS
    return {f"{table}_no_{verb}" for verb in verbs}


def refuse_truncation_everywhere(_apps: Any, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """For tables that were made append-only by a release that let TRUNCATE pass."""
    if schema_editor.connection.vendor != "postgresql":
        return
    with schema_editor.connection.cursor() as cursor:
        cursor.execute(
            "SELECT DISTINCT tgrelid::regclass::text FROM pg_trigger"
            " WHERE tgfoid = 'exdate_refuse_change'::regproc"
        )
        for (table,) in cursor.fetchall():
            _refuse_truncation(table, schema_editor)


def _refuse_truncation(table: str, schema_editor: BaseDatabaseSchemaEditor) -> None:
    schema_editor.execute(_REFUSE_TRUNCATION)
    schema_editor.execute(
        f"CREATE OR REPLACE TRIGGER {table}_no_truncate BEFORE TRUNCATE ON {table}"
        " EXECUTE FUNCTION exdate_refuse_truncation()"
    )


@contextmanager
def truncation_allowed() -> Iterator[None]:
    """For emptying a test's database, in one transaction."""
    if connection.vendor != "postgresql":
        yield
        return
    with transaction.atomic():
        with connection.cursor() as cursor:
            cursor.execute("SET LOCAL exdate.emptying_a_test_database = 'on'")
        yield


class AppendOnly(Operation):
    """Forbid UPDATE and DELETE on a model's rows, or on those where ``when`` holds of OLD.

    TRUNCATE is forbidden whatever the rows.

    SQLite drops a table's triggers when a migration rebuilds it, so repeat this operation after
    altering such a model.
    """

    def __init__(self, model: str, when: str = "") -> None:
        self.model, self.when = model, when

    def state_forwards(self, app_label: str, state: ProjectState) -> None:
        """Triggers are no part of Django's model state."""

    def database_forwards(
        self,
        app_label: str,
        schema_editor: BaseDatabaseSchemaEditor,
        from_state: Any,
        to_state: Any,
    ) -> None:
        self.database_backwards(app_label, schema_editor, from_state, to_state)
        table = to_state.apps.get_model(app_label, self.model)._meta.db_table
        rows = f"FOR EACH ROW WHEN ({self.when})" if self.when else "FOR EACH ROW"
        if schema_editor.connection.vendor == "postgresql":
            schema_editor.execute(_REFUSE)
            _refuse_truncation(table, schema_editor)
            body = "EXECUTE FUNCTION exdate_refuse_change()"
        else:
            body = f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
        for verb in _VERBS:
            schema_editor.execute(
                f"CREATE TRIGGER {table}_no_{verb} BEFORE {verb} ON {table} {rows} {body}"
            )

    def database_backwards(
        self,
        app_label: str,
        schema_editor: BaseDatabaseSchemaEditor,
        from_state: Any,
        to_state: Any,
    ) -> None:
        table = to_state.apps.get_model(app_label, self.model)._meta.db_table
        where = f" ON {table}" if schema_editor.connection.vendor == "postgresql" else ""
        for verb in (*_VERBS, "truncate"):
            schema_editor.execute(f"DROP TRIGGER IF EXISTS {table}_no_{verb}{where}")

    def describe(self) -> str:
        return f"Make {self.model} append-only"
