"""Personal feed addresses, since a feed reader can neither log in nor give a second factor."""

import hashlib
import secrets
from datetime import datetime, timedelta

from django.db import transaction

from members import audit
from members.models import User
from members.roles import Role, require_role
from notices.portal.models import FeedKey

LIFETIME = timedelta(days=365)


@transaction.atomic
def create_key(*, actor: User, now: datetime) -> str:
    """Replace the actor's key, and return the secret, which can never be shown again."""
    require_role(actor, *Role)
    secret = secrets.token_urlsafe(24)
    values = {"digest": _digest(secret), "epoch": actor.session_epoch, "expires_at": now + LIFETIME}
    FeedKey.objects.update_or_create(user=actor, defaults=values)
    audit.record(actor=actor, verb="feed_key.created", subject=actor, now=now)
    return secret


@transaction.atomic
def revoke_key(*, actor: User, now: datetime) -> None:
    if FeedKey.objects.filter(user=actor).delete()[0]:
        audit.record(actor=actor, verb="feed_key.revoked", subject=actor, now=now)


def key_of(user: User, now: datetime) -> FeedKey | None:
    """The user's key, if it still works."""
    return FeedKey.objects.filter(user=user, epoch=user.session_epoch, expires_at__gt=now).first()


def owner_of(secret: str, now: datetime) -> User | None:
    """Whose working key this is, if they could log in and read notices today."""
    user = User.objects.filter(feed_key__digest=_digest(secret)).first()
    return user if user and user.can_log_in and user.roles and key_of(user, now) else None


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
