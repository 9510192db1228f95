"""Where an action stands: what happens next, what it waits for, and what a person may do."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime

from django.utils.translation import gettext as _

from adjustments.wording import say
from adjustments.workflow import readiness
from adjustments.workflow.models import APPLIABLE, Action, Decision, Status
from members import audit


@dataclass(frozen=True)
class Progress:
    """``step`` counts from 0 along entering, sign-off, applying; 3 is done, and None called off."""

    step: int | None
    headline: str
    tone: str = "info"
    reasons: list[str] = field(default_factory=list)


def progress_of(action: Action, now: datetime) -> Progress:
    progress = _progress(action, now)
    return replace(progress, reasons=[*progress.reasons, *_origin(action)])


def _origin(action: Action) -> Iterator[str]:
    """For the rest of an event, which Exdate entered itself."""
    if not (action.parent and action.takes.exists()):
        return
    names = {"action": action.parent.reference}
    yield _("Exdate entered this for the classes that %(action)s had to pass by.") % names
    if (signed := action.sign_off) and signed.reason == action.parent.reference:
        text = _("It needs no sign-off of its own: that of %(action)s, by %(who)s, covers it.")
        yield text % (names | {"who": str(signed.actor)})


def _progress(action: Action, now: datetime) -> Progress:
    last = Decision.objects.filter(revision__action=action).select_related("actor").last()
    holds = [say(hold.text) for hold in action.holds.all()]
    if action.status == Status.DRAFT:
        return Progress(0, _("This draft does nothing until it is submitted."), "info", holds)
    if action.status == Status.RETURNED:
        headline = _("It was returned. An operator must revise it and submit it again.")
        return Progress(0, headline, "warn", [*_grounds(last), *holds])
    if action.pending:
        if action.pending.cancels:
            reasons = [action.pending.terms["reason"]]
            return Progress(1, _("Its cancellation awaits an approver."), "warn", reasons)
        if last and last.revision_id == action.pending_id:
            headline = _("Nothing was applied, and it is back for a new sign-off.")
            return Progress(1, headline, "warn", [last.reason, *holds])
        return Progress(1, _("An approver must sign it off or return it."), "info", holds)
    if action.status == Status.APPLIED:
        return Progress(3, _("The book is adjusted.") if _posted(action) else _unposted(), "ok")
    if action.status == Status.REVERSED:
        return Progress(None, _("It was applied, and then reversed."), "warn")
    if action.status == Status.CANCELLED:
        return Progress(None, _("It was cancelled, and changed nothing in the book."), "warn")
    return _signed_off(action, now, [*_grounds(last), *holds])


def _signed_off(action: Action, now: datetime, notes: list[str]) -> Progress:
    assert action.sign_off is not None
    if action.status == Status.PRELIMINARY:
        needs = [say(item["text"]) for item in action.sign_off.report["waiting"]]
        headline = _("Nothing applies until a revision gives what is missing and is signed off.")
        return Progress(2, headline, "warn", [*needs, *notes])
    if action.status == Status.FAILED:
        headline = _("It could not be applied, and the book is unchanged. It will be tried again.")
        return Progress(2, headline, "bad", notes)
    waits = readiness.waits_for(action, now)
    if not waits:
        return Progress(2, _("It is due, and about to be applied."), "info", notes)
    reasons = [*(say(reason.text) for reason in waits), *notes]
    if waits[0].code == readiness.NOT_DUE:
        return Progress(2, _("It is signed off, and not yet due."), "info", reasons)
    return Progress(2, _("It is due, but must wait."), "warn", reasons)


def _posted(action: Action) -> bool:
    return action.application.posting_id is not None


def _unposted() -> str:
    return _("It is recorded, and nothing in the book had to change.")


def _grounds(decision: Decision | None) -> list[str]:
    if decision is None or decision.verdict != Decision.Verdict.RETURNED:
        return []
    values = {"n": decision.revision.number, "who": decision.actor, "reason": decision.reason}
    return [_("%(who)s returned revision %(n)s: %(reason)s") % values]


def fingerprint(action: Action, now: datetime) -> str:
    """Changes whenever an open page of the action would be out of date."""
    waits = readiness.waits_for(action, now) if action.status in APPLIABLE else []
    # The notices app imports this one, so its model is reached only through the relation.
    notices = action.notices.values_list("pk", "published_at", "failure")
    state = (
        action.status,
        action.failure,
        [reason.name for reason in waits],
        audit.entries_about(action).values_list("sequence").last(),
        list(action.holds.values_list("code")),
        list(notices),
    )
    return hashlib.sha256(repr(state).encode()).hexdigest()[:16]
