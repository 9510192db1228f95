"""Audits what Django's own commands do to logins."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db.models.signals import post_save
from django.utils import timezone

from members import audit
from members.models import User


@contextmanager
def saved_logins_audited(verb: str) -> Iterator[None]:
    """Not in one transaction with the command, which waits for somebody to type."""

    def record(instance: User, created: bool, **_kwargs: Any) -> None:
        if not created:
            instance.end_access()
        audit.record(actor=None, verb=verb, subject=instance, now=timezone.now())

    post_save.connect(record, sender=User)
    try:
        yield
    finally:
        post_save.disconnect(record, sender=User)
