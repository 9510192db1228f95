"""People choose their own passwords, through a link sent to their own address."""

import logging
from datetime import datetime

from axes.utils import reset
from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.contrib.auth.tokens import default_token_generator
from django.core.exceptions import ValidationError
from django.core.mail import send_mail
from django.db import transaction
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import translation
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext

from common.refusals import Refused
from members import audit
from members.models import User

logger = logging.getLogger(__name__)


def link_for(user: User) -> str:
    """It works once. Its host is the configured one, never one that a request names."""
    parts = [urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
    return settings.EXDATE_BASE_URL + reverse("members:set_password", args=parts)


def send_link(user: User) -> bool:
    """Whether the mail server took it. The link is a secret, so it is kept in no outbox."""
    hours = settings.PASSWORD_RESET_TIMEOUT // 3600
    with translation.override(user.language):
        subject = gettext("Choose your Exdate password")
        context = {"username": user.username, "link": link_for(user), "hours": hours}
        body = render_to_string("members/password_email.txt", context).lstrip()
    try:
        return bool(send_mail(subject, body, None, [user.email]))
    except (OSError, ValueError) as error:
        logger.error("The password link for %s was not sent: %s", user.username, error)
        return False


@transaction.atomic
def set_password(*, actor: User, password: str, now: datetime) -> None:
    """Set one's own password. Other sessions, tokens and any lock-out end with the old one."""
    try:
        validate_password(password, actor)
    except ValidationError as error:
        raise Refused(" ".join(error.messages), field="password") from error
    actor.set_password(password)
    actor.save(update_fields=["password"])
    actor.end_access()
    reset(username=actor.username)
    audit.record(actor=actor, verb="user.password_set", subject=actor, now=now)
