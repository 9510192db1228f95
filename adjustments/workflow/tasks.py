"""The worker's doors onto applying. A message carries an id, and is only a reminder."""

from celery import shared_task
from django.utils import timezone

from adjustments import rulebooks
from adjustments.book import calendars
from adjustments.imports.closes import remind_if_waiting
from adjustments.workflow import applying, order, rechecking
from adjustments.workflow.models import APPLIABLE, Action
from common.reminders import remind

# The installation's rulebooks as this process last held signed-off actions against them.
_rulebooks_seen: dict[str, tuple[int, int]] | None = None


@shared_task(name="workflow.apply")
def apply_action(action_id: int) -> str:
    calendars.load_ahead(timezone.now())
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


@shared_task(name="rulebooks.sweep")
def notice_edited_rulebooks() -> None:
    """No verb sees a file being edited. This is not in the applying lane, as it may be slow."""
    global _rulebooks_seen
    if (files := rulebooks.own_files()) != _rulebooks_seen:
        rechecking.recheck_rulebooks(now=timezone.now())
        _rulebooks_seen = files


def remind_to_apply(action: Action) -> None:
    if action.status in APPLIABLE:
        remind(apply_action, action.pk)
