"""The figures behind /metrics. They come from the database, so every web process agrees."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from adjustments.imports.models import PENDING, Import
from adjustments.workflow.models import APPLIABLE, CLOSED, Action, Status
from exdate.models import LastSweep
from exdate.operations.broker import waiting_messages
from notices.delivery import sending
from notices.models import Notice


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
    submitted = Action.objects.exclude(status__in=[*CLOSED, Status.DRAFT])
    yield Gauge(
        "overdue_actions",
        "Submitted actions not applied although their effective date's market has opened.",
        submitted.filter(deadline_at__lt=now).count(),
    )
    yield Gauge(
        "failed_actions",
        "Actions that the workers keep failing to apply.",
        submitted.filter(status=Status.FAILED).count(),
    )
    yield Gauge(
        "unsent_mails", "Mails in the outbox whose last try failed.", sending.troubled().count()
    )
    yield Gauge(
        "oldest_pending_task_seconds",
        "Age of the oldest work that waits only for a worker; 0 if there is none.",
        int((now - min([now, *_pending_since()])).total_seconds()),
    )


def _pending_since() -> Iterator[datetime]:
    """When each piece of work for the workers fell, or will fall, due."""
    actions = Action.objects.filter(status__in=APPLIABLE)
    for due_at, signed_at, waiting in actions.values_list("due_at", "sign_off__at", "waiting"):
        if signed_at and not waiting:
            yield max(signed_at, due_at or signed_at)
    yield from Import.objects.filter(status__in=PENDING).values_list("uploaded_at", flat=True)
    yield from Notice.objects.pending().values_list("queued_at", flat=True)
    yield from sending.waiting().order_by("retry_at").values_list("retry_at", flat=True)[:1]
