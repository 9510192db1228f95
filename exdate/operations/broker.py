"""The embedded broker, and a look at either broker's queues."""

import os
import time
import uuid
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import filesystem
from kombu.utils import json

from exdate.celery import app

_POLL_SECONDS = 0.05


class Channel(filesystem.Channel):
    """kombu's filesystem channel, made safe for several processes.

    kombu lets a reader take a file that its writer has not finished, which stops the worker. Here
    a message appears by a rename, and belongs to the one reader whose unlink succeeds.
    """

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.folder = Path(self.data_folder_in)
        self.folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.folder.mkdir(exist_ok=True)

    def _queue_bind(self, *args: Any) -> None:
        """Only fan-out needs the table that kombu writes here, and Exdate fans nothing out."""

    # The stubs of two base classes disagree on the second argument's name.
    def _put(self, queue: str, message: Any, **kwargs: Any) -> None:  # type: ignore[override]
        draft = self.folder / f"{time.time_ns()}_{uuid.uuid4()}.draft"
        draft.write_text(json.dumps(message), encoding="utf-8")
        os.replace(draft, draft.with_suffix(f".{queue}.msg"))

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        for path in sorted(self.folder.glob(f"*.{queue}.msg")):
            try:
                content = path.read_bytes()
                path.unlink()
                return json.loads(content)
            except (FileNotFoundError, ValueError):
                # Another reader won it, or a power cut emptied it; the sweep makes up for that.
                continue
        raise Empty


class Transport(filesystem.Transport):
    Channel = Channel
    polling_interval = _POLL_SECONDS

    def drain_events(self, connection: Any, timeout: float | None = None, **_: Any) -> None:
        # Celery acknowledges finished tasks only between these calls, and asks for two seconds.
        super().drain_events(connection, timeout=timeout and min(timeout, _POLL_SECONDS))


def waiting_messages(*queues: str) -> int:
    """How many messages no worker has taken yet. Raises ConnectionError if the broker is down."""
    try:
        with app.connection_for_write() as connection:
            channel: Any = connection.default_channel
            # Not passive: kombu's look for a Redis queue forgets the key prefix, and finds none.
            found = [channel.queue_declare(queue) for queue in queues or app.amqp.queues]
            return sum(queue.message_count for queue in found)
    except Exception as error:
        raise ConnectionError(str(error)) from error
