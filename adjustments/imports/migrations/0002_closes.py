import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import adjustments.book.columns


class Migration(migrations.Migration):
    dependencies = [
        ("book", "0005_ended_names"),
        ("imports", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="FormerPosition",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "close",
                        "series",
                        "account",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("close", models.BigIntegerField()),
                ("series", models.BigIntegerField()),
                ("account", models.BigIntegerField()),
                ("long", models.BigIntegerField()),
                ("short", models.BigIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="FormerSeries",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "close",
                        "series",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("close", models.BigIntegerField()),
                ("series", models.BigIntegerField()),
                ("listed", models.BooleanField()),
                ("price", adjustments.book.columns.PriceField(null=True)),
                ("price_date", models.DateField(null=True)),
            ],
        ),
        migrations.AddField(
            model_name="import",
            name="asked_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="import",
            name="dry_run",
            field=models.BooleanField(default=False),
        ),
        migrations.AlterField(
            model_name="import",
            name="status",
            field=models.CharField(
                choices=[
                    ("checking", "Checking"),
                    ("question", "Needs an answer"),
                    ("ready", "Ready to load"),
                    ("loading", "Loading"),
                    ("loaded", "Loaded"),
                    ("unchanged", "Nothing to change"),
                    ("reconciled", "Compared"),
                    ("refused", "Refused"),
                    ("failed", "Failed"),
                    ("discarded", "Discarded"),
                    ("taken_back", "Taken back"),
                ],
                db_index=True,
                max_length=16,
            ),
        ),
        migrations.CreateModel(
            name="Close",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("positions", "Positions"),
                            ("prices", "Settlement prices"),
                            ("classes", "Classes"),
                            ("reconciliation", "Reconciliation"),
                        ],
                        max_length=16,
                    ),
                ),
                ("day", models.DateField(db_index=True)),
                ("label", models.CharField(max_length=80)),
                ("symbols", adjustments.book.columns.DocumentField(default=list)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("loaded", "Loaded"),
                            ("held", "Held"),
                            ("kept", "Kept for later"),
                            ("to_restate", "Awaiting sign-off"),
                            ("restated", "Restated"),
                            ("passed_over", "Passed over"),
                            ("set_aside", "Set aside"),
                        ],
                        max_length=16,
                    ),
                ),
                ("code", models.CharField(blank=True, max_length=32)),
                ("why", adjustments.book.columns.DocumentField(null=True)),
                ("provisional", models.BooleanField(default=False)),
                ("superseded", models.BooleanField(default=False)),
                ("long", models.BigIntegerField(null=True)),
                ("short", models.BigIntegerField(null=True)),
                ("unbalanced", models.PositiveIntegerField(default=0)),
                ("agreed", models.BooleanField(null=True)),
                ("basis", models.CharField(blank=True, max_length=64)),
                ("overruled", models.BooleanField(default=False)),
                ("turn", models.PositiveIntegerField(null=True)),
                ("day_before", models.DateField(null=True)),
                ("after_posting", models.BigIntegerField(default=0)),
                (
                    "contract_class",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="closes",
                        to="book.contractclass",
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="closes",
                        to="imports.import",
                    ),
                ),
                (
                    "overruled_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "posting",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="closes",
                        to="book.posting",
                    ),
                ),
                (
                    "signed_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["contract_class", "day"], name="closes_by_class"),
                    models.Index(
                        condition=models.Q(("provisional", True)),
                        fields=["day"],
                        name="provisional_closes",
                    ),
                    models.Index(
                        condition=models.Q(("state__in", ["held", "kept", "to_restate"])),
                        fields=["job"],
                        name="open_closes",
                    ),
                ],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("job", "contract_class"), name="one_close_a_class"
                    )
                ],
            },
        ),
    ]
