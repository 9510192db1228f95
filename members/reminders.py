"""Celery messages, which are only reminders: a periodic sweep finds all due work anyway."""

import logging
from typing import Any

from django.db import transaction

logger = logging.getLogger(__name__)


def remind(task: Any, *ids: int) -> None:
    """Send ``task(*ids)`` once the transaction commits, and carry on if the broker is down."""

    def send() -> None:
        try:
            task.apply_async(ids, retry=False)
        except Exception as error:
            logger.warning("The broker did not take %s; the sweep will: %s", task.name, error)

    transaction.on_commit(send)
