"""The answers that are kept so that a write can be repeated safely."""

from datetime import timedelta

from django.db import models

from members.models import User

KEY_LIFE = timedelta(days=7)


class IdempotencyKey(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="+", db_index=False)
    key = models.CharField(max_length=255)
    # A hash of the request, whose content is not kept.
    fingerprint = models.CharField(max_length=64)
    created_at = models.DateTimeField(db_index=True)
    # None until the first request has its answer.
    status = models.PositiveSmallIntegerField(null=True)
    reply = models.BinaryField(default=b"")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_answer_a_key")]
