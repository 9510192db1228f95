"""What the installation records about its own running."""

from contextlib import suppress

from django.db import DatabaseError, models, transaction
from django.utils import timezone


class LastSweep(models.Model):
    """One row: when a worker last finished a sweep, and which areas' sweeps failed in it."""

    finished_at = models.DateTimeField()
    failed = models.JSONField(default=list)


class LaneSweep(models.Model):
    """The same for each lane of the workers."""

    lane = models.CharField(max_length=16, primary_key=True)
    finished_at = models.DateTimeField()
    failed = models.JSONField(default=list)


class Chore(models.Model):
    """The last time that somebody did one of the things that an installation needs done."""

    BACKUP, RESTORE, VERIFY, TEST_MAIL = "backup", "restore", "verify", "test_mail"

    name = models.CharField(max_length=16, primary_key=True)
    at = models.DateTimeField()
    succeeded = models.BooleanField()
    detail = models.TextField(blank=True)

    @classmethod
    def note(cls, name: str, *, succeeded: bool, detail: str = "") -> None:
        """The chore stands even where this cannot be written: on a replica, or before migrate."""
        with suppress(DatabaseError), transaction.atomic():
            cls(name=name, at=timezone.now(), succeeded=succeeded, detail=detail).save()
