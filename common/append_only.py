"""A migration operation that has the database itself refuse to rewrite history."""

from typing import Any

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
_VERBS = ("update", "delete")


class AppendOnly(Operation):
    """Forbid UPDATE and DELETE on a model's rows, or on those where ``when`` holds of OLD.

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
        for verb in _VERBS:
            schema_editor.execute(f"DROP TRIGGER IF EXISTS {table}_no_{verb}{where}")

    def describe(self) -> str:
        return f"Make {self.model} append-only"
