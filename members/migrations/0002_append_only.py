from django.db import migrations

from common.append_only import AppendOnly


class Migration(migrations.Migration):
    dependencies = [("members", "0001_initial")]
    operations = [AppendOnly("AuditEntry")]
