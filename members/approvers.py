"""It takes two people to make an approver: an administrator proposes, an approver confirms.

An administrator can create a login or redirect its e-mail, and so could be the person behind it.
The checks here therefore follow who could be behind a login, and not only its name.
"""

from datetime import datetime

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils.translation import gettext

from common.refusals import Conflict, Refused
from members import audit
from members.models import ApproverRequest, AuditEntry, RoleGrant, User
from members.roles import Role, require_role

_HANDLING = ("user.created", "user.email_changed")


def lock_roles(actor: User | None, role: Role = Role.ADMINISTRATOR) -> None:
    """Make changes of access take turns, and check the actor's role as it stands by then."""
    list(RoleGrant.objects.select_for_update().filter(role=Role.ADMINISTRATOR).order_by("pk"))
    if actor is not None:
        require_role(User.objects.get(pk=actor.pk), role)


def propose(*, actor: User, user: User, now: datetime) -> None:
    """Part of an administrator's verb. Only the first approver ever needs no confirmation."""
    if user == actor:
        raise Refused(
            gettext("You cannot give yourself the approver role."),
            code="own_approver_role",
            field="roles",
        )
    had_one = (
        RoleGrant.objects.filter(role=Role.APPROVER).exists()
        or AuditEntry.objects.filter(verb="approver.withdrawn").exists()
    )
    if had_one or user.pk in _people_behind(actor):
        ApproverRequest.objects.create(user=user, proposed_by=actor, proposed_at=now)
        audit.record(actor=actor, verb="approver.proposed", subject=user, now=now)
    else:
        _grant(actor=actor, user=user, now=now, first=True)


def withdraw(*, actor: User, user: User, now: datetime) -> bool:
    """Part of an administrator's verb. Returns whether there was a role or a proposal to end."""
    held = user.grants.filter(role=Role.APPROVER).delete()[0]
    proposed = ApproverRequest.objects.filter(user=user).delete()[0]
    if held or proposed:
        verb = "approver.withdrawn" if held else "approver.declined"
        audit.record(actor=actor, verb=verb, subject=user, now=now)
    return bool(held or proposed)


def suspend(*, actor: User, user: User, now: datetime) -> None:
    """After an administrator has handled another's way in, the role needs confirming again."""
    if user != actor and withdraw(actor=actor, user=user, now=now):
        propose(actor=actor, user=user, now=now)


@transaction.atomic
def confirm_approver(*, actor: User | None, request_id: int, now: datetime) -> None:
    """``actor`` is None for the server's command, which is the way out if no approver is left."""
    request = _take(actor, request_id)
    involved = _people_behind(request.user) | _people_behind(request.proposed_by)
    if actor is not None and actor.pk in involved:
        raise Refused(
            gettext("You had a hand in this login or its proposal. Another approver must confirm."),
            code="not_independent",
        )
    _grant(actor=actor, user=request.user, now=now, proposed_by=request.proposed_by.username)


@transaction.atomic
def decline_approver(*, actor: User, request_id: int, now: datetime) -> None:
    user = _take(actor, request_id).user
    audit.record(actor=actor, verb="approver.declined", subject=user, now=now)


@transaction.atomic
def confirm_login(*, user: User, reason: str, now: datetime) -> None:
    """For the server's command: the login is not the person who set it up."""
    if not (reason := reason.strip()):
        raise Refused(gettext("This is required."), field="reason")
    audit.record(actor=None, verb="user.confirmed", subject=user, now=now, reason=reason)


def logins_in_reach(user: User) -> set[int]:
    """The login, those that it created or readdressed, those that they did, and so on.

    One that was confirmed at the server afterwards is somebody else's.
    """
    confirmed = AuditEntry.objects.filter(
        verb="user.confirmed", subject=OuterRef("subject"), sequence__gt=OuterRef("sequence")
    )
    handled = AuditEntry.objects.filter(~Exists(confirmed), verb__in=_HANDLING)
    found: set[int] = set()
    newest = {user.pk}
    while newest:
        found |= newest
        subjects = handled.filter(actor__in=newest).values_list("subject", flat=True)
        newest = {int(subject.partition(":")[2]) for subject in subjects} - found
    return found


def _take(actor: User | None, request_id: int) -> ApproverRequest:
    lock_roles(actor, Role.APPROVER)
    request = ApproverRequest.objects.filter(pk=request_id).first()
    if request is None:
        raise Conflict(gettext("This proposal has changed or been decided since you opened it."))
    request.delete()
    return request


def _grant(*, actor: User | None, user: User, now: datetime, **details: object) -> None:
    RoleGrant.objects.create(user=user, role=Role.APPROVER)
    audit.record(actor=actor, verb="approver.confirmed", subject=user, now=now, **details)


def _people_behind(user: User) -> set[int]:
    """The login, whoever created it or changed its address, whoever did so for them, and so on."""
    found: set[int] = set()
    newest = {user.pk}
    while newest:
        found |= newest
        entries = AuditEntry.objects.filter(
            subject__in=[audit.subject_of(User(pk=pk)) for pk in newest],
            verb__in=_HANDLING,
        )
        newest = {entry.actor_id for entry in entries if entry.actor_id} - found
    return found
