"""The sweep queues what is owed. Sending is a task apart, so a slow server holds up no sweep."""

from contextlib import ExitStack
from datetime import datetime

from celery import shared_task
from django.utils import timezone

from common.reminders import remind
from notices.delivery import alerts, notice_mail, sending

# After so many batches the worker is let go for other work, and the next sweep sends for more.
_BATCHES_A_TURN = 25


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
    for _ in range(_BATCHES_A_TURN):
        if not sending.due(now := timezone.now()).exists() or not sending.send_batch(now):
            return
