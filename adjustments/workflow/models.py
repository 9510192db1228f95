"""Actions, their revisions, and what was decided about them."""

from typing import Any, TypeAlias

from django.db import models
from django.utils.translation import gettext_lazy as _

from adjustments.book.columns import DocumentField
from adjustments.book.models import ContractClass, Posting, Security, Venue
from adjustments.wording import say
from adjustments.workflow.report_types import Report
from members.models import User

# Null only in a draft, and in a decision that is no sign-off.
ReportColumn: TypeAlias = "models.Field[Report, Report]"


class Kind(models.TextChoices):
    SPLIT = "split", _("Split or consolidation")
    STOCK_DIVIDEND = "stock_dividend", _("Stock dividend or bonus issue")
    CASH_DISTRIBUTION = "cash_distribution", _("Special cash distribution")
    RIGHTS = "rights", _("Rights issue")
    SPIN_OFF = "spin_off", _("Spin-off")
    MERGER = "merger", _("Merger or arrangement")
    RENAME = "rename", _("Change of symbol")
    SHARES_CANCELLED = "shares_cancelled", _("Cancellation of the shares")
    LOT_CHANGE = "lot_change", _("Change of board lot")
    CASH_IN_LIEU = "cash_in_lieu", _("Cash in lieu of fractions")
    RIGHTS_EXPIRY = "rights_expiry", _("Expiry of rights")
    FINAL_CASH = "final_cash", _("Final amount of estimated cash")
    INFORMATION = "information", _("Information")
    NEW_IDENTIFIERS = "new_identifiers", _("New name or identifiers")
    CORRECTION = "correction", _("Correction")
    AMENDMENT = "amendment", _("Amendment")
    REVERSAL = "reversal", _("Reversal")


class Status(models.TextChoices):
    DRAFT = "draft", _("Draft")
    AWAITING = "awaiting", _("Awaiting sign-off")
    RETURNED = "returned", _("Returned")
    PRELIMINARY = "preliminary", _("Waiting for a price or a date")
    APPROVED = "approved", _("Approved")
    FAILED = "failed", _("Failed")
    APPLIED = "applied", _("Applied")
    CANCELLED = "cancelled", _("Cancelled")
    REVERSED = "reversed", _("Reversed")


CLOSED = (Status.APPLIED, Status.CANCELLED, Status.REVERSED)
APPLIABLE = (Status.APPROVED, Status.FAILED)


class Action(models.Model):
    security = models.ForeignKey(Security, models.PROTECT, related_name="actions")
    kind = models.CharField(max_length=24, choices=Kind)
    # The action that this one follows up, corrects or reverses; its kind says which.
    parent = models.ForeignKey("self", models.PROTECT, null=True, related_name="children")
    status = models.CharField(max_length=16, choices=Status, default=Status.DRAFT, db_index=True)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField()
    # Where terms came from when they were read from a message, by their dotted path.
    sources = DocumentField(default=dict, blank=True)

    draft = models.OneToOneField("Revision", models.SET_NULL, null=True, related_name="+")
    pending = models.OneToOneField("Revision", models.PROTECT, null=True, related_name="+")
    sign_off = models.OneToOneField("Decision", models.PROTECT, null=True, related_name="+")

    # Copied from the revision in charge, so that the desk and the sweep need not plan.
    effective_date = models.DateField(null=True, db_index=True)
    due_at = models.DateTimeField(null=True)
    deadline_at = models.DateTimeField(null=True)
    venue = models.ForeignKey(Venue, models.PROTECT, null=True, related_name="+")
    classes = models.ManyToManyField(ContractClass, related_name="actions")

    # Why it is due and not applied: a list of {"code", "text"}, kept by the worker.
    waiting = DocumentField(default=list, blank=True)
    attempts = models.PositiveIntegerField(default=0)
    retry_at = models.DateTimeField(null=True)
    failure = models.TextField(blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.reference} {self.security.symbol}"

    @property
    def reference(self) -> str:
        return f"CA-{self.pk:05}"

    @property
    def is_closed(self) -> bool:
        return self.status in CLOSED

    @property
    def latest_revision(self) -> "Revision":
        return self.revisions.latest("number")

    @property
    def current_revision(self) -> "Revision":
        """The one to show: that awaiting sign-off, the draft, that signed off, or the last."""
        signed = self.sign_off.revision if self.sign_off else None
        return self.pending or self.draft or signed or self.latest_revision


class Revision(models.Model):
    """One statement of an action's terms. The database freezes it once it is submitted."""

    action = models.ForeignKey(Action, models.PROTECT, related_name="revisions")
    number = models.PositiveIntegerField()
    cancels = models.BooleanField(default=False)
    terms = DocumentField()
    # Ids of all who had a hand in it. None of them can sign it off.
    author_ids = DocumentField(default=list)
    # Goes up with each save of any of the action's revisions, so that a stale form is noticed.
    edit = models.PositiveIntegerField(default=1)
    saved_at = models.DateTimeField()
    submitted_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    submitted_at = models.DateTimeField(null=True)
    # The plan as it stood at submission; see workflow.reports.
    report: ReportColumn = DocumentField(null=True)  # type: ignore[assignment]

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["action", "number"], name="one_revision_a_number")
        ]


class Decision(models.Model):
    """What became of a submitted revision. Append-only."""

    class Verdict(models.TextChoices):
        APPROVED = "approved", _("Signed off")
        RETURNED = "returned", _("Returned")
        WITHDRAWN = "withdrawn", _("Withdrawn")
        SENT_BACK = "sent_back", _("Sent back for a new sign-off")

    revision = models.ForeignKey(Revision, models.PROTECT, related_name="decisions")
    verdict = models.CharField(max_length=12, choices=Verdict)
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField()
    # A stored text when the worker sent it back, and otherwise a person's words, as {"said": …}.
    grounds = DocumentField(null=True)
    digest = models.CharField(max_length=64, blank=True)
    acknowledged = DocumentField(default=list)
    report: ReportColumn = DocumentField(null=True)  # type: ignore[assignment]

    class Meta:
        ordering = ["pk"]

    @property
    def reason(self) -> str:
        grounds: dict[str, Any] = self.grounds or {"said": ""}
        return grounds["said"] if "said" in grounds else say(grounds)


class Application(models.Model):
    """The fact that an action was applied. Its unique key forbids a second. Append-only."""

    action = models.OneToOneField(Action, models.PROTECT, related_name="application")
    sign_off = models.OneToOneField(Decision, models.PROTECT, related_name="+")
    # None where the book came in already adjusted.
    posting = models.OneToOneField(Posting, models.PROTECT, null=True, related_name="application")
    applied_at = models.DateTimeField()
    report: ReportColumn = DocumentField()

    @property
    def standing_report(self) -> Report:
        """What was applied, with the tables of its latest restatement."""
        return self.restatements.values_list("report", flat=True).last() or self.report


class Restatement(models.Model):
    """An applied action's signed terms, applied again to a corrected close. Append-only."""

    application = models.ForeignKey(Application, models.PROTECT, related_name="restatements")
    posting = models.OneToOneField(Posting, models.PROTECT, related_name="restatement")
    job = models.ForeignKey("imports.Import", models.PROTECT, related_name="restatements")
    # None unless it needed a sign-off: for a new warning, or once its night was handed over.
    signed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField()
    report: ReportColumn = DocumentField()
    # False if the file only brought prices that the action did not use, or series that nobody held.
    changes_statements = models.BooleanField(default=True)

    class Meta:
        ordering = ["pk"]


class SymbolReservation(models.Model):
    """A new symbol, held from sign-off until the action is applied or cancelled."""

    symbol = models.CharField(max_length=32, unique=True)
    action = models.ForeignKey(Action, models.CASCADE, related_name="reservations")
    # None for a class that an earlier action has yet to list.
    contract_class = models.ForeignKey(ContractClass, models.PROTECT, null=True, related_name="+")
    for_standard_class = models.BooleanField(default=False)


class Deferral(models.Model):
    """A class that an applied action passed by, because a fraction in it waited for its price."""

    action = models.ForeignKey(Action, models.PROTECT, related_name="deferrals")
    contract_class = models.ForeignKey(ContractClass, models.PROTECT, related_name="deferrals")
    # The action that gives it the event, which is entered once the fraction is fixed.
    taken_by = models.ForeignKey(Action, models.PROTECT, null=True, related_name="takes")


class Hold(models.Model):
    """Something to settle before the action can be submitted, such as sources that disagree."""

    action = models.ForeignKey(Action, models.CASCADE, related_name="holds")
    code = models.CharField(max_length=64)
    text = DocumentField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["action", "code"], name="one_hold_a_code")]


class Attachment(models.Model):
    """An issuer's document or an announcement. Append-only."""

    action = models.ForeignKey(Action, models.PROTECT, related_name="attachments")
    filename = models.CharField(max_length=200)
    content = models.BinaryField()
    size = models.PositiveIntegerField()
    sha256 = models.CharField(max_length=64)
    added_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    added_at = models.DateTimeField()


class Comment(models.Model):
    """Append-only."""

    action = models.ForeignKey(Action, models.PROTECT, related_name="comments")
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField()
    text = models.TextField()


class OutsideFigure(models.Model):
    """A figure that another party published, to hold against ours; see workflow.figures."""

    action = models.ForeignKey(Action, models.CASCADE, related_name="outside_figures")
    key = models.CharField(max_length=120)
    source = models.CharField(max_length=200)
    # As it was printed: its decimals say how finely to compare.
    value = models.CharField(max_length=80)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["action", "key", "source"], name="one_figure_a_source")
        ]


class HandOver(models.Model):
    """The fact that the clearing system was given a night's adjustments. Append-only."""

    venue = models.ForeignKey(Venue, models.PROTECT, related_name="hand_overs", db_index=False)
    # The business day of the close.
    day = models.DateField()
    number = models.PositiveIntegerField()
    # The ids of the night's postings, in order, each in the version that then stood.
    postings = DocumentField()
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["venue", "day", "number"], name="one_hand_over_a_number"
            )
        ]
