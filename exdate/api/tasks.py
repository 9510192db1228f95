"""Forgets idempotency keys that have expired."""

from celery import shared_task
from django.utils import timezone

from exdate.api.models import KEY_LIFE, IdempotencyKey


@shared_task(name="api.sweep")
def sweep() -> None:
    expired = IdempotencyKey.objects.filter(created_at__lte=timezone.now() - KEY_LIFE)
    # Looking first spares SQLite's one writer a turn on nearly every sweep.
    if expired.exists():
        expired.delete()
