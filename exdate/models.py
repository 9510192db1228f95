"""What the installation records about its own running."""

from django.db import models


class LastSweep(models.Model):
    """One row: when a worker last finished a sweep, and which areas' sweeps failed in it."""

    finished_at = models.DateTimeField()
    failed = models.JSONField(default=list)
