"""The figures behind /metrics. They come from the database, so every web process agrees."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from exdate.broker import waiting_messages
from exdate.models import LastSweep


class Gauge(NamedTuple):
    name: str
    meaning: str
    value: int

    def exposition(self) -> str:
        """In Prometheus's text format."""
        name = f"exdate_{self.name}"
        return f"# HELP {name} {self.meaning}\n# TYPE {name} gauge\n{name} {self.value}\n"


def read(now: datetime) -> list[Gauge]:
    return [*_sweep(), *_broker(), *_work(now)]


def _sweep() -> Iterator[Gauge]:
    last = LastSweep.objects.first()
    yield Gauge(
        "last_sweep_timestamp_seconds",
        "When a sweep last finished; 0 if none has.",
        int(last.finished_at.timestamp()) if last else 0,
    )
    yield Gauge(
        "last_sweep_failures", "Areas whose last sweep failed.", len(last.failed) if last else 0
    )


def _broker() -> Iterator[Gauge]:
    try:
        waiting = waiting_messages()
    except ConnectionError:
        waiting = None
    yield Gauge("broker_up", "Whether the broker answers.", int(waiting is not None))
    if waiting is not None:
        yield Gauge("waiting_messages", "Messages that no worker has taken yet.", waiting)


def _work(now: datetime) -> Iterator[Gauge]:
    """Overdue actions and the oldest pending task belong here."""
    yield from ()
