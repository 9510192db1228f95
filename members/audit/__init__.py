"""The hash-chained audit trail."""

import hashlib
import json
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

from django.db import transaction
from django.db.models import Model, QuerySet

from members.models import AuditEntry, AuditHead, User


def subject_of(instance: Model) -> str:
    """How the trail names an object, such as ``action:12``."""
    return f"{instance._meta.model_name}:{instance.pk}"


def entries_about(instance: Model) -> QuerySet[AuditEntry]:
    return AuditEntry.objects.filter(subject=subject_of(instance))


def record(
    *, actor: User | None, verb: str, subject: Model, now: datetime, **details: Any
) -> AuditEntry:
    """Append an entry; ``actor`` is None for a worker or a command.

    The chain stays locked until the caller commits, so take every other lock first.
    """
    with transaction.atomic():
        head, _ = AuditHead.objects.select_for_update().get_or_create(pk=1)
        entry = AuditEntry(
            sequence=head.sequence + 1,
            at=now,
            actor=actor,
            actor_name=actor.username if actor else "",
            verb=verb,
            subject=subject_of(subject),
            details_json=json.dumps(details, sort_keys=True, default=str),
        )
        entry.digest = digest_of(entry, previous=head.digest)
        entry.save(force_insert=True)
        head.sequence, head.digest = entry.sequence, entry.digest
        head.save()
    return entry


def digest_of(entry: AuditEntry, *, previous: str) -> str:
    fields = [
        previous,
        entry.sequence,
        entry.at.astimezone(UTC).isoformat(timespec="microseconds"),
        entry.actor_id,
        entry.actor_name,
        entry.verb,
        entry.subject,
        entry.details_json,
    ]
    return hashlib.sha256(json.dumps(fields).encode()).hexdigest()


def chain_breaks() -> Iterator[str]:
    """Describe each place where the trail was altered, cut or shortened."""
    head = AuditHead.objects.filter(pk=1).first() or AuditHead()
    sequence, digest = 0, ""
    for entry in AuditEntry.objects.iterator():
        if entry.sequence != sequence + 1:
            yield f"Audit entries {sequence + 1} to {entry.sequence - 1} are missing."
        elif entry.digest != digest_of(entry, previous=digest):
            yield f"Audit entry {entry.sequence} does not match its hash."
        sequence, digest = entry.sequence, entry.digest
    if (sequence, digest) != (head.sequence, head.digest):
        yield f"The audit trail ends at entry {sequence}, but its head records {head.sequence}."
