"""Locking an action, and keeping its status and schedule in step with its revisions."""

from datetime import date, datetime
from typing import Any

from django.utils.translation import gettext as _

from adjustments.engine.fields import Fields
from adjustments.wording import refusing
from adjustments.workflow.models import Action, Status
from adjustments.workflow.projecting import by_class_id
from adjustments.workflow.reports import Report
from adjustments.workflow.terms import MAX_TEXT
from common.refusals import Conflict, Refused


def lock(action: Action) -> Action:
    """Lock the action, first of all locks, and bring the caller's instance up to date."""
    action.refresh_from_db(from_queryset=Action.objects.select_for_update(no_key=True))
    return action


def lock_open(action: Action) -> Action:
    if lock(action).is_closed:
        message = _("%(action)s can no longer be changed. Its status is: %(status)s.")
        values = {"action": action.reference, "status": action.get_status_display()}
        raise Conflict(message % values, code="closed")
    return action


def settle(action: Action, draft_report: Report | None = None) -> None:
    """Save the action with the status and dates that follow from its revisions."""
    report = draft_report
    if action.pending:
        action.status, report = Status.AWAITING, action.pending.report
    elif action.sign_off:
        report = action.sign_off.report
        if action.status != Status.FAILED:
            action.status = Status.APPROVED if report["complete"] else Status.PRELIMINARY
    else:
        action.status = Status.DRAFT if action.draft else Status.RETURNED
    if report:
        day = report["effective_date"]
        action.effective_date = date.fromisoformat(day) if day else None
        schedule(action, report)
        action.venue_id = report["parts"][0]["venue"]["id"]
        action.classes.set(by_class_id(report))
    action.save()


def schedule(action: Action, report: Report) -> None:
    """Take from the report when the action is due, and when it is late."""
    due, deadline = report["due_at"], report["deadline_at"]
    action.due_at = datetime.fromisoformat(due) if due else None
    action.deadline_at = datetime.fromisoformat(deadline) if deadline else None


def close(action: Action, status: Status) -> None:
    """Save the action as finished, letting go of all that it held."""
    action.reservations.all().delete()
    action.holds.all().delete()
    # A draft that was never submitted stays only if the action has no other terms to show.
    draft = action.draft if action.revisions.count() > 1 else None
    action.status, action.draft, action.pending = status, None, None
    forget_failures(action)
    action.save()
    if draft:
        draft.delete()


def forget_failures(action: Action) -> None:
    action.waiting, action.attempts, action.retry_at, action.failure = [], 0, None, ""
    if action.status == Status.FAILED:
        action.status = Status.APPROVED


def required_text(value: Any, field: str, *, most: int = MAX_TEXT) -> str:
    with refusing():
        text = Fields({field: value}).text(field, most=most)
    if not text:
        raise Refused(_("This is required."), field=field)
    return text
