import django.db.models.deletion
from django.db import migrations, models

import adjustments.book.columns
from common.append_only import AppendOnly


class Migration(migrations.Migration):
    dependencies = [
        ("book", "0003_closes"),
    ]

    operations = [
        migrations.CreateModel(
            name="NameChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("before", adjustments.book.columns.DocumentField()),
                ("after", adjustments.book.columns.DocumentField()),
            ],
        ),
        migrations.AlterModelOptions(
            name="contractclass",
            options={"ordering": ["symbol", "version", "pk"]},
        ),
        migrations.AlterModelOptions(
            name="security",
            options={"ordering": ["symbol", "pk"]},
        ),
        migrations.RemoveConstraint(
            model_name="contractclass",
            name="one_class_a_symbol",
        ),
        migrations.AddField(
            model_name="contractclass",
            name="ended_on",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="contractclass",
            name="ending",
            field=models.CharField(
                blank=True,
                choices=[("retired", "Retired"), ("delisted", "Delisted")],
                default="",
                max_length=8,
            ),
        ),
        migrations.AddField(
            model_name="contractclass",
            name="expiries",
            field=adjustments.book.columns.DocumentField(
                blank=True, default=list, verbose_name="expiries"
            ),
        ),
        migrations.AddField(
            model_name="contractclass",
            name="lepo",
            field=models.BooleanField(default=False, verbose_name="low exercise price option"),
        ),
        migrations.AddField(
            model_name="security",
            name="ended_on",
            field=models.DateField(blank=True, null=True, verbose_name="ended on"),
        ),
        migrations.AddField(
            model_name="security",
            name="market",
            field=models.CharField(blank=True, default="", max_length=24, verbose_name="market"),
        ),
        migrations.AddField(
            model_name="security",
            name="renamed_to",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="formerly",
                to="book.security",
            ),
        ),
        migrations.AlterField(
            model_name="security",
            name="symbol",
            field=models.CharField(db_index=True, max_length=24, verbose_name="symbol"),
        ),
        migrations.AddConstraint(
            model_name="contractclass",
            constraint=models.UniqueConstraint(
                condition=models.Q(("active", True)),
                fields=("venue", "symbol", "version", "product", "lepo", "expiries"),
                name="one_class_a_symbol",
            ),
        ),
        migrations.AddConstraint(
            model_name="security",
            constraint=models.UniqueConstraint(
                condition=models.Q(("ended_on", None)),
                fields=("symbol", "market", "isin", "cusip"),
                name="one_live_security",
            ),
        ),
        migrations.AddField(
            model_name="namechange",
            name="posting",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="name_changes",
                to="book.posting",
            ),
        ),
        migrations.AddField(
            model_name="namechange",
            name="security",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="name_changes",
                to="book.security",
            ),
        ),
        migrations.AlterField(
            model_name="series",
            name="state",
            field=models.CharField(
                choices=[
                    ("open", "Open"),
                    ("expired", "Expired"),
                    ("dropped", "Left out: no open interest"),
                    ("merged", "Merged into another series"),
                    ("closed", "Closed out"),
                ],
                default="open",
                max_length=8,
            ),
        ),
        AppendOnly("NameChange"),
    ]
