"""The sweep, which finds all due work whatever became of its messages."""

import logging

from django.db import connection
from django.utils import timezone

from exdate.celery import app
from exdate.models import LastSweep

logger = logging.getLogger(__name__)

# The most urgent first, so that a slow mail server or a big file holds up no adjustment.
_FIRST = ("workflow.sweep", "notices.sweep", "delivery.sweep")


def area_sweeps() -> list[str]:
    names = {name for name in app.tasks if name.endswith(".sweep")} - {"exdate.sweep"}
    return [name for name in _FIRST if name in names] + sorted(names.difference(_FIRST))


@app.task(name="exdate.sweep")
def sweep() -> None:
    failed = []
    for name in area_sweeps():
        try:
            app.tasks[name]()
        except Exception:
            logger.exception("%s failed; the other sweeps go on", name)
            failed.append(name)
            _drop_broken_connection()
    LastSweep.objects.update_or_create(
        pk=1, defaults={"finished_at": timezone.now(), "failed": failed}
    )


def _drop_broken_connection() -> None:
    if connection.connection is not None and not connection.is_usable():
        connection.close()
