from django.db import migrations

from common.append_only import AppendOnly


class Migration(migrations.Migration):
    dependencies = [("workflow", "0001_initial")]
    operations = [
        AppendOnly("Revision", when="OLD.submitted_at IS NOT NULL"),
        *(AppendOnly(model) for model in ("Decision", "Application", "Attachment", "Comment")),
    ]
