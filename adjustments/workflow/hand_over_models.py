"""The record of hand-overs."""

from django.db import models

from adjustments.book.columns import DocumentField
from adjustments.book.models import Venue
from members.models import User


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
