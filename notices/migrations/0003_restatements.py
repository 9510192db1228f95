import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("notices", "0002_append_only"),
        ("workflow", "0007_amendments"),
    ]

    operations = [
        migrations.AddField(
            model_name="notice",
            name="restatement",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="notices",
                to="workflow.restatement",
            ),
        ),
    ]
