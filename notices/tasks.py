"""The worker's doors onto publishing. A message carries an id, and is only a reminder."""

from celery import shared_task
from django.db.models import Q
from django.utils import timezone

from common.reminders import remind
from notices import issuing


@shared_task(name="notices.publish")
def publish_notice(notice_id: int) -> str:
    outcome = issuing.publish(notice_id=notice_id, now=timezone.now())
    if outcome == issuing.PUBLISHED:
        _remind_of(Q(previous=notice_id) | Q(parent=notice_id))
    return outcome


@shared_task(name="notices.sweep")
def sweep() -> None:
    """Find every notice that is due, whatever messages were lost."""
    _remind_of(Q())


def _remind_of(which: Q) -> None:
    for pk in issuing.due(timezone.now()).filter(which).values_list("pk", flat=True):
        remind(publish_notice, pk)
