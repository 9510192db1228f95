"""The sweep, which finds all due work whatever became of its messages."""

import logging
from collections.abc import Iterable

from django.contrib.sessions.models import Session
from django.db import connection
from django.utils import timezone

from exdate.celery import app
from exdate.models import LaneSweep, LastSweep
from exdate.operations import lanes, time_limits
from exdate.operations.broker import waiting_messages

logger = logging.getLogger(__name__)

# Each finds work that those before it have made.
_FIRST = ("workflow.sweep", "notices.sweep", "delivery.sweep")


def area_sweeps() -> list[str]:
    names = {name for name in app.tasks if name.endswith(".sweep")} - {"exdate.sweep"}
    return [name for name in _FIRST if name in names] + sorted(names.difference(_FIRST))


@app.task(name="exdate.sweep")
def sweep() -> None:
    """On a worker, each lane is asked to sweep for itself. Called directly, this sweeps all."""
    if time_limits.end_stalled_sessions():
        logger.warning("Ended a database session whose process had stalled while holding locks")
    if sweep.request.called_directly or sweep.request.is_eager:
        failed = _run(area_sweeps())
    else:
        failed = _sweep(lanes.APPLYING)
        for lane in lanes.LANES.values():
            if lane != lanes.APPLYING and not waiting_messages(lane.sweeps):
                sweep_lane.apply_async((lane.name,), queue=lane.sweeps)
        others = LaneSweep.objects.exclude(lane=lanes.APPLYING.name).order_by("lane")
        failed += [name for other in others for name in other.failed]
    LastSweep.objects.update_or_create(
        pk=1, defaults={"finished_at": timezone.now(), "failed": failed}
    )


@app.task(name="exdate.sweep_lane")
def sweep_lane(name: str) -> None:
    _sweep(lanes.LANES[name])


@app.task(name="sessions.sweep")
def forget_old_sessions() -> None:
    expired = Session.objects.filter(expire_date__lt=timezone.now())
    # Looking first spares SQLite's one writer a turn on nearly every sweep.
    if expired.exists():
        expired.delete()


def _sweep(lane: lanes.Lane) -> list[str]:
    failed = _run(name for name in area_sweeps() if lanes.lane_of(name) == lane)
    LaneSweep.objects.update_or_create(
        lane=lane.name, defaults={"finished_at": timezone.now(), "failed": failed}
    )
    return failed


def _run(names: Iterable[str]) -> list[str]:
    """Gives the names of those that failed."""
    failed = []
    for name in names:
        try:
            app.tasks[name]()
        except Exception:
            logger.exception("%s failed; the other sweeps go on", name)
            failed.append(name)
            _drop_broken_connection()
    return failed


def _drop_broken_connection() -> None:
    if connection.connection is not None and not connection.is_usable():
        connection.close()
