"""One file that holds the whole database, taken while Exdate runs, and its way back in."""

import os
import tempfile
from pathlib import Path

from django.core.management import CommandError
from django.db import connection

from exdate.operations.backups import postgresql, sqlite

_KINDS = {"sqlite": sqlite, "postgresql": postgresql}
# A table that every Exdate database has.
_LANDMARK = "members_auditentry"


def back_up(target: Path) -> None:
    if os.path.lexists(target):
        raise CommandError(f"{target} exists already. Give a new name; nothing was written.")
    if _LANDMARK not in connection.introspection.table_names():
        raise CommandError("This database holds no Exdate. Check EXDATE_HOME or DATABASE_URL.")
    # Written aside and renamed, so that a file under the name asked for is always whole.
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=f".{target.name}.") as folder:
        draft = Path(folder) / "backup"
        draft.touch(mode=0o600)
        _KINDS[connection.vendor].dump(draft)
        if _LANDMARK not in _KINDS[connection.vendor].tables_in(draft):
            raise CommandError("The backup could not be read back, so none was written.")
        with draft.open("rb") as file:
            os.fsync(file.fileno())
        draft.rename(target)


def restore(source: Path) -> None:
    kind = _KINDS[connection.vendor]
    with source.open("rb") as file:
        start = file.read(16)
    for other in _KINDS.values():
        if other is not kind and start.startswith(other.SIGNATURE):
            raise CommandError(f"{source} is from {other.NAME}, and this database is {kind.NAME}.")
    if not start.startswith(kind.SIGNATURE) or _LANDMARK not in kind.tables_in(source):
        raise CommandError(f"{source} is not an Exdate backup.")
    if connection.introspection.table_names():
        raise CommandError(
            "The database is not empty, so nothing was restored. Point EXDATE_HOME or "
            "DATABASE_URL at a new one, and restore before you start or migrate."
        )
    kind.load(source)
