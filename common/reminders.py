"""Celery messages, which are only reminders: a periodic sweep finds all due work anyway."""

import logging
from datetime import timedelta
from typing import Any

from django.db import transaction

logger = logging.getLogger(__name__)

_FIRST_PAUSE, _LONGEST_PAUSE = timedelta(seconds=5), timedelta(minutes=10)


def remind(task: Any, *ids: int) -> None:
    """Send ``task(*ids)`` once the transaction commits, and carry on if the broker is down."""

    def send() -> None:
        try:
            task.apply_async(ids, retry=False)
        except Exception as error:
            logger.warning("The broker did not take %s; the sweep will: %s", task.name, error)

    transaction.on_commit(send)


def retry_pause(earlier_tries: int) -> timedelta:
    """How long the sweep leaves work alone once a try at it has begun."""
    return min(_FIRST_PAUSE * 2 ** min(earlier_tries, 10), _LONGEST_PAUSE)
