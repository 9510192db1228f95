"""Clearing members, users and the audit trail."""

import json
from functools import cached_property
from typing import Any

from django.conf import settings
from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_lazy as _
from knox.models import AuthToken, AuthTokenManager

from members.roles import Role


class Member(models.Model):
    """A clearing member: a firm that holds accounts."""

    code = models.CharField(_("code"), max_length=32, unique=True)
    name = models.CharField(_("name"), max_length=200)
    email = models.EmailField(_("e-mail for notices"), blank=True)
    active = models.BooleanField(_("active"), default=True)

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return f"{self.code} {self.name}"


class User(AbstractUser):
    member = models.ForeignKey(
        Member, models.PROTECT, null=True, blank=True, related_name="users", verbose_name=_("firm")
    )
    language = models.CharField(_("language"), max_length=8, default="en")
    is_demo = models.BooleanField(default=False)
    # Part of every session's proof, so raising it ends them all.
    session_epoch = models.PositiveIntegerField(default=0, db_default=0)

    @cached_property
    def roles(self) -> frozenset[str]:
        granted = frozenset(grant.role for grant in self.grants.all())
        # However a row got there, a clearing member's login holds no staff role.
        return granted & {Role.MEMBER.value} if self.member_id else granted

    @property
    def can_log_in(self) -> bool:
        if self.is_demo and settings.EXDATE_PRODUCTION:
            return False
        return self.is_active and (self.member is None or self.member.active)

    def has_role(self, *roles: Role) -> bool:
        """Being a superuser grants nothing: only roles count."""
        return self.is_active and not self.roles.isdisjoint(roles)

    def end_access(self) -> None:
        """End every session and revoke every token."""
        User.objects.filter(pk=self.pk).update(session_epoch=models.F("session_epoch") + 1)
        self.refresh_from_db(fields=["session_epoch"])
        AuthToken.objects.filter(user=self).delete()

    def get_session_auth_hash(self) -> str:
        proof = f"{super().get_session_auth_hash()}:{self.session_epoch}"
        return salted_hmac("members.session", proof, algorithm="sha256").hexdigest()


class RoleGrant(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="grants")
    role = models.CharField(max_length=16, choices=Role)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "role"], name="one_grant_a_role")]


class ApproverRequest(models.Model):
    """An approver role that an administrator has proposed, and nobody has yet confirmed."""

    user = models.OneToOneField(User, models.CASCADE, related_name="approver_request")
    proposed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    proposed_at = models.DateTimeField()


class RecoveryCode(models.Model):
    """The hash of a code that stands in, once, for a lost authenticator."""

    user = models.ForeignKey(User, models.CASCADE, related_name="recovery_codes")
    digest = models.CharField(max_length=64)


class ApiToken(AuthToken):
    """Knox's token, with a name by which its owner can tell it from the others."""

    name = models.CharField(max_length=100)

    objects = AuthTokenManager()


class AuditHead(models.Model):
    """The end of the audit chain. Writers lock its one row, so entries commit in order."""

    sequence = models.BigIntegerField(default=0)
    digest = models.CharField(max_length=64, default="")


class AuditEntry(models.Model):
    """One step that somebody, or a worker, took. Append-only, and chained by its digest."""

    sequence = models.BigIntegerField(primary_key=True)
    at = models.DateTimeField()
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    actor_name = models.CharField(max_length=150, blank=True)
    verb = models.CharField(max_length=64)
    subject = models.CharField(max_length=64)
    details_json = models.TextField()
    digest = models.CharField(max_length=64)

    class Meta:
        ordering = ["sequence"]
        indexes = [
            models.Index(fields=["subject", "sequence"]),
            models.Index(fields=["verb", "sequence"]),
        ]

    @cached_property
    def details(self) -> dict[str, Any]:
        return json.loads(self.details_json)
