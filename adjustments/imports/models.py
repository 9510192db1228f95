"""An import, its file, and what checking it found."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from adjustments.book.columns import DocumentField, PriceField
from adjustments.book.models import Venue
from members.models import User


class Kind(models.TextChoices):
    POSITIONS = "positions", _("Positions")
    PRICES = "prices", _("Settlement prices")
    CLASSES = "classes", _("Classes")
    # Positions that are compared with the book and never loaded.
    RECONCILIATION = "reconciliation", _("Reconciliation")


class Status(models.TextChoices):
    CHECKING = "checking", pgettext_lazy("import", "Checking")
    QUESTION = "question", pgettext_lazy("import", "Needs an answer")
    READY = "ready", pgettext_lazy("import", "Ready to load")
    LOADING = "loading", pgettext_lazy("import", "Loading")
    LOADED = "loaded", pgettext_lazy("import", "Loaded")
    UNCHANGED = "unchanged", pgettext_lazy("import", "Nothing to change")
    RECONCILED = "reconciled", pgettext_lazy("import", "Compared")
    REFUSED = "refused", pgettext_lazy("import", "Refused")
    FAILED = "failed", pgettext_lazy("import", "Failed")
    DISCARDED = "discarded", pgettext_lazy("import", "Discarded")


# A worker has something to do.
PENDING = (Status.CHECKING, Status.LOADING)
# Nothing more can happen, so the file's bytes are let go.
SETTLED = (Status.LOADED, Status.UNCHANGED, Status.RECONCILED, Status.DISCARDED)


class Import(models.Model):
    kind = models.CharField(max_length=16, choices=Kind)
    name = models.CharField(max_length=200)
    size = models.BigIntegerField()
    sha256 = models.CharField(max_length=64)
    as_of = models.DateField()
    # Positions: the file covers all of this venue. Classes: the venue of rows that name none.
    venue = models.ForeignKey(Venue, models.PROTECT, null=True, related_name="+")
    # The fields of tabular.options.Options.
    options = DocumentField(default=dict)
    # Whether to load as soon as the file passes, with no preview to confirm.
    unattended = models.BooleanField(default=False)
    # The sender's, in which causes and notes are written.
    language = models.CharField(max_length=8)
    uploaded_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    uploaded_at = models.DateTimeField()
    confirmed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    finished_at = models.DateTimeField(null=True)

    status = models.CharField(max_length=16, choices=Status, db_index=True)
    # Goes up with each verb and each result, so that stale forms and late workers are noticed.
    step = models.PositiveIntegerField(default=0)
    attempts = models.PositiveIntegerField(default=0)
    code = models.CharField(max_length=32, blank=True)
    message = models.TextField(blank=True)
    # {"option": name, "choices": [[value, label]]} while the status is QUESTION.
    question = DocumentField(default=dict)
    # See outcome.Outcome.summary.
    summary = DocumentField(default=dict)

    def get_absolute_url(self) -> str:
        return reverse("imports:detail", args=[self.pk])

    @property
    def is_pending(self) -> bool:
        return self.status in PENDING

    @property
    def is_settled(self) -> bool:
        return self.status in SETTLED


class Chunk(models.Model):
    """A compressed piece of the file. It is kept here because workers share no disk."""

    job = models.ForeignKey(Import, models.CASCADE, related_name="chunks")
    data = models.BinaryField()


class BadRow(models.Model):
    job = models.ForeignKey(Import, models.CASCADE, related_name="bad_rows")
    row = models.PositiveIntegerField()
    cause = models.TextField()


class Line(models.Model):
    """A place where the file differs from the book, or a series whose longs and shorts differ."""

    job = models.ForeignKey(Import, models.CASCADE, related_name="lines")
    is_imbalance = models.BooleanField()
    symbol = models.CharField(max_length=32)
    version = models.PositiveSmallIntegerField()
    expiry = models.DateField()
    strike = PriceField(null=True)
    right = models.CharField(max_length=1)
    member = models.CharField(max_length=32)
    account = models.CharField(max_length=64)
    book_long = models.BigIntegerField(null=True)
    book_short = models.BigIntegerField(null=True)
    file_long = models.BigIntegerField(null=True)
    file_short = models.BigIntegerField(null=True)
    book_price = PriceField(null=True)
    file_price = PriceField(null=True)
