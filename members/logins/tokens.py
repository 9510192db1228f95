"""API tokens. They expire, and only their hashes are kept."""

from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.utils.translation import gettext
from knox import auth
from rest_framework.exceptions import AuthenticationFailed

from common.refusals import Refused
from members import audit
from members.logins import second_factor
from members.models import ApiToken, User
from members.roles import Role, require_role

MAX_DAYS = 365
MAX_TOKENS = 20


@transaction.atomic
def create_token(*, actor: User, name: str, days: int, now: datetime) -> str:
    """Return the token itself, which can never be shown again."""
    require_role(actor, *Role)
    if _lacks_second_factor(actor):
        raise Refused(gettext("Set up an authenticator first."), code="second_factor_required")
    if not 1 <= days <= MAX_DAYS:
        text = gettext("A token lasts from 1 to %(days)s days.")
        raise Refused(text % {"days": MAX_DAYS}, field="days")
    if ApiToken.objects.filter(user=actor, expiry__gt=now).count() >= MAX_TOKENS:
        text = gettext("You have %(count)s tokens already. Revoke one first.")
        raise Refused(text % {"count": MAX_TOKENS})
    _, secret = ApiToken.objects.create(user=actor, expiry=timedelta(days=days), name=name)
    audit.record(actor=actor, verb="token.created", subject=actor, now=now, name=name, days=days)
    return secret


@transaction.atomic
def revoke_token(*, actor: User, key: str, now: datetime) -> None:
    """Revoke the actor's token that starts with ``key``. Doing so twice does no harm."""
    for token in ApiToken.objects.filter(user=actor):
        if token.token_key == key:
            token.delete()
            audit.record(actor=actor, verb="token.revoked", subject=actor, now=now, name=token.name)


class TokenAuthentication(auth.TokenAuthentication):
    """Knox's check, and then the conditions on which the owner could log in today."""

    def authenticate_credentials(self, token: bytes) -> Any:
        if not token.isalnum():
            raise AuthenticationFailed(gettext("This token is not valid."))
        user, found = super().authenticate_credentials(token)
        if not user.can_log_in or _lacks_second_factor(user):
            raise AuthenticationFailed(gettext("This token is not valid."))
        return user, found


def _lacks_second_factor(user: User) -> bool:
    return second_factor.is_required(user) and not second_factor.is_enrolled(user)
