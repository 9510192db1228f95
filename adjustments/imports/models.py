"""An import, its file, and what checking it found."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from adjustments.book.columns import DocumentField, PriceField
from adjustments.book.models import ContractClass, Posting, Venue
from adjustments.engine.text import Text
from adjustments.formats.tables import saved_layouts
from adjustments.wording import say
from members.models import User
from members.roles import Role

IMPORTERS = (Role.OPERATOR, Role.ADMINISTRATOR)


class Kind(models.TextChoices):
    POSITIONS = "positions", _("Positions")
    PRICES = "prices", _("Settlement prices")
    CLASSES = "classes", _("Classes")
    MEMBERS = "members", _("Clearing members")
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
    TAKEN_BACK = "taken_back", pgettext_lazy("import", "Taken back")


# A worker has something to do.
PENDING = (Status.CHECKING, Status.LOADING)
# There is nothing left to discard.
SETTLED = (Status.LOADED, Status.UNCHANGED, Status.RECONCILED, Status.DISCARDED, Status.TAKEN_BACK)


class Import(models.Model):
    kind = models.CharField(max_length=16, choices=Kind)
    name = models.CharField(max_length=200)
    size = models.BigIntegerField()
    sha256 = models.CharField(max_length=64)
    as_of = models.DateField()
    # Positions: the file covers all of this venue. Classes: the venue of rows that name none.
    venue = models.ForeignKey(Venue, models.PROTECT, null=True, related_name="+")
    # The fields of formats.tables.options.Options.
    options = DocumentField(default=dict)
    # Whether to load as soon as the file passes, with no preview to confirm.
    unattended = models.BooleanField(default=False)
    # The sender's, in which causes and notes are written.
    language = models.CharField(max_length=8)
    uploaded_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    uploaded_at = models.DateTimeField()
    confirmed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    # When it was last asked to load, which says whether its day had closed.
    asked_at = models.DateTimeField(null=True)
    # Only a look: whatever it finds, no close is recorded.
    dry_run = models.BooleanField(default=False)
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


class Layout(models.Model):
    """A saved layout. See formats.tables.saved_layouts for its definition."""

    name = models.CharField(max_length=60)
    # The name in one letter case, which SQLite could not compare beyond ASCII.
    key = models.CharField(max_length=180, unique=True)
    kind = models.CharField(max_length=16, choices=Kind)
    definition = DocumentField()
    saved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    saved_at = models.DateTimeField()

    class Meta:
        ordering = ["key"]

    @property
    def layout(self) -> saved_layouts.SavedLayout:
        return saved_layouts.from_json({"name": self.name, "kind": self.kind, **self.definition})


class Close(models.Model):
    """What became of one file's rows for one class: its positions or its prices for one day."""

    class State(models.TextChoices):
        LOADED = "loaded", pgettext_lazy("close", "Loaded")
        HELD = "held", pgettext_lazy("close", "Held")
        KEPT = "kept", pgettext_lazy("close", "Kept for later")
        TO_RESTATE = "to_restate", pgettext_lazy("close", "Awaiting sign-off")
        RESTATED = "restated", pgettext_lazy("close", "Restated")
        PASSED_OVER = "passed_over", pgettext_lazy("close", "Passed over")
        SET_ASIDE = "set_aside", pgettext_lazy("close", "Set aside")

    job = models.ForeignKey(Import, models.CASCADE, related_name="closes")
    contract_class = models.ForeignKey(
        ContractClass, models.PROTECT, related_name="closes", db_index=False
    )
    kind = models.CharField(max_length=16, choices=Kind)
    day = models.DateField(db_index=True)
    # What the class was called on that day, and the symbols under which the file has its rows.
    label = models.CharField(max_length=80)
    symbols = DocumentField(default=list)
    state = models.CharField(max_length=16, choices=State)
    # For anything but a plain load: a code for programs, and a stored text.
    code = models.CharField(max_length=32, blank=True)
    why = DocumentField(null=True)
    # It came before its day's close, so no action applies on it.
    provisional = models.BooleanField(default=False)
    # A later file for its day has taken its place.
    superseded = models.BooleanField(default=False)
    # Positions only: the file's totals, and how many series have longs that differ from shorts.
    long = models.BigIntegerField(null=True)
    short = models.BigIntegerField(null=True)
    unbalanced = models.PositiveIntegerField(default=0)
    # The adjustment that it was judged against. For the first close after one, ``agreed`` says
    # whether the file was like the book that the adjustment left.
    posting = models.ForeignKey(Posting, models.PROTECT, null=True, related_name="closes")
    agreed = models.BooleanField(null=True)

    # While it is open: what it was judged on. Once that moves, its file is read again.
    basis = models.CharField(max_length=64, blank=True)
    # Staff have asked for it in spite of a hold, or of a later file for its day.
    overruled = models.BooleanField(default=False)
    overruled_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    # Who signed off the restatement that ``why`` describes.
    signed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    # Once it is written to the book: its turn among its class's loads, the class's date before
    # it, and the class's last posting then. Taking it back needs them.
    turn = models.PositiveIntegerField(null=True)
    day_before = models.DateField(null=True)
    after_posting = models.BigIntegerField(default=0)

    # Not stored: ``why`` as it was signed off, while the file is being read again.
    signed_for = None

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["job", "contract_class"], name="one_close_a_class")
        ]
        indexes = [
            models.Index(fields=["contract_class", "day"], name="closes_by_class"),
            models.Index(
                fields=["day"], name="provisional_closes", condition=models.Q(provisional=True)
            ),
            models.Index(
                fields=["job"],
                name="open_closes",
                condition=models.Q(state__in=["held", "kept", "to_restate"]),
            ),
        ]

    @property
    def reason(self) -> str:
        return say(self.why) if self.why else ""

    def becomes(self, state: str, code: str = "", why: Text | None = None) -> None:
        self.state, self.code, self.why = state, code, why and why.to_json()


# Not yet in the book, and not given up.
OPEN = (Close.State.HELD, Close.State.KEPT, Close.State.TO_RESTATE)
# The class's close for that day, unless it is superseded.
TAKEN = (Close.State.LOADED, Close.State.RESTATED)


class FormerPosition(models.Model):
    """What a load replaced, for as long as it can be taken back. Plain ids: SQL writes millions."""

    pk = models.CompositePrimaryKey("close", "series", "account")
    close = models.BigIntegerField()
    series = models.BigIntegerField()
    account = models.BigIntegerField()
    long = models.BigIntegerField()
    short = models.BigIntegerField()


class FormerSeries(models.Model):
    """A series that a load listed, or whose price it replaced."""

    pk = models.CompositePrimaryKey("close", "series")
    close = models.BigIntegerField()
    series = models.BigIntegerField()
    listed = models.BooleanField()
    price = PriceField(null=True)
    price_date = models.DateField(null=True)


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
