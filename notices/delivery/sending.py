"""Hands the outbox to the mail server. No transaction is open while the server is talked to.

Delivery is at least once: a worker killed between the server's answer and noting it sends the mail
again, under the same Message-ID.
"""

import logging
import smtplib
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from email.errors import MessageError
from email.utils import format_datetime
from urllib.parse import urlsplit

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured, ValidationError
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.core.validators import validate_email
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext as _

from common.refusals import Conflict
from members import audit
from members.models import User
from members.roles import Role, require_role
from notices.delivery import recipients, smtp
from notices.delivery.composing import one_line
from notices.delivery.models import Kind, Mail, Status
from notices.delivery.notice_mail import body_with_link

logger = logging.getLogger(__name__)

BATCH = 20
# Some three days of trying, which outlasts a weekend.
MAX_ATTEMPTS = 79
FIRST_PAUSE, LONGEST_PAUSE = timedelta(seconds=30), timedelta(hours=1)
# How long other workers leave a claimed batch alone.
LEASE = timedelta(minutes=10)
# And the one mail that the server is being given, for as long as all its answers may take.
HANDOVER = timedelta(minutes=30)
# A batch that has taken so long gives back the rest, so that a worker can stop.
TURN = timedelta(minutes=1)
MAY_RETRY = (Role.OPERATOR, Role.APPROVER, Role.ADMINISTRATOR)


def waiting() -> QuerySet[Mail]:
    return Mail.objects.filter(status=Status.WAITING)


def due(now: datetime) -> QuerySet[Mail]:
    return waiting().filter(retry_at__lte=now)


def troubled() -> QuerySet[Mail]:
    """Those unsent whose last try failed."""
    return Mail.objects.filter(status__in=[Status.WAITING, Status.FAILED]).exclude(failure="")


def send_batch(now: datetime) -> bool:
    """Try the next few mails over one connection, and say whether there were any."""
    batch = _claim(now)
    if not batch:
        return False
    try:
        server = get_connection(timeout=smtp.LAST_ANSWER_SECONDS)
    except ImproperlyConfigured as error:  # the folder for mail cannot be made or written to
        _note_outage(batch, error, now)
        return True
    started = time.monotonic()

    def clock() -> datetime:
        return now + timedelta(minutes=(time.monotonic() - started) // 60)

    try:
        for index, mail in enumerate(batch):
            if index and clock() - now >= TURN:
                for unsent in batch[index:]:
                    _ours(unsent).update(attempts=F("attempts") - 1, retry_at=now)
                break
            try:
                server.open()
            except (OSError, ValueError) as error:
                _note_outage(batch[index:], error, clock())
                break
            _send(mail, server, clock)
    finally:
        _hang_up(server)
    return True


@transaction.atomic
def retry(*, actor: User, mail: Mail, now: datetime) -> None:
    """Try a failed or waiting mail at once, at the address that its recipient has now."""
    require_role(actor, *MAY_RETRY)
    if not _requeue(troubled().filter(pk=mail.pk), now):
        raise Conflict(_("Only a mail whose last try failed can be tried again."))
    audit.record(actor=actor, verb="mail.retried", subject=mail, now=now, address=mail.address)


@transaction.atomic
def retry_all(*, actor: User, now: datetime) -> int:
    require_role(actor, *MAY_RETRY)
    if count := _requeue(troubled(), now):
        audit.record(actor=actor, verb="mail.retried", subject=actor, now=now, count=count)
    return count


def _requeue(mails: QuerySet[Mail], now: datetime) -> int:
    return mails.update(status=Status.WAITING, attempts=0, retry_at=now, failure="")


@transaction.atomic
def _claim(now: datetime) -> list[Mail]:
    # Fresh mail goes before mail that has been failing, and an alert before a notice's thousand.
    in_turn = due(now).alias(notice=Q(kind=Kind.NOTICE)).order_by("attempts", "notice", "pk")
    locked = in_turn.select_for_update(skip_locked=True)
    batch = Mail.objects.filter(pk__in=list(locked.values_list("pk", flat=True)[:BATCH]))
    batch.update(attempts=F("attempts") + 1, retry_at=now + LEASE, failure="")
    return list(batch.select_related("user__member", "firm").order_by("pk"))


def _ours(mail: Mail) -> QuerySet[Mail]:
    """Empty if it was dropped since, or its lease ran out and another worker has it."""
    return waiting().filter(pk=mail.pk, attempts=mail.attempts)


def _send(mail: Mail, server: BaseEmailBackend, clock: Callable[[], datetime]) -> None:
    if not (address := recipients.address_now(mail)):
        _ours(mail).update(status=Status.DROPPED)
        return
    mail.address = address
    try:
        validate_email(address)
        message = _message(mail)
        if not _ours(mail).update(retry_at=clock() + HANDOVER):
            return
        server.send_messages([message])
    except (ValidationError, ValueError, MessageError) as error:
        _note_failure(mail, error, clock(), for_good=True)
    except OSError as error:
        _hang_up(server)  # the next mail must not inherit a broken conversation
        if mail.attachment and _is_too_large(error):
            _ours(mail).update(body=body_with_link(mail), attachment=None, retry_at=clock())
        else:
            _note_failure(mail, error, clock(), for_good=_is_final(error))
    else:
        Mail.objects.filter(pk=mail.pk).update(
            status=Status.SENT, sent_at=clock(), address=address, failure=""
        )


def _message(mail: Mail) -> EmailMessage:
    host = urlsplit(settings.EXDATE_BASE_URL).hostname or ""
    headers = {
        "Message-ID": f"<{mail.token.hex}@{f'[{host}]' if ':' in host else host}>",
        "Date": format_datetime(mail.queued_at),
        "Content-Language": mail.language,
        "Auto-Submitted": "auto-generated",
    }
    message = EmailMessage(mail.subject, mail.body, to=[mail.address], headers=headers)
    if file := mail.attachment:
        message.attach(file.filename, bytes(file.content), file.media_type)
    return message


def _is_too_large(error: OSError) -> bool:
    """A server that was told the size may say so as early as the sender or the recipient."""
    answer = cause_of(error)
    return answer.startswith("552") or answer[4:].startswith(("5.3.4", "5.2.3"))


def _is_final(error: OSError) -> bool:
    """A 5xx answer about this recipient or message. One about our own login can be mended."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return all(code >= 500 for code, _text in error.recipients.values())
    refused = isinstance(error, smtplib.SMTPDataError) and error.smtp_code >= 500
    return refused or _is_too_large(error)


def _note_failure(mail: Mail, error: Exception, now: datetime, *, for_good: bool) -> None:
    logger.warning("Mail %s was not sent: %s", mail.pk, cause_of(error))
    _ours(mail).update(
        status=Status.FAILED if for_good or mail.attempts >= MAX_ATTEMPTS else Status.WAITING,
        retry_at=now + min(FIRST_PAUSE * 2 ** min(mail.attempts - 1, 10), LONGEST_PAUSE),
        address=one_line(mail.address),
        failure=cause_of(error),
    )


def _note_outage(unsent: list[Mail], error: Exception, now: datetime) -> None:
    """Put off all that is due: waiting out the time-out for each would only tie the worker up."""
    for mail in unsent:
        _note_failure(mail, error, now, for_good=False)
    due(now).update(retry_at=now + FIRST_PAUSE, failure=cause_of(error))


def cause_of(error: Exception) -> str:
    if isinstance(error, ValidationError):
        return " ".join(error.messages)
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        error = smtplib.SMTPResponseException(*next(iter(error.recipients.values())))
    if isinstance(error, smtplib.SMTPResponseException):
        said = error.smtp_error
        text = said.decode(errors="replace") if isinstance(said, bytes) else said
        return one_line(f"{error.smtp_code} {text}")[:500]
    return one_line(f"{type(error).__name__}: {error}")[:500]


def _hang_up(server: BaseEmailBackend) -> None:
    with suppress(OSError):
        server.close()
