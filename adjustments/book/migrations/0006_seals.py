from typing import Any

import django.db.models.deletion
from django.db import migrations, models

import adjustments.book.columns
from common.append_only import AppendOnly

NOTHING = django.db.models.deletion.DO_NOTHING
# SQLite drops a table's triggers when a migration rebuilds it, so repeat start_copying after one.
COPIES = {
    "book_account": "(id, member_id, code) SELECT {row}.id, {row}.member_id, {row}.code{source}",
    "book_series": '(id, "right") SELECT {row}.id, {row}."right"{source}',
}


def start_copying(apps: Any, editor: Any) -> None:
    stop_copying(apps, editor)
    for table, rows in COPIES.items():
        insert = f"INSERT INTO {table}record {rows} WHERE true ON CONFLICT DO NOTHING"
        editor.execute(insert.format(row="t", source=f" FROM {table} t"))
        copy = insert.format(row="NEW", source="")
        body = f"FOR EACH ROW BEGIN {copy}; END"
        if editor.connection.vendor == "postgresql":
            copy = insert.format(row="t", source=" FROM added t")
            editor.execute(
                f"CREATE OR REPLACE FUNCTION {table}_copy() RETURNS trigger LANGUAGE plpgsql"
                f" AS $$ BEGIN {copy}; RETURN NULL; END $$"
            )
            body = f"REFERENCING NEW TABLE AS added EXECUTE FUNCTION {table}_copy()"
        editor.execute(f"CREATE TRIGGER {table}_copy AFTER INSERT ON {table} {body}")
        if editor.connection.vendor == "postgresql":  # even in a session that skips triggers
            editor.execute(f"ALTER TABLE {table} ENABLE ALWAYS TRIGGER {table}_copy")


def stop_copying(apps: Any, editor: Any) -> None:
    for table in COPIES:
        where = f" ON {table}" if editor.connection.vendor == "postgresql" else ""
        editor.execute(f"DROP TRIGGER IF EXISTS {table}_copy{where}")


def key(name: str) -> Any:
    return name, models.BigIntegerField(primary_key=True, serialize=False)


class Migration(migrations.Migration):
    dependencies = [("book", "0005_ended_names"), ("members", "0001_initial")]
    operations = [
        migrations.CreateModel(
            "Seal",
            [
                key("class_id"),
                ("columns", adjustments.book.columns.DocumentField(null=True)),
                ("series", models.BigIntegerField(default=0)),
                ("positions", models.BigIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            "PostingSeal", [key("posting_id"), ("digest", models.CharField(max_length=64))]
        ),
        migrations.CreateModel(
            "SeriesRecord",
            [
                key("id"),
                ("right", models.CharField(blank=True, max_length=1)),
            ],
        ),
        migrations.CreateModel(
            "AccountRecord",
            [
                key("id"),
                ("code", models.CharField(max_length=64)),
                (
                    "member",
                    models.ForeignKey("members.member", NOTHING, "+", db_constraint=False),
                ),
            ],
        ),
        # The journal's columns stay as they are: only what they are joined to changes.
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(
                    "positionchange",
                    "account",
                    models.ForeignKey(
                        "book.accountrecord", NOTHING, "+", db_constraint=False, db_index=False
                    ),
                ),
                migrations.AddField(
                    "positionchange",
                    "series_change",
                    models.ForeignObject(
                        "book.serieschange",
                        NOTHING,
                        ["posting", "series"],
                        ["posting", "series"],
                        related_name="+",
                    ),
                ),
                migrations.AddField(
                    "positionchange",
                    "series_record",
                    models.ForeignObject(
                        "book.seriesrecord", NOTHING, ["series"], ["id"], related_name="+"
                    ),
                ),
            ]
        ),
        *map(AppendOnly, ("AccountRecord", "SeriesRecord", "PostingSeal")),
        migrations.RunPython(start_copying, stop_copying),
        # Blank seals, which the migrate command fills once every migration has run.
        migrations.RunSQL(
            "INSERT INTO book_seal (class_id, series, positions)"
            " SELECT id, 0, 0 FROM book_contractclass",
            migrations.RunSQL.noop,
        ),
    ]
