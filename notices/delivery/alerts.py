"""Works out from the state of actions and files what staff should hear of, so no verb needs to."""

from collections.abc import Callable, Iterator
from datetime import datetime
from functools import cache, partial
from typing import Any, NamedTuple

from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from adjustments.book.sql import consistent_read
from adjustments.imports import settling
from adjustments.imports.models import Close
from adjustments.queries import agenda, lateness
from adjustments.queries.unsettled import Unsettled, named, unsettled
from adjustments.wording import say
from adjustments.workflow import readiness
from adjustments.workflow.authors import signers
from adjustments.workflow.models import APPLIABLE, Action, Decision, Revision, Status
from common.ui import formats
from members import audit
from members.models import RoleGrant
from members.roles import Role
from notices.delivery import models, notice_alerts, recipients
from notices.delivery.composing import compose, link
from notices.delivery.models import Kind, Mail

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
    for item in agenda.open_items(now):
        if item.action.pending:
            yield from _awaiting(item, item.action.pending)
        elif item.action.status in APPLIABLE:
            yield from _approved(item)
    yield from map(_rows_waiting, unsettled())
    for occasion, notice in notice_alerts.troubled(now):
        words = partial(notice_alerts.words, notice)
        yield Alert(Kind.NOTICE_TROUBLE, occasion, words, roles=(*_DESK, Role.ADMINISTRATOR))


def _awaiting(item: agenda.Item, revision: Revision) -> Iterator[Alert]:
    action = item.action
    sent_back = revision.decisions.filter(verdict=Decision.Verdict.SENT_BACK).defer("report").last()
    yield Alert(
        Kind.AWAITING,
        f"awaiting:{revision.pk}:{sent_back.pk if sent_back else 0}",
        partial(_say_awaiting, action, revision, sent_back),
        roles=(Role.APPROVER,),
        not_for=_need_not_hear(revision),
    )
    if item.timing.held_back_soon:
        words = partial(_say_held_back, action, revision, item.deadline_at)
        yield Alert(Kind.HELD_BACK, f"held_back:{revision.pk}", words)


def _need_not_hear(revision: Revision) -> tuple[int, ...]:
    """Those who may not sign it off. If nobody may, its page tells the others the way out."""
    if not (able := [user.pk for user in signers(revision)]):
        return tuple(revision.author_ids)
    others = RoleGrant.objects.filter(role=Role.APPROVER).exclude(user__in=able)
    return tuple(others.values_list("user", flat=True))


def _approved(item: agenda.Item) -> Iterator[Alert]:
    action = item.action
    if action.status == Status.FAILED:
        failures = audit.entries_about(action).filter(verb="action.failed").count()
        yield Alert(Kind.FAILED, f"failed:{action.pk}:{failures}", partial(_say_failed, action))
    for code in dict.fromkeys(reason["code"] for reason in action.waiting):
        occasion, words = f"{code}:{action.sign_off_id}", partial(_say_waiting, action, code)
        if code == readiness.BOOK_AHEAD:
            yield Alert(Kind.BOOK_AHEAD, occasion, words)
        elif code in lateness.FILES and item.timing.files_late:
            yield Alert(Kind.LATE, occasion, words)


def _rows_waiting(rows: Unsettled) -> Alert:
    occasion = f"{rows.state}:{rows.job.pk}"
    if rows.state == Close.State.HELD:
        return Alert(
            Kind.HELD, occasion, partial(_say_rows, rows, gettext_noop("Held: %(classes)s"))
        )
    words = partial(_say_rows, rows, gettext_noop("To sign off: a corrected close of %(classes)s"))
    authors = tuple(settling.authors_of(rows.job))
    return Alert(Kind.TO_RESTATE, occasion, words, roles=(Role.APPROVER,), not_for=authors)


def _say_rows(rows: Unsettled, subject: str) -> Words:
    job = rows.job
    heading = f"{job.name} · {job.get_kind_display()} · {formats.day(job.as_of)}"
    lead = _("These classes are not loaded from it: %(classes)s.")
    classes = {"classes": ", ".join(rows.classes)}
    paragraphs = [heading, lead % classes, *rows.reasons, rows.way_out]
    return _(subject) % {"classes": named(rows.classes)}, [
        *paragraphs,
        link("imports:detail", job.pk),
    ]


def _say_awaiting(action: Action, revision: Revision, sent_back: Decision | None) -> Words:
    names = _names(action) | {"revision": revision.number}
    if sent_back:
        lead = _("Nothing was applied, and revision %(revision)s is back for sign-off.")
    elif revision.cancels:
        lead = _("Its cancellation awaits your sign-off.")
    else:
        lead = _("Revision %(revision)s awaits your sign-off.")
    paragraphs = [lead % names, sent_back.reason if sent_back else ""]
    subject = _("To sign off: %(action)s") % names
    return subject, _framed(action, paragraphs, action.deadline_at, page="actions:sign_off")


def _say_held_back(action: Action, revision: Revision, deadline_at: datetime | None) -> Words:
    names = _names(action) | {"revision": revision.number}
    text = _(
        "The approved terms will not be applied while revision %(revision)s awaits sign-off."
        " Sign it off, return it or withdraw it."
    )
    return _("Held back: %(action)s") % names, _framed(action, [text % names], deadline_at)


def _say_failed(action: Action) -> Words:
    text = _("It could not be applied, and the book is unchanged. It will be tried again.")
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
