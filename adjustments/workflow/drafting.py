"""The operator's verbs: enter, revise, submit, withdraw, cancel and reverse.

``actor`` is None only where a command reads an announcement into a draft.
"""

from datetime import datetime
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from adjustments.book.changes import watched
from adjustments.book.models import Security
from adjustments.engine.events import FOLLOW_UPS
from adjustments.engine.fields import Fields
from adjustments.wording import refusing, say
from adjustments.workflow import amending, previews, reversals, revisions, seals, state
from adjustments.workflow.models import CLOSED, Action, Kind, Revision, Status
from adjustments.workflow.tasks import remind_to_apply
from adjustments.workflow.terms import ALREADY_ADJUSTED, differences
from common.refusals import Conflict, Refused
from common.ui import formats
from members import audit
from members.models import User
from members.roles import Role, require_role


@transaction.atomic
def enter(
    *,
    actor: User | None,
    security: Security,
    terms: dict[str, Any],
    now: datetime,
    parent: Action | None = None,
    unfinished: bool = False,
    kind: str = "",
) -> Action:
    """Start an action as a draft. Its kind, unless given, is ``terms["event"]["kind"]``.

    ``parent`` is the applied action that it follows up, corrects or reverses. Terms that are
    ``unfinished`` are kept although some are missing or wrong; they cannot be submitted so.
    """
    if actor is not None:
        require_role(actor, Role.OPERATOR)
    with refusing():
        kind = kind or Fields(terms).child("event").choice("kind", Kind.values)
    _check_parent(kind, security, parent)
    looks_back = (
        parent or kind in (*FOLLOW_UPS, Kind.CORRECTION) or terms.get("book") == ALREADY_ADJUSTED
    )
    if (heir := security.renamed_to) and security.ended_on and not looks_back:
        message = _("%(old)s became %(new)s on %(day)s. Enter the action on %(new)s.")
        values = {"old": security.symbol, "new": heir.symbol, "day": formats.day(security.ended_on)}
        raise Refused(message % values, field="security")
    action = Action(security=security, kind=kind, parent=parent)
    return revisions.start(actor, action, terms, now, unfinished=unfinished)


@transaction.atomic
def revise(
    *,
    actor: User | None,
    action: Action,
    terms: dict[str, Any],
    now: datetime,
    edit: int | None = None,
    unfinished: bool = False,
) -> Revision:
    """Replace the draft's terms, starting a new revision if there is no draft.

    ``edit`` is that of the latest revision when the form was opened: a stale one is refused.
    """
    if actor is not None:
        require_role(actor, Role.OPERATOR)
    state.lock_open(action)
    _refuse_if_pending(action)
    _refuse_if_stale(action, edit)
    before = action.current_revision.terms
    draft = revisions.write_draft(actor, action, terms, now, unfinished=unfinished)
    changes = differences(before, draft.terms)
    audit.record(
        actor=actor,
        verb="action.revised",
        subject=action,
        now=now,
        revision=draft.number,
        changes=changes,
    )
    return draft


@watched
def submit(*, actor: User, action: Action, now: datetime, edit: int | None = None) -> Revision:
    """Freeze the draft and ask for sign-off. Until it is decided, nothing is applied."""
    require_role(actor, Role.OPERATOR)
    state.lock_open(action)
    _refuse_if_pending(action)
    if (draft := action.draft) is None:
        raise Conflict(_("There is no draft to submit. Revise the terms first."), code="no_draft")
    _refuse_if_stale(action, edit)
    if hold := action.holds.first():
        raise Refused(say(hold.text), code="on_hold")
    report = previews.preview(action=action, terms=draft.terms, now=now)
    for blocker in report["blockers"]:
        raise Refused(say(blocker["text"]), code=blocker["code"])
    revisions.freeze(actor, action, draft, report, now)
    audit.record(
        actor=actor,
        verb="action.submitted",
        subject=action,
        now=now,
        revision=draft.number,
        seal=seals.of_revision(draft),
    )
    return draft


@watched
def withdraw(*, actor: User, action: Action, now: datetime) -> None:
    """Take back the revision that awaits sign-off. Its terms come back as a draft."""
    require_role(actor, Role.OPERATOR)
    state.lock_open(action)
    if (revision := action.pending) is None:
        raise Conflict(_("Nothing awaits sign-off."), code="not_pending")
    revisions.take_back(actor, action, now)
    if revision.cancels or action.draft:
        state.settle(action)
    else:
        revisions.write_draft(actor, action, revision.terms, now, unfinished=True)
    remind_to_apply(action)
    audit.record(
        actor=actor, verb="action.withdrawn", subject=action, now=now, revision=revision.number
    )


@transaction.atomic
def discard_draft(*, actor: User, action: Action, now: datetime) -> None:
    """Drop a draft that would have replaced terms already signed off."""
    require_role(actor, Role.OPERATOR)
    state.lock_open(action)
    if (draft := action.draft) is None or action.sign_off is None:
        raise Conflict(_("There is no draft beside signed-off terms. Cancel the action instead."))
    action.draft = None
    state.settle(action)
    draft.delete()
    audit.record(
        actor=actor, verb="action.draft_discarded", subject=action, now=now, terms=draft.terms
    )


@watched
def cancel(*, actor: User, action: Action, reason: str, now: datetime) -> None:
    """Cancel at once if members know nothing of it. Otherwise its notice needs a sign-off."""
    require_role(actor, Role.OPERATOR)
    reason = state.required_text(reason, "reason")
    state.lock_open(action)
    if action.pending:
        if action.pending.cancels:
            raise Conflict(_("The cancellation already awaits sign-off."), code="pending")
        revisions.take_back(actor, action, now)
    sign_off = previews.last_sign_off(action)
    if sign_off is None:
        state.close(action, Status.CANCELLED)
        audit.record(actor=actor, verb="action.cancelled", subject=action, now=now, reason=reason)
        return
    draft, terms = action.draft, sign_off.revision.terms | {"reason": reason}
    revision = revisions.next_revision(action, cancels=True, terms=terms, saved_at=now)
    revisions.freeze(actor, action, revision, previews.cancellation_report(action, terms), now)
    if draft:
        draft.delete()
    audit.record(
        actor=actor,
        verb="action.cancellation_submitted",
        subject=action,
        now=now,
        reason=reason,
        seal=seals.of_revision(revision),
    )


@watched
def reverse(*, actor: User, action: Action, reason: str, now: datetime) -> Action:
    """Enter and submit the action that would undo an applied one, and return it."""
    terms = {"event": {"kind": Kind.REVERSAL.value}, "reason": reason}
    reversal = enter(actor=actor, security=action.security, terms=terms, now=now, parent=action)
    submit(actor=actor, action=reversal, now=now)
    return reversal


def amend(
    *, actor: User, action: Action, terms: dict[str, Any], now: datetime, unfinished: bool = False
) -> Action:
    """Enter, as a draft, the terms that an applied action should have had, and return it.

    Without an effective date, the correction counts from the next day that the book can take it.
    """
    terms = terms | {
        "effective_date": terms.get("effective_date") or amending.next_day(action, now)
    }
    return enter(
        actor=actor,
        security=action.security,
        terms=terms,
        now=now,
        parent=action,
        unfinished=unfinished,
        kind=Kind.AMENDMENT,
    )


def _check_parent(kind: str, security: Security, parent: Action | None) -> None:
    if parent is None:
        if kind == Kind.REVERSAL:
            raise Refused(_("Name the action to reverse."), field="parent")
        if kind == Kind.AMENDMENT:
            raise Refused(_("Name the action to amend."), field="parent")
        return
    state.lock(parent)
    if parent.security_id != security.pk:
        raise Refused(_("The earlier action is on another security."), field="parent")
    if kind == Kind.REVERSAL:
        if found := reversals.obstacles(parent):
            raise Refused(" ".join(map(say, found)), code=reversals.DEPENDED_ON)
        if other := parent.children.filter(kind=kind).exclude(status__in=CLOSED).first():
            raise Conflict(_("%(other)s already reverses it.") % {"other": other.reference})
    elif kind == Kind.AMENDMENT and (why := amending.obstacle(parent)):
        raise Refused(say(why), field="parent")
    elif parent.status != Status.APPLIED:
        raise Refused(_("Only an applied action can be followed up or corrected."), field="parent")


def _refuse_if_pending(action: Action) -> None:
    if action.pending_id:
        raise Conflict(_("A revision awaits sign-off. Withdraw it first."), code="pending")


def _refuse_if_stale(action: Action, edit: int | None) -> None:
    if edit is not None and edit != action.latest_revision.edit:
        raise Conflict(_("Somebody changed these terms after you opened them."), code="stale")
