"""The worker's doors onto applying. A message carries an id, and is only a reminder."""

from celery import shared_task
from django.utils import timezone

from adjustments.imports.closes import remind_if_waiting
from adjustments.workflow import applying, order
from adjustments.workflow.models import APPLIABLE, Action
from common.reminders import remind


@shared_task(name="workflow.apply")
def apply_action(action_id: int) -> str:
    outcome = applying.apply(action_id=action_id, now=timezone.now())
    if outcome == applying.APPLIED:
        for entry in order.related_to(order.entry_of(Action.objects.get(pk=action_id))):
            remind_to_apply(entry.action)
        remind_if_waiting()
    return outcome


@shared_task(name="workflow.sweep")
def sweep() -> None:
    """Find all work that may be due, whatever messages were lost."""
    for action in applying.candidates(timezone.now()):
        remind_to_apply(action)


def remind_to_apply(action: Action) -> None:
    if action.status in APPLIABLE:
        remind(apply_action, action.pk)
