"""The journal of securities' names and ends. It is append-only."""

from django.db import models

from adjustments.book.columns import DocumentField
from adjustments.book.models.journal import Posting
from adjustments.book.models.listings import Security


class NameChange(models.Model):
    """``before`` and ``after`` hold only the columns that the posting changed."""

    posting = models.ForeignKey(Posting, models.PROTECT, related_name="name_changes")
    security = models.ForeignKey(Security, models.PROTECT, related_name="name_changes")
    before = DocumentField()
    after = DocumentField()
