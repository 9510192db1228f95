"""Admits a few requests at a time to the database, so that no held lock can stop a web process.

The server has many threads and few seats. Each seat is one database connection; writers never
get the last; and what needs no database needs no seat.
"""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from queue import Empty, LifoQueue
from typing import Any

from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, connections

SEATS, WAITING_ROOM = 4, 56
THREADS = SEATS + WAITING_ROOM + 4
# In a request's environment: it got no seat, and is to be told so.
TURNED_AWAY = "exdate.turned_away"
_LOCKS_TO_WAIT = 3


class Seats:
    """Wraps a WSGI application."""

    def __init__(self, application: Callable[..., Any]) -> None:
        self.application = application
        self.room = threading.Semaphore(SEATS + WAITING_ROOM)
        self.writers = threading.Semaphore(SEATS - 1)
        self.free: LifoQueue[Any] = LifoQueue()
        for _ in range(SEATS):
            seat = connections.create_connection(DEFAULT_DB_ALIAS)
            seat.inc_thread_sharing()
            self.free.put(seat)

    def __call__(self, environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        with ExitStack() as held:
            path, seat = environ["PATH_INFO"], None
            if path != "/healthz" and not path.startswith(settings.STATIC_URL):
                try:
                    seat = held.enter_context(self._seat(environ["REQUEST_METHOD"]))
                except Empty:
                    environ[TURNED_AWAY] = True
            if seat is None:
                seat = connections.create_connection(DEFAULT_DB_ALIAS)
                held.callback(seat.close)
            connections[DEFAULT_DB_ALIAS] = seat
            body = self.application(environ, start_response)
            held.callback(body.close)
            # A streamed answer reads the database until it is closed.
            return _Answer(body, held.pop_all().close)

    @contextmanager
    def _seat(self, method: str) -> Iterator[Any]:
        patience = _LOCKS_TO_WAIT * settings.EXDATE_LOCK_SECONDS
        with ExitStack() as held:
            gates = [(self.room, 0)]
            if method not in ("GET", "HEAD"):
                gates.append((self.writers, patience))
            for gate, seconds in gates:
                if not gate.acquire(timeout=seconds):
                    raise Empty
                held.callback(gate.release)
            seat = self.free.get(timeout=patience)
            held.callback(self.free.put, seat)
            yield seat


class _Answer:
    def __init__(self, body: Iterable[bytes], close: Callable[[], None]) -> None:
        self.body, self.close = body, close

    def __iter__(self) -> Iterator[bytes]:
        return iter(self.body)
