"""Codes from an authenticator app (TOTP), and single-use recovery codes."""

import base64
import hashlib
import secrets
from datetime import datetime

from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext
from django_otp.plugins.otp_totp.models import TOTPDevice

from common.refusals import Refused
from members import audit
from members.models import RecoveryCode, User
from members.roles import STAFF

RECOVERY_CODES = 10


def is_required(user: User) -> bool:
    return settings.EXDATE_PRODUCTION and user.has_role(*STAFF)


def is_enrolled(user: User) -> bool:
    return TOTPDevice.objects.filter(user=user, confirmed=True).exists()


@transaction.atomic
def enrol(*, actor: User, key: str, first_code: str, now: datetime) -> list[str]:
    """Take ``key`` as the actor's authenticator if the code came from it; return recovery codes."""
    _lock(actor)
    if is_enrolled(actor):
        raise Refused(gettext("An authenticator is already set up."))
    device = TOTPDevice.objects.create(user=actor, name="app", key=key)
    if not device.verify_token(_bare(first_code)):
        raise Refused(
            gettext("That code is not right. Check your phone's clock, and try the next code."),
            field="first_code",
        )
    actor.end_access()
    codes = _replace_recovery_codes(actor)
    audit.record(actor=actor, verb="second_factor.enrolled", subject=actor, now=now)
    return codes


@transaction.atomic
def accepts(*, user: User, code: str, now: datetime) -> bool:
    """Whether the code is the app's or a recovery code. Either kind is spent by being accepted."""
    _lock(user)
    if user.recovery_codes.filter(digest=_digest(code)).delete()[0]:
        audit.record(actor=user, verb="second_factor.recovered", subject=user, now=now)
        return True
    device = TOTPDevice.objects.filter(user=user, confirmed=True).first()
    return device is not None and device.verify_token(_bare(code))


@transaction.atomic
def renew_recovery_codes(*, actor: User, now: datetime) -> list[str]:
    _lock(actor)
    if not is_enrolled(actor):
        raise Refused(gettext("Set up an authenticator first."))
    codes = _replace_recovery_codes(actor)
    audit.record(actor=actor, verb="second_factor.codes_renewed", subject=actor, now=now)
    return codes


@transaction.atomic
def remove(*, actor: User, now: datetime) -> None:
    """Give up one's own authenticator. Where one is required, enrolment comes next."""
    _lock(actor)
    forget(actor)
    audit.record(actor=actor, verb="second_factor.removed", subject=actor, now=now)


def forget(user: User) -> None:
    TOTPDevice.objects.filter(user=user).delete()
    user.recovery_codes.all().delete()
    user.end_access()


def _lock(user: User) -> None:
    User.objects.select_for_update(no_key=True).get(pk=user.pk)


def _replace_recovery_codes(user: User) -> list[str]:
    # 80 random bits each, which is enough for a fast hash.
    texts = [base64.b32encode(secrets.token_bytes(10)).decode() for _ in range(RECOVERY_CODES)]
    user.recovery_codes.all().delete()
    RecoveryCode.objects.bulk_create(RecoveryCode(user=user, digest=_digest(t)) for t in texts)
    return ["-".join(text[at : at + 4] for at in range(0, 16, 4)).lower() for text in texts]


def _bare(code: str) -> str:
    return "".join(code.split()).replace("-", "").lower()


def _digest(code: str) -> str:
    return hashlib.sha256(_bare(code).encode(errors="replace")).hexdigest()
