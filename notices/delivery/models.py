"""The outbox."""

import uuid

from django.db import models
from django.utils.translation import pgettext_lazy

from members.models import Member, User
from notices.models import Notice, NoticeFile


class Kind(models.TextChoices):
    NOTICE = "notice", pgettext_lazy("mail", "Notice")
    AWAITING = "awaiting", pgettext_lazy("mail", "Awaiting sign-off")
    LATE = "late", pgettext_lazy("mail", "Late file")
    BOOK_AHEAD = "book_ahead", pgettext_lazy("mail", "Book has moved on")
    HELD_BACK = "held_back", pgettext_lazy("mail", "Held back")
    FAILED = "failed", pgettext_lazy("mail", "Failed action")
    HELD = "held", pgettext_lazy("mail", "Held class")
    TO_RESTATE = "to_restate", pgettext_lazy("mail", "Corrected close")
    NOTICE_TROUBLE = "notice_trouble", pgettext_lazy("mail", "Trouble with a notice")


class Status(models.TextChoices):
    WAITING = "waiting", pgettext_lazy("mail", "Waiting")
    SENT = "sent", pgettext_lazy("mail", "Sent")
    FAILED = "failed", pgettext_lazy("mail", "Failed")
    DROPPED = "dropped", pgettext_lazy("mail", "No longer needed")


class Mail(models.Model):
    """One message to one person, or to one firm's mailbox."""

    # Names the occasion and the recipient, so that deriving it twice queues it once.
    key = models.CharField(max_length=120, unique=True)
    # The left half of its Message-ID, by which a receiver can tell a repeat.
    token = models.UUIDField(default=uuid.uuid4)
    kind = models.CharField(max_length=16, choices=Kind)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    firm = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+", db_index=False)
    # Where it last went. Each try reads the recipient's address afresh.
    address = models.CharField(max_length=254)
    language = models.CharField(max_length=8)
    subject = models.TextField()
    body = models.TextField()
    attachment = models.ForeignKey(
        NoticeFile, models.PROTECT, null=True, related_name="+", db_index=False
    )
    queued_at = models.DateTimeField()

    status = models.CharField(max_length=8, choices=Status, default=Status.WAITING)
    attempts = models.PositiveIntegerField(default=0)
    retry_at = models.DateTimeField()
    sent_at = models.DateTimeField(null=True)
    failure = models.TextField(blank=True)

    class Meta:
        indexes = [models.Index(fields=["status", "retry_at"])]


class Mailing(models.Model):
    """Says that a notice's mail is queued, so that a later user is not sent every old notice."""

    notice = models.OneToOneField(Notice, models.CASCADE, primary_key=True, related_name="mailing")
