"""Reminders to work on imports. Losing or repeating one does no harm."""

import logging

from celery import shared_task
from django.db import close_old_connections, connection
from django.utils import timezone

from adjustments.imports import settling
from adjustments.imports.models import PENDING, Import
from adjustments.imports.worker import work

logger = logging.getLogger(__name__)


@shared_task(name="imports.run")
def run(import_id: int) -> None:
    work(import_id=import_id, now=timezone.now())


@shared_task(name="imports.sweep")
def sweep() -> None:
    """Pick up every import whose message was lost or whose worker died, oldest date first.

    Rows that were kept or held are tried again here, once what they waited on has changed.
    """
    settling.wake()
    settling.let_go(timezone.now())
    pending = Import.objects.filter(status__in=PENDING).order_by("as_of", "pk")
    for import_id in list(pending.values_list("pk", flat=True)):
        try:
            run(import_id)
        except Exception:
            logger.exception("Import %s was cut short; the next sweep tries again", import_id)
            if not connection.in_atomic_block:
                close_old_connections()
