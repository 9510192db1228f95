"""Files received, the messages in them, and what became of each."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from adjustments.book.columns import DocumentField
from adjustments.book.models import Security
from adjustments.wording import say
from adjustments.workflow.models import Action, Status
from members.models import User


class Outcome(models.TextChoices):
    DRAFTED = "drafted", _("Draft created")
    AGREES = "agrees", _("Changes nothing")
    REPLACES = "replaces", _("Proposes new terms")
    DISAGREES = "disagrees", _("Sources disagree")
    CANCELS = "cancels", _("Asks to cancel")
    TERMS_MISSING = "terms_missing", _("Terms missing")
    TO_JUDGE = "to_judge", _("Needs a decision")
    UNREADABLE = "unreadable", _("Cannot be read")
    NO_CONTRACTS = "no_contracts", _("No contracts")
    NO_ADJUSTMENT = "no_adjustment", _("Adjusts nothing")
    SUPERSEDED = "superseded", _("Superseded")
    ACCEPTED = "accepted", _("Accepted")
    SET_ASIDE = "set_aside", _("Set aside")


# Each of these holds its action back until an operator answers.
QUESTIONS = (Outcome.REPLACES, Outcome.DISAGREES, Outcome.CANCELS)
# So does this one, where it has an action: it says something that no term holds.
HOLDING = (*QUESTIONS, Outcome.TO_JUDGE)
OPEN = (*HOLDING, Outcome.TERMS_MISSING, Outcome.UNREADABLE)
# A question about an action in one of these states has answered itself.
MOOT = (Status.CANCELLED, Status.REVERSED)


class Turn(models.Model):
    """One row, locked so that two messages about one event cannot each start a draft."""


class Delivery(models.Model):
    """A file exactly as it came. Append-only."""

    filename = models.CharField(max_length=200)
    content = models.BinaryField()
    sha256 = models.CharField(max_length=64, unique=True)
    received_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    received_at = models.DateTimeField()


class Announcement(models.Model):
    delivery = models.ForeignKey(Delivery, models.PROTECT, related_name="announcements")
    received_at = models.DateTimeField()
    # Equal for a repeat of the message, in whatever file.
    digest = models.CharField(max_length=64, unique=True)
    text = models.TextField()
    first_line = models.PositiveIntegerField()

    standard = models.CharField(max_length=16, blank=True)
    function = models.CharField(max_length=16, blank=True)
    code = models.CharField(max_length=40, blank=True)
    sender = models.CharField(max_length=35, blank=True)
    # The underlying's ISIN, or the best identifier that the message has.
    identifier = models.CharField(max_length=35, blank=True, db_index=True)
    name = models.CharField(max_length=140, blank=True)
    event_reference = models.CharField(max_length=35, blank=True, db_index=True)
    official_reference = models.CharField(max_length=35, blank=True)
    message_reference = models.CharField(max_length=35, blank=True)
    previous_reference = models.CharField(max_length=35, blank=True)
    effective_date = models.DateField(null=True)
    # What `read_announcement` prints, with its notes as stored texts; see receiving.py.
    reading = DocumentField(default=dict)

    security = models.ForeignKey(Security, models.PROTECT, null=True, related_name="announcements")
    action = models.ForeignKey(Action, models.PROTECT, null=True, related_name="announcements")
    # The reading in the book's symbols and currency, in the form of a revision's terms.
    terms = DocumentField(default=dict)
    missing = DocumentField(default=list)
    outcome = models.CharField(max_length=16, choices=Outcome, db_index=True)
    grounds = DocumentField(null=True)
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    decided_at = models.DateTimeField(null=True)
    remark = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        subject = self.security.symbol if self.security else self.identifier or self.name
        return " ".join(filter(None, (self.reference, self.code, subject)))

    def get_absolute_url(self) -> str:
        return reverse("inbox:detail", args=[self.pk])

    @property
    def reference(self) -> str:
        return f"MSG-{self.pk:05}"

    @property
    def reason(self) -> str:
        """Why it has its outcome, in the reader's language."""
        return say(self.grounds) if self.grounds else ""

    @property
    def is_open(self) -> bool:
        return self.outcome in OPEN and not (self.action and self.action.status in MOOT)

    @property
    def can_start_draft(self) -> bool:
        waiting = (Outcome.TERMS_MISSING, Outcome.NO_CONTRACTS, Outcome.SET_ASIDE)
        return self.outcome in waiting and not self.action_id and bool(self.reading.get("event"))

    @property
    def hold_code(self) -> str:
        return f"announcement:{self.pk}"

    @property
    def tone(self) -> str:
        if self.is_open:
            return "bad" if self.outcome in (Outcome.UNREADABLE, Outcome.DISAGREES) else "warn"
        return "ok" if self.outcome in (Outcome.DRAFTED, Outcome.ACCEPTED) else ""
