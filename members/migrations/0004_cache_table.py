from typing import Any

from django.core.management import call_command
from django.db import migrations


def create(apps: Any, schema_editor: Any) -> None:
    alias = schema_editor.connection.alias
    call_command("createcachetable", "exdate_cache", database=alias, verbosity=0)


class Migration(migrations.Migration):
    """Rate limits count in this table when the database is a server."""

    dependencies = [("members", "0003_access")]
    operations = [migrations.RunPython(create, migrations.RunPython.noop)]
