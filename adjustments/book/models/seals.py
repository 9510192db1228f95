"""What the book should hold, kept apart from it so that a direct edit shows."""

from django.db import models

from adjustments.book.columns import DocumentField
from members.models import Member


class Seal(models.Model):
    """One class as its verbs left it; see book.seals. It has no key, so it outlives the class."""

    class_id = models.BigIntegerField(primary_key=True)
    # The class's row, as text by column. A migration sets it to null to have the class sealed.
    columns = DocumentField(null=True)
    series = models.BigIntegerField(default=0)
    positions = models.BigIntegerField(default=0)


class AccountRecord(models.Model):
    """An account as it was opened, which a trigger copies. Append-only."""

    id = models.BigIntegerField(primary_key=True)
    member = models.ForeignKey(Member, models.DO_NOTHING, related_name="+", db_constraint=False)
    code = models.CharField(max_length=64)


class SeriesRecord(models.Model):
    """What no adjustment changes in a series, which a trigger copies. Append-only."""

    id = models.BigIntegerField(primary_key=True)
    right = models.CharField(max_length=1, blank=True)


class PostingSeal(models.Model):
    """A hash of one posting's journal, which the sweep takes. Append-only."""

    posting_id = models.BigIntegerField(primary_key=True)
    digest = models.CharField(max_length=64)
