"""An administrator's verbs for logins. None of them sets or shows a password."""

from collections.abc import Iterable
from datetime import datetime

from axes.utils import reset
from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext

from common.refusals import Conflict, Refused
from common.validation import save_checked
from members import approvers, audit
from members.logins import second_factor
from members.models import ApproverRequest, Member, RoleGrant, User
from members.roles import Role, require_role


@transaction.atomic
def create_user(
    *,
    actor: User,
    username: str,
    email: str,
    roles: Iterable[str],
    now: datetime,
    member: Member | None = None,
    first_name: str = "",
    last_name: str = "",
    language: str = "en",
) -> User:
    """A login with no password: ``logins.passwords.send_link`` lets its owner choose one."""
    approvers.lock_roles(actor)
    user = _new_login(actor, username, email, member, language, now)
    save_checked(user, first_name=first_name, last_name=last_name)
    _set_roles(actor, user, set(roles), now)
    return user


@transaction.atomic
def create_administrator(*, username: str, email: str, now: datetime) -> User:
    """For the server's command, on an installation that has no administrator."""
    if _administrators_left():
        raise Refused(gettext("There is an administrator already, who can add others under Users."))
    user = _new_login(None, username, email, None, "en", now)
    RoleGrant.objects.create(user=user, role=Role.ADMINISTRATOR)
    _record_roles(None, user, set(), {Role.ADMINISTRATOR}, now)
    return user


@transaction.atomic
def update_user(
    *,
    actor: User,
    user: User,
    email: str,
    first_name: str,
    last_name: str,
    roles: Iterable[str],
    is_active: bool,
    now: datetime,
    version: int | None = None,
) -> User:
    """The username and the firm stay. ``version`` is ``version_of(user)`` when the form opened."""
    approvers.lock_roles(actor)
    user = User.objects.select_for_update(no_key=True).get(pk=user.pk)
    if version not in (None, version_of(user)):
        raise Conflict(gettext("This login has changed since you opened it. Reload the page."))
    changes = save_checked(
        user, email=email, first_name=first_name, last_name=last_name, is_active=is_active
    )
    if "email" in changes or "is_active" in changes:
        user.end_access()
    if "email" in changes:
        _check_email(user)
        before, after = changes.pop("email")
        audit.record(
            actor=actor,
            verb="user.email_changed",
            subject=user,
            now=now,
            before=before,
            after=after,
        )
        approvers.suspend(actor=actor, user=user, now=now)
    if changes:
        audit.record(actor=actor, verb="user.changed", subject=user, now=now, changes=changes)
    _set_roles(actor, user, set(roles), now)
    if not _administrators_left():
        raise Refused(
            gettext("This is the last administrator. Give somebody else the role first."),
            code="last_administrator",
            field="roles" if is_active else "is_active",
        )
    return user


@transaction.atomic
def reset_second_factor(*, actor: User, user: User, now: datetime) -> None:
    """For somebody who has lost both their phone and their recovery codes."""
    approvers.lock_roles(actor)
    if user == actor:
        raise Refused(gettext("Change your own authenticator on your account page."))
    second_factor.forget(user)
    audit.record(actor=actor, verb="second_factor.reset", subject=user, now=now)
    approvers.suspend(actor=actor, user=user, now=now)


@transaction.atomic
def unlock(*, actor: User, user: User, now: datetime) -> None:
    require_role(actor, Role.ADMINISTRATOR)
    reset(username=user.username)
    audit.record(actor=actor, verb="user.unlocked", subject=user, now=now)


def version_of(user: User) -> int:
    """A number that moves with every audited change to the login."""
    return audit.entries_about(user).count()


def roles_asked_for(user: User) -> set[str]:
    """The roles held, and the approver's if it awaits confirmation."""
    roles = set(user.grants.values_list("role", flat=True))
    return roles | ({Role.APPROVER} if ApproverRequest.objects.filter(user=user) else set())


def _new_login(
    actor: User | None,
    username: str,
    email: str,
    member: Member | None,
    language: str,
    now: datetime,
) -> User:
    if language not in dict(settings.LANGUAGES):
        raise Refused(gettext("Choose English or French."), field="language")
    user = User(member=member, language=language)
    user.set_unusable_password()
    save_checked(user, username=User.normalize_username(username), email=email)
    if User.objects.filter(username__iexact=user.username).exclude(pk=user.pk).exists():
        raise Refused(gettext("Another login has this username."), field="username")
    _check_email(user)
    details = {"username": user.username, "email": email, "firm": member.code if member else ""}
    audit.record(actor=actor, verb="user.created", subject=user, now=now, **details)
    return user


def _check_email(user: User) -> None:
    if not user.email:
        raise Refused(gettext("Enter an e-mail address."), field="email")
    others = User.objects.exclude(pk=user.pk).values_list("email", flat=True)
    if _mailbox(user.email) in map(_mailbox, others):
        raise Refused(
            gettext("Another login uses this mailbox. Each person has one login."), field="email"
        )


def _mailbox(email: str) -> tuple[str, str]:
    name, _, domain = email.casefold().rpartition("@")
    return name.partition("+")[0], domain


def _set_roles(actor: User, user: User, wanted: set[str], now: datetime) -> None:
    if not wanted <= set(Role.values):
        raise Refused(gettext("There is no such role."), field="roles")
    if user.member_id and wanted - {Role.MEMBER}:
        raise Refused(gettext("A clearing member's login cannot hold a staff role."), field="roles")
    if not user.member_id and Role.MEMBER in wanted:
        raise Refused(gettext("The member role needs a firm."), field="member")
    held = roles_asked_for(user)
    before, after = held - {Role.APPROVER}, wanted - {Role.APPROVER}
    if before != after:
        user.grants.filter(role__in=before - after).delete()
        RoleGrant.objects.bulk_create(RoleGrant(user=user, role=role) for role in after - before)
        _record_roles(actor, user, before, after, now)
    if Role.APPROVER in wanted - held:
        approvers.propose(actor=actor, user=user, now=now)
    elif Role.APPROVER in held - wanted:
        approvers.withdraw(actor=actor, user=user, now=now)
    vars(user).pop("roles", None)


def _record_roles(
    actor: User | None, user: User, before: set[str], after: set[str], now: datetime
) -> None:
    details = {"added": sorted(after - before), "removed": sorted(before - after)}
    audit.record(actor=actor, verb="user.roles_changed", subject=user, now=now, **details)


def _administrators_left() -> bool:
    return User.objects.filter(is_active=True, grants__role=Role.ADMINISTRATOR).exists()
