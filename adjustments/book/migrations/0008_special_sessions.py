from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("book", "0007_amendments"),
    ]

    operations = [
        migrations.AddField(
            model_name="venue",
            name="carried_to",
            field=models.PositiveSmallIntegerField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="venue",
            name="special_sessions",
            field=models.JSONField(blank=True, db_default={}, default=dict),
        ),
    ]
