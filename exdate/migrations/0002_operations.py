from django.db import migrations, models

from common.append_only import refuse_truncation_everywhere


class Migration(migrations.Migration):
    dependencies = [
        ("exdate", "0001_initial"),
        *(
            (app, "0002_append_only")
            for app in ("members", "book", "workflow", "inbox", "notices", "portal")
        ),
    ]

    operations = [
        migrations.CreateModel(
            name="LaneSweep",
            fields=[
                ("lane", models.CharField(max_length=16, primary_key=True, serialize=False)),
                ("finished_at", models.DateTimeField()),
                ("failed", models.JSONField(default=list)),
            ],
        ),
        migrations.CreateModel(
            name="Chore",
            fields=[
                ("name", models.CharField(max_length=16, primary_key=True, serialize=False)),
                ("at", models.DateTimeField()),
                ("succeeded", models.BooleanField()),
                ("detail", models.TextField(blank=True)),
            ],
        ),
        migrations.RunPython(refuse_truncation_everywhere, migrations.RunPython.noop),
    ]
