"""Works out from the actions' state what staff should hear of, so the workflow needs no hook."""

from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from functools import cache, partial
from typing import Any, NamedTuple

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _

from adjustments.book.sql import consistent_read
from adjustments.wording import say
from adjustments.workflow import readiness
from adjustments.workflow.models import APPLIABLE, Action, Decision, Revision, Status
from common.ui import formats
from members import audit
from members.roles import Role
from notices.delivery import models, recipients
from notices.delivery.composing import compose, link
from notices.delivery.models import Kind, Mail

# How long before the close at which an approved revision would apply the desk hears that a later
# one holds it back: early enough to find an approver still at work.
HELD_BACK_WARNING = timedelta(hours=4)
# However long files are given, the desk hears of a missing one this long before the market opens.
LAST_WARNING = timedelta(hours=1)
_DESK = (Role.OPERATOR, Role.APPROVER)
_KEYS_AT_ONCE = 500

Words = tuple[str, list[str]]


class Alert(NamedTuple):
    kind: Kind
    # Changes when the same trouble comes back, so that it is told again.
    occasion: str
    # The subject and paragraphs, in the active language.
    words: Callable[[], Words]
    roles: tuple[Role, ...] = _DESK
    not_for: tuple[int, ...] = ()


def queue_alerts(now: datetime) -> None:
    """Queue those owed, and drop any that was overtaken by events before it could be sent."""
    holders = cache(recipients.holders_of)
    with consistent_read():
        owed = {
            to.key(alert.occasion): (alert, to)
            for alert in _alerts(now)
            for to in holders(*alert.roles)
            if to.user and to.user.pk not in alert.not_for
        }
        known = _statuses(list(owed))
        unsent = Mail.objects.filter(status__in=[models.Status.WAITING, models.Status.FAILED])
        keys = unsent.exclude(kind=Kind.NOTICE).values_list("key", flat=True)
        stale = [key for key in keys if key not in owed]
        new = []
        for alert, to in (pair for key, pair in owed.items() if key not in known):
            with translation.override(to.language):
                subject, paragraphs = alert.words()
            new.append(
                compose(alert.kind, alert.occasion, to, now, subject=subject, paragraphs=paragraphs)
            )
    Mail.objects.bulk_create(new, batch_size=_KEYS_AT_ONCE, ignore_conflicts=True)
    for key in stale:
        unsent.filter(key=key).update(status=models.Status.DROPPED)
    for key in (key for key, status in known.items() if status == models.Status.DROPPED):
        dropped = Mail.objects.filter(key=key, status=models.Status.DROPPED)
        dropped.update(status=models.Status.WAITING, retry_at=now)


def _statuses(keys: list[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for start in range(0, len(keys), _KEYS_AT_ONCE):
        mails = Mail.objects.filter(key__in=keys[start : start + _KEYS_AT_ONCE])
        found.update(mails.values_list("key", "status"))
    return found


def _alerts(now: datetime) -> Iterator[Alert]:
    actions = Action.objects.select_related("security", "venue")
    awaiting = actions.filter(status=Status.AWAITING).select_related("pending")
    for action in awaiting.defer("pending__report", "pending__terms"):
        assert action.pending is not None
        yield from _awaiting(action, action.pending, now)
    for action in actions.filter(status__in=APPLIABLE):
        yield from _approved(action, now)


def _awaiting(action: Action, revision: Revision, now: datetime) -> Iterator[Alert]:
    sent_back = revision.decisions.filter(verdict=Decision.Verdict.SENT_BACK).last()
    yield Alert(
        Kind.AWAITING,
        f"awaiting:{revision.pk}:{sent_back.pk if sent_back else 0}",
        partial(_say_awaiting, action, revision, sent_back),
        roles=(Role.APPROVER,),
        not_for=tuple(revision.author_ids),
    )
    # The action's own dates follow the submitted revision, so these come from the approved one.
    if action.sign_off and (signed := action.sign_off.report)["complete"]:
        due_at = signed["due_at"] and datetime.fromisoformat(signed["due_at"])
        if not due_at or now >= due_at - HELD_BACK_WARNING:
            words = partial(_say_held_back, action, revision, signed["deadline_at"])
            yield Alert(Kind.HELD_BACK, f"held_back:{revision.pk}", words)


def _approved(action: Action, now: datetime) -> Iterator[Alert]:
    if action.status == Status.FAILED:
        failures = audit.entries_about(action).filter(verb="action.failed").count()
        yield Alert(Kind.FAILED, f"failed:{action.pk}:{failures}", partial(_say_failed, action))
    for code in dict.fromkeys(reason["code"] for reason in action.waiting):
        occasion, words = f"{code}:{action.sign_off_id}", partial(_say_waiting, action, code)
        if code == readiness.BOOK_AHEAD:
            yield Alert(Kind.BOOK_AHEAD, occasion, words)
        elif code in (readiness.POSITIONS, readiness.PRICES) and _is_late(action, now):
            yield Alert(Kind.LATE, occasion, words)


def _is_late(action: Action, now: datetime) -> bool:
    if action.due_at is None or action.deadline_at is None:
        return True
    grace = timedelta(minutes=settings.EXDATE_LATE_MINUTES)
    return now >= min(action.due_at + grace, action.deadline_at - LAST_WARNING)


def _say_awaiting(action: Action, revision: Revision, sent_back: Decision | None) -> Words:
    names = _names(action) | {"revision": revision.number}
    if sent_back:
        lead = _("The worker changed nothing, and sent revision %(revision)s back for sign-off.")
    elif revision.cancels:
        lead = _("Its cancellation awaits your sign-off.")
    else:
        lead = _("Revision %(revision)s awaits your sign-off.")
    paragraphs = [lead % names, sent_back.reason if sent_back else ""]
    subject = _("To sign off: %(action)s") % names
    return subject, _framed(action, paragraphs, action.deadline_at, page="actions:sign_off")


def _say_held_back(action: Action, revision: Revision, deadline: str | None) -> Words:
    names = _names(action) | {"revision": revision.number}
    text = _(
        "The approved terms will not be applied while revision %(revision)s awaits sign-off."
        " Sign it off, return it or withdraw it."
    )
    deadline_at = datetime.fromisoformat(deadline) if deadline else None
    return _("Held back: %(action)s") % names, _framed(action, [text % names], deadline_at)


def _say_failed(action: Action) -> Words:
    text = _("It could not be applied, and the book is unchanged. The worker will keep trying.")
    paragraphs = _framed(action, [text, action.failure], action.deadline_at)
    return _("Failed: %(action)s") % _names(action), paragraphs


def _say_waiting(action: Action, code: str) -> Words:
    subjects = {
        readiness.POSITIONS: _("Positions are late: %(action)s"),
        readiness.PRICES: _("Settlement prices are late: %(action)s"),
        readiness.BOOK_AHEAD: _("The book has moved on: %(action)s"),
    }
    reasons = "\n".join(say(one["text"]) for one in action.waiting if one["code"] == code)
    paragraphs = [_("It is due, and cannot be applied yet."), reasons]
    return subjects[code] % _names(action), _framed(action, paragraphs, action.deadline_at)


def _names(action: Action) -> dict[str, Any]:
    return {"action": f"{action}, {action.get_kind_display()}"}


def _framed(
    action: Action, paragraphs: list[str], deadline: datetime | None, page: str = "actions:detail"
) -> list[str]:
    heading = f"{action.reference} · {action.security} · {action.get_kind_display()}"
    if deadline and action.venue:
        moment = formats.moment(deadline, action.venue.time_zone)
        paragraphs = [*paragraphs, _("The market opens on %(moment)s.") % {"moment": moment}]
    return [heading, *paragraphs, link(page, action.pk)]
