"""Sends one message straight to the mail server, so that its answer can be shown."""

from datetime import datetime

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured, ValidationError
from django.core.mail import send_mail
from django.core.validators import validate_email
from django.utils.translation import gettext as _

from common.refusals import Refused
from exdate.models import Chore
from exdate.operations.checks import has_mail_server
from members import audit
from members.models import User
from members.roles import Role, require_role
from notices.delivery.sending import cause_of


def send_test_mail(*, actor: User, now: datetime) -> str:
    """To the administrator's own address. Says what became of it, or refuses with the cause."""
    require_role(actor, Role.ADMINISTRATOR)
    try:
        validate_email(actor.email)
    except ValidationError:
        raise Refused(_("Your login has no e-mail address. Add one under Users.")) from None
    body = _("This is a test from Exdate. Links in its e-mail start with this address:")
    cause = ""
    try:
        subject = _("Test message from Exdate")
        send_mail(subject, f"{body}\n\n{settings.EXDATE_BASE_URL}/\n", None, [actor.email])
    except (OSError, ValueError, ImproperlyConfigured) as error:
        cause = cause_of(error)
    Chore.note(Chore.TEST_MAIL, succeeded=not cause, detail=cause)
    audit.record(
        actor=actor,
        verb="installation.mail_tested",
        subject=actor,
        now=now,
        address=actor.email,
        cause=cause,
    )
    if cause:
        text = _("The test message was not sent. Check the EXDATE_SMTP settings. %(cause)s")
        raise Refused(text % {"cause": cause}, code="mail_failed")
    if not has_mail_server():
        return _("No mail server is set, so the test message was written to a file.")
    text = _("The mail server took a test message for %(address)s. Check that it arrives.")
    return text % {"address": actor.email}
