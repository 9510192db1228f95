import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("book", "0002_append_only"),
    ]

    operations = [
        migrations.AddField(
            model_name="posting",
            name="restates",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="restatements",
                to="book.posting",
            ),
        ),
    ]
