"""Verbs that leave the terms alone: documents, comments, outside figures, holds and retries."""

import hashlib
import re
from datetime import datetime
from decimal import Decimal
from pathlib import PureWindowsPath

from django.db import transaction
from django.utils.translation import gettext as _

from adjustments.engine import exact, fields
from adjustments.engine.text import Text
from adjustments.wording import refusing
from adjustments.workflow import authors, previews, rechecking, state
from adjustments.workflow.figures import figures_of
from adjustments.workflow.models import APPLIABLE, Action, Attachment, Comment, Hold, OutsideFigure
from adjustments.workflow.tasks import remind_to_apply
from common.refusals import Conflict, Refused
from members import audit
from members.models import User
from members.roles import Role, require_role

MAX_ATTACHMENT_MB = 25


@transaction.atomic
def attach(
    *,
    actor: User | None,
    action: Action,
    filename: str,
    content: bytes,
    now: datetime,
    from_inbox: bool = False,
) -> Attachment:
    """Keep a document with the action. The same bytes twice are kept once.

    It sends back an action that would otherwise apply with no further sign-off, unless it is
    ``from_inbox``: the inbox compares each message with the terms, and raises any that differs.
    """
    if actor is not None:
        require_role(actor, Role.OPERATOR, Role.APPROVER)
    if not content:
        raise Refused(_("The file is empty."), field="file")
    if len(content) > MAX_ATTACHMENT_MB * 2**20:
        raise Refused(
            _("The file is larger than %(n)s MB.") % {"n": MAX_ATTACHMENT_MB}, field="file"
        )
    state.lock(action)
    digest = hashlib.sha256(content).hexdigest()
    if known := action.attachments.defer("content").filter(sha256=digest).first():
        return known
    name = (
        re.sub("[\x00-\x1f\x7f\ud800-\udfff]", "", PureWindowsPath(filename).name)[-200:]
        or "document"
    )
    attachment = action.attachments.create(
        filename=name,
        content=content,
        size=len(content),
        sha256=digest,
        added_by=actor,
        added_at=now,
    )
    audit.record(
        actor=actor, verb="action.attached", subject=action, now=now, filename=name, sha256=digest
    )
    if action.status in APPLIABLE and not from_inbox:
        if actor:
            authors.add(actor=actor, action=action, now=now)
        grounds = Text("The document %(name)s was attached after sign-off.", name=name)
        rechecking.send_back(action, grounds, now, actor)
    return attachment


@transaction.atomic
def comment(*, actor: User, action: Action, text: str, now: datetime) -> Comment:
    require_role(actor, Role.OPERATOR, Role.APPROVER)
    text = state.required_text(text, "text")
    made = action.comments.create(author=actor, at=now, text=text)
    audit.record(actor=actor, verb="action.commented", subject=action, now=now, text=text)
    return made


@transaction.atomic
def enter_outside_figure(
    *, actor: User, action: Action, key: str, value: str | Decimal, source: str, now: datetime
) -> OutsideFigure:
    """Note what another party published for one of ``figures_of(report)``."""
    require_role(actor, Role.OPERATOR, Role.APPROVER)
    source = state.required_text(source, "source", most=200)
    with refusing():
        number = fields.number(value, "value", signed=True)
    printed = re.fullmatch(r"-?[0-9]*\.([0-9]+)", str(value).strip())
    written = exact.write(number, len(printed[1]) if printed else 0)
    state.lock(action)
    if key not in figures_of(
        previews.report_for(action=action, revision=action.current_revision, now=now)
    ):
        raise Refused(_("This action has no such figure."), field="key")
    figure, _created = action.outside_figures.update_or_create(
        key=key, source=source, defaults={"value": written}
    )
    audit.record(
        actor=actor,
        verb="action.figure_entered",
        subject=action,
        now=now,
        key=key,
        value=written,
        source=source,
    )
    if not action.is_closed:
        rechecking.resend_if_changed(action, now)
    return figure


@transaction.atomic
def remove_outside_figure(*, actor: User, figure: OutsideFigure, now: datetime) -> None:
    require_role(actor, Role.OPERATOR, Role.APPROVER)
    action = state.lock(figure.action)
    figure.delete()
    details = {"key": figure.key, "value": figure.value, "source": figure.source}
    audit.record(actor=actor, verb="action.figure_removed", subject=action, now=now, **details)


def place_hold(*, action: Action, code: str, text: Text) -> None:
    """Block submission and sign-off until the hold is lifted. The caller audits why."""
    Hold.objects.update_or_create(action=action, code=code, defaults={"text": text.to_json()})


def lift_hold(*, action: Action, code: str) -> None:
    action.holds.filter(code=code).delete()


@transaction.atomic
def retry(*, actor: User, action: Action, now: datetime) -> None:
    """Have the worker try a failed action again now, instead of after its pause."""
    require_role(actor, Role.OPERATOR, Role.APPROVER)
    if state.lock(action).status not in APPLIABLE:
        raise Conflict(_("Only an approved or failed action can be tried again."))
    state.forget_failures(action)
    action.save()
    remind_to_apply(action)
    audit.record(actor=actor, verb="action.retried", subject=action, now=now)
