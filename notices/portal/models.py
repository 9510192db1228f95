"""Which firms each notice and adjustment concerns, and who has acknowledged what."""

from django.db import models

from adjustments.workflow.models import Application
from members.models import Member, User
from notices.models import Notice


class Survey(models.Model):
    """Says that a notice's affected firms are recorded, and from what state of the book."""

    notice = models.OneToOneField(Notice, models.CASCADE, primary_key=True, related_name="survey")
    basis = models.CharField(max_length=64, blank=True)
    # True once the action is closed, after which the answer cannot change.
    final = models.BooleanField(default=False, db_index=True)
    # What the notice calls the securities that it tells of, for searches.
    names = models.TextField(blank=True, default="")


class AffectedFirm(models.Model):
    notice = models.ForeignKey(Notice, models.CASCADE, related_name="affected", db_index=False)
    member = models.ForeignKey(Member, models.CASCADE, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["notice", "member"], name="affected_once")]


class StatementIndex(models.Model):
    """The firms that have rows in an application's journal, so that no list need scan it."""

    application = models.OneToOneField(
        Application, models.CASCADE, primary_key=True, related_name="statement_index"
    )
    firms = models.ManyToManyField(Member, related_name="+")
    # What the security was called on the day.
    security_name = models.CharField(max_length=200, blank=True, default="")


class Acknowledgement(models.Model):
    """A firm has seen a notice. Its first user to say so speaks for it. Append-only."""

    notice = models.ForeignKey(
        Notice, models.PROTECT, related_name="acknowledgements", db_index=False
    )
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["notice", "member"], name="one_acknowledgement_a_firm")
        ]


class FeedKey(models.Model):
    """The hash of the secret in a user's feed address. It opens the feed and nothing else."""

    user = models.OneToOneField(User, models.CASCADE, related_name="feed_key")
    digest = models.CharField(max_length=64, unique=True)
    # The user's session epoch: whatever ends their sessions ends this key.
    epoch = models.PositiveIntegerField()
    expires_at = models.DateTimeField()
