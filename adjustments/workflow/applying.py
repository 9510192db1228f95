"""Applies a signed-off action to the book, exactly once."""

import logging
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q, QuerySet

from adjustments.book import posting, sql
from adjustments.book.classes import lock_classes
from adjustments.book.models import Posting, Security
from adjustments.engine.refusal import Refusal
from adjustments.workflow import (
    closes,
    deferring,
    departures,
    previews,
    projecting,
    readiness,
    rechecking,
    reports,
    reversals,
    scope,
    seals,
    state,
)
from adjustments.workflow.amended_classes import Amendment
from adjustments.workflow.models import APPLIABLE, Action, Application, Decision, Kind, Status
from adjustments.workflow.plan_types import Plan
from adjustments.workflow.publisher import publisher
from adjustments.workflow.terms import read_terms
from common.database import is_busy
from common.memory import no_collection
from common.reminders import retry_pause
from members import audit

logger = logging.getLogger(__name__)

APPLIED, WAITING, SENT_BACK, FAILED, SKIPPED = (
    "applied",
    "waiting",
    "sent_back",
    "failed",
    "skipped",
)
# After this many tries an action is shown as failed. It is still tried, ever less often.
TRIES = 3
# An added closure can bring the last close forward by some days.
_LOOK_AHEAD = timedelta(days=7)


def candidates(now: datetime) -> QuerySet[Action]:
    """The actions that a sweep should look at, earliest first."""
    soon = Q(due_at=None) | Q(due_at__lte=now + _LOOK_AHEAD)
    rested = Q(retry_at=None) | Q(retry_at__lte=now)
    return Action.objects.filter(soon, rested, status__in=APPLIABLE).order_by(
        "effective_date", "pk"
    )


def apply(*, action_id: int, now: datetime) -> str:
    """Apply the action if it is due and ready, and say what happened. Repeating this is safe."""
    counted = False
    try:
        if outcome := _claim(action_id, now):
            return outcome
        counted = True
        with no_collection():
            outcome = _apply(action_id, now)
    except Exception as error:
        if is_busy(error):
            logger.warning("Action %s met a lock, and gives way until the next sweep", action_id)
            if counted:
                _take_back_try(action_id)
            return WAITING
        logger.exception("Action %s could not be applied", action_id)
        _record_failure(action_id, f"{type(error).__name__}: {error}", now)
        return FAILED
    if outcome == APPLIED:
        rechecking.recheck(now=now, around=Action(pk=action_id))
    return outcome


@transaction.atomic
def _claim(action_id: int, now: datetime) -> str | None:
    """Count the try in a transaction of its own, so that one which kills its worker counts too."""
    action = (
        candidates(now)
        .filter(pk=action_id)
        .select_for_update(skip_locked=True, no_key=True)
        .first()
    )
    if action is None:
        return SKIPPED
    closes.make_way(action, ready=False)
    if _must_wait(action, now):
        return WAITING
    if action.attempts >= TRIES:
        _mark_failed(action, action.failure or "The worker stopped while applying it.", now)
    action.retry_at = now + retry_pause(action.attempts)
    action.attempts += 1
    action.save()
    return None


@transaction.atomic
def _apply(action_id: int, now: datetime) -> str:
    action = state.lock(Action(pk=action_id))
    sign_off = action.sign_off
    if action.status not in APPLIABLE or sign_off is None:
        return SKIPPED
    sql.expect_bulk()
    try:
        _lock_book(action, sign_off)
        if _must_wait(action, now):  # an import or another action got in before the locks
            state.forget_failures(action)
            action.save(update_fields=["attempts", "retry_at", "failure", "status"])
            return WAITING
        closes.make_way(action, ready=True)
        plan, report = previews.work_out(action, sign_off.revision.terms, now)
    except Refusal as refusal:
        rechecking.send_back(action, refusal.text, now)
        return SENT_BACK
    if grounds := departures.departure(sign_off.report, report):
        rechecking.send_back(action, grounds, now)
        return SENT_BACK

    application = Application.objects.create(
        action=action,
        sign_off=sign_off,
        posting=_post(action, plan, report, now),
        applied_at=now,
        report=report,
    )
    if plan:
        action.security = plan.action.security
        action.classes.add(*projecting.by_class_id(report))
    state.close(action, Status.APPLIED)
    projecting.hand_on(action)
    publisher().applied(action=action, application=application, now=now)
    if action.kind == Kind.REVERSAL and action.parent:
        Action.objects.filter(pk=action.parent.pk).update(status=Status.REVERSED)
        audit.record(
            actor=None, verb="action.reversed", subject=action.parent, now=now, by=action.reference
        )
    audit.record(
        actor=None,
        verb="action.applied",
        subject=action,
        now=now,
        revision=sign_off.revision.number,
        digest=sign_off.digest,
        posting=application.posting_id,
        seal=seals.of_application(application),
    )
    deferring.note(action, report)
    deferring.release(action, now)
    deferring.draft_the_rest(action, report, now)
    return APPLIED


def _must_wait(action: Action, now: datetime) -> bool:
    reasons = readiness.waits_for(action, now)
    waiting = [reports.noted(r.code, r.text) for r in reasons if r.code != readiness.NOT_DUE]
    if waiting != action.waiting:
        action.waiting = waiting
        action.save(update_fields=["waiting"])
    return bool(reasons)


def _lock_book(action: Action, sign_off: Decision) -> None:
    if action.kind == Kind.REVERSAL and action.parent:
        state.lock(action.parent)
        lock_classes(reversals.class_ids(action.parent))
        return
    event = read_terms(sign_off.revision.terms, action.security.symbol).event
    locked: set[int] = set()
    # While this waited for a lock, its holder may have put the security into more classes.
    while wanted := {c.pk for c in scope.classes_concerned(action, event)} - locked:
        locked.update(c.pk for c in lock_classes(wanted))
    # The plan copies these, and the posting writes the copies back.
    named = [action.security.symbol, *scope.named_securities(event, action.security.symbol)]
    held = Security.objects.filter(holdings__contract_class__in=locked)
    involved = Security.objects.filter(Q(symbol__in=named) | Q(pk__in=held.values("pk")))
    list(involved.order_by("pk").select_for_update(no_key=True))


def _post(
    action: Action, plan: Plan | None, report: reports.Report, now: datetime
) -> Posting | None:
    if plan is None:
        assert action.parent is not None
        original = action.parent.application.posting
        return original and posting.reverse(original=original, now=now)
    if isinstance(plan, Amendment):
        return plan.post(now)
    if action.kind == Kind.INFORMATION:
        return None
    if report["purpose"] != reports.ADJUST and not any(m.result.changes for m in plan.moves):
        return None
    return posting.post(
        moves=plan.moves, securities=plan.securities_to_store, effective_date=plan.live_on, now=now
    )


@transaction.atomic
def _take_back_try(action_id: int) -> None:
    """Other work in its way is no failure of the action's."""
    tried = Action.objects.filter(pk=action_id, attempts__gt=0)
    if action := tried.select_for_update(skip_locked=True, no_key=True).first():
        action.attempts -= 1
        action.save(update_fields=["attempts"])


@transaction.atomic
def _record_failure(action_id: int, cause: str, now: datetime) -> None:
    action = state.lock(Action(pk=action_id))
    if action.status in APPLIABLE:
        if (
            action.retry_at is None or action.retry_at <= now
        ):  # it failed before the try was counted
            action.attempts, action.retry_at = action.attempts + 1, now + retry_pause(0)
        action.failure = cause[:2000]
        if action.attempts >= TRIES:
            _mark_failed(action, action.failure, now)
        action.save()


def _mark_failed(action: Action, cause: str, now: datetime) -> None:
    action.failure = cause
    if action.status != Status.FAILED:
        action.status = Status.FAILED
        audit.record(actor=None, verb="action.failed", subject=action, now=now, cause=cause)
