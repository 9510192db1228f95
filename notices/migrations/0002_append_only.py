from django.db import migrations

from common.append_only import AppendOnly


class Migration(migrations.Migration):
    dependencies = [("notices", "0001_initial")]
    operations = [
        AppendOnly("Notice", when="OLD.published_at IS NOT NULL"),
        *(AppendOnly(model) for model in ("Notice_classes", "NoticeFile", "Logo")),
    ]
