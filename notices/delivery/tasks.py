"""The sweep queues what is owed. Sending is a task apart, so a slow server holds up no sweep."""

from contextlib import ExitStack
from datetime import datetime

from celery import shared_task
from django.utils import timezone

from common.reminders import remind
from notices.delivery import alerts, notice_mail, sending


@shared_task(name="delivery.sweep")
def sweep() -> None:
    now = timezone.now()
    # Each step is taken, last to first, even if the one before it raised.
    with ExitStack() as steps:
        steps.callback(_send_soon, now)
        steps.callback(notice_mail.queue_notices, now)
        steps.callback(alerts.queue_alerts, now)


def _send_soon(now: datetime) -> None:
    if sending.due(now).exists():
        remind(send)


@shared_task(name="delivery.send")
def send() -> None:
    """One turn, after which the worker is free to stop."""
    until = timezone.now() + sending.TURN
    while (now := timezone.now()) < until:
        if not sending.due(now).exists() or not sending.send_batch(now):
            return
    _send_soon(now)
