"""Beat's scheduler. It keeps no state on disk, since a sweep is always safe to repeat."""

import logging
from datetime import timedelta
from typing import Any

from celery import beat

from exdate.operations.broker import waiting_messages

logger = logging.getLogger(__name__)


class Scheduler(beat.Scheduler):
    """Sends a task at start and at each interval, unless its last message is still waiting."""

    # Celery would hold one connection for good, and block on it while the broker is down.
    producer: Any = None

    def setup_schedule(self) -> None:
        self.merge_inplace(self.app.conf.beat_schedule)
        for entry in self.schedule.values():
            entry.last_run_at = self.app.now() - timedelta(days=365)

    def apply_entry(self, entry: Any, producer: Any = None) -> None:
        try:
            if not waiting_messages(entry.options["queue"]):
                with self.app.connection_for_write() as connection:
                    self.app.send_task(entry.task, connection=connection, **entry.options)
        except Exception as error:
            logger.warning("The broker did not take %s; beat will try again: %s", entry.task, error)
