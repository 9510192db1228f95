from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("delivery", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="mail",
            name="kind",
            field=models.CharField(
                choices=[
                    ("notice", "Notice"),
                    ("awaiting", "Awaiting sign-off"),
                    ("late", "Late file"),
                    ("book_ahead", "Book has moved on"),
                    ("held_back", "Held back"),
                    ("failed", "Failed action"),
                    ("held", "Held class"),
                    ("to_restate", "Corrected close"),
                ],
                max_length=16,
            ),
        ),
    ]
