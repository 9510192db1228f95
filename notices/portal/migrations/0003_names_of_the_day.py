from typing import Any

from django.db import migrations, models


def copy_names(apps: Any, schema_editor: Any) -> None:
    surveys = apps.get_model("portal", "Survey").objects
    for pk, report in surveys.values_list("pk", "notice__sign_off__report").iterator(50):
        securities = (report["security"], *report["securities"].values())
        names = dict.fromkeys(s[key] for s in securities for key in ("name", "name_fr"))
        surveys.filter(pk=pk).update(names=" ".join(names))
    indexes = apps.get_model("portal", "StatementIndex").objects
    for pk, report in indexes.values_list("pk", "application__report").iterator(50):
        indexes.filter(pk=pk).update(security_name=report["security"]["name"])


class Migration(migrations.Migration):
    dependencies = [
        ("portal", "0002_append_only"),
    ]

    operations = [
        migrations.AddField(
            model_name="statementindex",
            name="security_name",
            field=models.CharField(blank=True, default="", max_length=200),
        ),
        migrations.AddField(
            model_name="survey",
            name="names",
            field=models.TextField(blank=True, default=""),
        ),
        migrations.RunPython(copy_names, migrations.RunPython.noop),
    ]
