"""Notices, their published files, and each venue's letterhead."""

from django.db import models
from django.urls import reverse
from django.utils.translation import get_language, pgettext_lazy

from adjustments.book.columns import DocumentField
from adjustments.book.models import ContractClass, Venue
from adjustments.workflow import seals
from adjustments.workflow.models import Action, Application, Decision, Restatement
from adjustments.workflow.report_types import Report


class Stage(models.TextChoices):
    PRELIMINARY = "preliminary", pgettext_lazy("notice stage", "Preliminary")
    UPDATE = "update", pgettext_lazy("notice stage", "Update")
    FINAL = "final", pgettext_lazy("notice stage", "Final")
    FOLLOW_UP = "follow_up", pgettext_lazy("notice stage", "Follow-up")
    CANCELLATION = "cancellation", pgettext_lazy("notice stage", "Cancellation")
    REVERSAL = "reversal", pgettext_lazy("notice stage", "Reversal")
    CORRECTION = "correction", pgettext_lazy("notice stage", "Correction")


class Format(models.TextChoices):
    PDF = "pdf", "PDF"
    HTML = "html", "HTML"
    CSV = "csv", "CSV"
    XLSX = "xlsx", "XLSX"
    JSON = "json", "JSON"
    XML = "xml", "ISO 20022"


MEDIA_TYPES = {
    "pdf": "application/pdf",
    "html": "text/html; charset=utf-8",
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
    "xml": "application/xml",
}


class NoticeQuerySet(models.QuerySet["Notice"]):
    def published(self) -> "NoticeQuerySet":
        return self.filter(published_at__isnull=False)

    def pending(self) -> "NoticeQuerySet":
        return self.filter(published_at__isnull=True)

    def light(self) -> "NoticeQuerySet":
        """Without the big columns, for lists."""
        return self.defer("content", "letterhead")


class Notice(models.Model):
    """Numbered when it is queued, and frozen by the database once it is published."""

    action = models.ForeignKey(Action, models.PROTECT, related_name="notices")
    venue = models.ForeignKey(Venue, models.PROTECT, related_name="notices")
    year = models.PositiveSmallIntegerField()
    sequence = models.PositiveIntegerField()
    number = models.CharField(max_length=32, db_index=True)
    stage = models.CharField(max_length=16, choices=Stage)
    # The day of issue, at the venue.
    date = models.DateField(db_index=True)
    effective_date = models.DateField(null=True)
    # The notice before it on the same action and venue, and the parent action's last.
    previous = models.OneToOneField("self", models.PROTECT, null=True, related_name="next")
    parent = models.ForeignKey("self", models.PROTECT, null=True, related_name="children")

    sign_off = models.ForeignKey(Decision, models.PROTECT, related_name="notices")
    # Set when it reports tables that moved between sign-off and application.
    application = models.ForeignKey(Application, models.PROTECT, null=True, related_name="notices")
    # Set too when they moved again, on a corrected close.
    restatement = models.ForeignKey(Restatement, models.PROTECT, null=True, related_name="notices")
    classes = models.ManyToManyField(ContractClass, related_name="notices")
    # Old and new symbols, ISINs and CUSIPs, with a space on each side of each: " HOU HOU2 ".
    symbols = models.TextField()
    # By language, in the rulebook's order.
    titles = DocumentField()
    # The venue's wording as it stood at sign-off; see notices.letterheads.
    letterhead = DocumentField()
    # By language; see notices.content. Empty until published.
    content = DocumentField(default=dict)

    queued_at = models.DateTimeField()
    published_at = models.DateTimeField(null=True, db_index=True)
    attempts = models.PositiveIntegerField(default=0)
    retry_at = models.DateTimeField(null=True)
    failure = models.TextField(blank=True)

    objects = NoticeQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["venue", "year", "sequence"], name="one_notice_a_number"
            )
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("portal:notice", args=[self.pk])

    @property
    def is_published(self) -> bool:
        return self.published_at is not None

    @property
    def languages(self) -> list[str]:
        return list(self.titles)

    def language_for(self, wanted: str | None = None) -> str:
        """The wanted language, or the reader's, if the notice has it, and otherwise its first."""
        code = (wanted or get_language() or "")[:2]
        return code if code in self.titles else self.languages[0]

    @property
    def title(self) -> str:
        return self.titles[self.language_for()]

    @property
    def report(self) -> Report:
        """The whole action's report, which has a part for each venue."""
        return (self.restatement or self.application or self.sign_off).report

    @property
    def seal(self) -> str:
        """The hash of what its page shows, which its audit entry carries for ``verify``."""
        return seals.hash_of(self.action_id, self.number, self.stage, self.titles, self.content)


class NoticeFile(models.Model):
    """The published bytes of a notice in one language and format. Append-only."""

    notice = models.ForeignKey(Notice, models.PROTECT, related_name="files")
    language = models.CharField(max_length=8)
    format = models.CharField(max_length=8, choices=Format)
    content = models.BinaryField()
    size = models.PositiveIntegerField()
    sha256 = models.CharField(max_length=64)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["notice", "language", "format"], name="one_file_a_language_and_format"
            )
        ]

    @property
    def filename(self) -> str:
        return f"{self.notice.number}.{self.language}.{self.format}"

    @property
    def media_type(self) -> str:
        return MEDIA_TYPES[self.format]


class NumberRun(models.Model):
    """The last number that a venue gave out in a year. Its row is the lock."""

    venue = models.ForeignKey(Venue, models.PROTECT, related_name="+")
    year = models.PositiveSmallIntegerField()
    last = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["venue", "year"], name="one_run_a_year")]


class Logo(models.Model):
    """Append-only, so that a queued notice keeps the logo that it was signed off with."""

    sha256 = models.CharField(max_length=64, primary_key=True)
    format = models.CharField(max_length=4)
    content = models.BinaryField()


class Letterhead(models.Model):
    """What a venue has put in place of the default wording."""

    venue = models.OneToOneField(Venue, models.CASCADE, related_name="letterhead")
    logo = models.ForeignKey(Logo, models.PROTECT, null=True, related_name="+")
    # {language: {key: text}}, with the keys of notices.paragraphs.
    texts = DocumentField(default=dict)
    # Goes up with each save, so that a stale form is noticed.
    edit = models.PositiveIntegerField(default=0)
