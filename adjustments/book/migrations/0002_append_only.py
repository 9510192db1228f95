from django.db import migrations

from common.append_only import AppendOnly

JOURNAL = ("Posting", "SecurityChange", "ClassChange", "SeriesChange", "PositionChange")


class Migration(migrations.Migration):
    dependencies = [("book", "0001_initial")]
    operations = [AppendOnly(model) for model in JOURNAL]
