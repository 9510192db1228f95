"""Turns a queued notice into its published files, exactly once."""

import hashlib
import logging
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q

from common.reminders import retry_pause
from members import audit
from notices.content.document import compose
from notices.editions import edition_of
from notices.fallback import Rendering, salvage
from notices.models import Notice, NoticeFile, NoticeQuerySet
from notices.renderers.files import files_of
from notices.signals import notice_published

logger = logging.getLogger(__name__)

PUBLISHED, FAILED, SKIPPED = "published", "failed", "skipped"
# After this many tries a notice is shown to staff, and the next tries settle for plainer files.
TRIES = 3
# How long the desk is shown a notice that went out plainer than it should have.
PLAIN_SHOWN_FOR = timedelta(days=7)


def due(now: datetime) -> NoticeQuerySet:
    """Oldest first. A notice waits for those that it refers to, and for no other."""
    pending = Notice.objects.pending()
    rested = pending.filter(Q(retry_at=None) | Q(retry_at__lte=now))
    return rested.exclude(previous__in=pending).exclude(parent__in=pending).order_by("pk")


def in_trouble() -> NoticeQuerySet:
    return Notice.objects.pending().filter(attempts__gte=TRIES).order_by("pk")


def gone_out_plain(now: datetime) -> NoticeQuerySet:
    """A published notice keeps a failure only if some file is plain or missing because of it."""
    return Notice.objects.filter(published_at__gte=now - PLAIN_SHOWN_FOR).exclude(failure="")


def publish(*, notice_id: int, now: datetime) -> str:
    """Publish the notice if it is due, and say what happened. Repeating this is safe."""
    try:
        if not _claim(notice_id, now):
            return SKIPPED
        # Rendered outside any transaction, so that a long notice keeps nobody waiting.
        return _store(notice_id, _render(Notice.objects.get(pk=notice_id), now), now)
    except Exception as error:
        logger.exception("Notice %s could not be published", notice_id)
        cause = f"{type(error).__name__}: {error}"[:2000]
        Notice.objects.pending().filter(pk=notice_id).update(failure=cause)
        return FAILED


def _render(notice: Notice, now: datetime) -> Rendering:
    edition = edition_of(notice)
    if notice.attempts > TRIES:
        # A try that raised left its cause. Those that left none took the process with them.
        return salvage(edition, notice.titles, now=now, typeset=bool(notice.failure))
    made = Rendering({language: compose(edition, language) for language in edition.languages})
    for language, content in made.content.items():
        for kind, body in files_of(edition, content, now=now).items():
            made.files[language, kind] = body
    return made


def publish_due(*, now: datetime) -> list[str]:
    """Publish all that is due in this process, with no worker, and give each outcome."""
    outcomes: dict[int, str] = {}
    while pk := due(now).exclude(pk__in=outcomes).values_list("pk", flat=True).first():
        outcomes[pk] = publish(notice_id=pk, now=now)
    return list(outcomes.values())


@transaction.atomic
def _claim(notice_id: int, now: datetime) -> bool:
    """Count the try in a transaction of its own, so that one which kills its worker counts too."""
    waiting = due(now).light().filter(pk=notice_id)
    notice = waiting.select_for_update(skip_locked=True, no_key=True).first()
    if notice is None:
        return False
    notice.retry_at = now + retry_pause(notice.attempts)
    notice.attempts += 1
    notice.save(update_fields=["attempts", "retry_at"])
    return True


@transaction.atomic
def _store(notice_id: int, made: Rendering, now: datetime) -> str:
    notice = Notice.objects.select_for_update(no_key=True).get(pk=notice_id)
    if notice.is_published:  # a slow try was overtaken by the next
        return SKIPPED
    files = [
        NoticeFile(
            notice=notice,
            language=language,
            format=kind,
            content=body,
            size=len(body),
            sha256=hashlib.sha256(body).hexdigest(),
        )
        for (language, kind), body in made.files.items()
    ]
    NoticeFile.objects.bulk_create(files)
    notice.content, notice.published_at = made.content, now
    notice.retry_at, notice.failure = None, "\n".join(made.faults)
    notice.save(update_fields=["content", "published_at", "retry_at", "failure"])
    notice_published.send(sender=Notice, notice=notice, now=now)
    audit.record(
        actor=None,
        verb="notice.published",
        subject=notice,
        now=now,
        number=notice.number,
        action=notice.action.reference,
        files={file.filename: file.sha256 for file in files},
        seal=notice.seal,
        **({"cause": notice.failure} if notice.failure else {}),
    )
    return PUBLISHED
