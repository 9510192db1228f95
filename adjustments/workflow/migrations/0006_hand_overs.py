import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import adjustments.book.columns
from common.append_only import AppendOnly


class Migration(migrations.Migration):
    dependencies = [
        ("book", "0006_seals"),
        ("workflow", "0005_more_events"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="HandOver",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField()),
                ("number", models.PositiveIntegerField()),
                ("postings", adjustments.book.columns.DocumentField()),
                ("at", models.DateTimeField()),
                (
                    "actor",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "venue",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="hand_overs",
                        to="book.venue",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("venue", "day", "number"), name="one_hand_over_a_number"
                    )
                ],
            },
        ),
        AppendOnly("HandOver"),
    ]
