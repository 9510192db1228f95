"""What people do with imports. ``actor`` is None for a command run on the installation.

``step``, where given, is that of the import as the caller last saw it.
"""

import re
import time
from dataclasses import asdict
from datetime import date, datetime
from typing import IO, Any

from celery import signature
from django.db import transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from adjustments.book.models import Venue
from adjustments.formats.tables.options import Options
from adjustments.imports import dating, layouts, storage
from adjustments.imports.models import IMPORTERS, SETTLED, Import, Kind, Status
from adjustments.imports.worker import work
from common.refusals import Conflict, Refused
from common.reminders import remind
from members import audit
from members.models import User
from members.roles import Role, require_role

# A file that nobody is working on, and that could still be loaded.
UNSETTLED = (Status.QUESTION, Status.READY, Status.REFUSED, Status.FAILED)


@transaction.atomic
def upload(
    *,
    actor: User | None,
    kind: str,
    name: str,
    file: IO[bytes],
    now: datetime,
    as_of: date | None = None,
    venue: Venue | None = None,
    options: Options | None = None,
    unattended: bool = False,
    notify_worker: bool = True,
    dry_run: bool = False,
) -> Import:
    """Take a file for checking. If ``unattended``, it is loaded as soon as it passes.

    Only a file of clearing members needs no ``as_of``.
    """
    _require(actor, kind)
    if kind not in Kind.values:
        raise Refused(_("Choose what the file holds."), field="kind")
    if venue and kind == Kind.PRICES:
        raise Refused(_("A price file covers only the series that it names."), field="venue")
    if kind == Kind.MEMBERS:
        as_of, venue = as_of or timezone.localdate(now), None
    elif as_of is None:
        raise Refused(_("Give the day whose close the file shows."), field="as_of")
    else:
        venues = [venue] if venue else list(Venue.objects.all())
        dating.check_not_future(as_of, venues, now, or_next=kind == Kind.RECONCILIATION)
    if options and options.layout:
        layouts.named(options.layout, kind)
    job = Import(
        kind=kind,
        name=re.sub("[\x00-\x1f\x7f\ud800-\udfff]", "_", name)[-200:] or "-",
        size=0,
        as_of=as_of,
        venue=venue,
        options=asdict(options or Options()),
        unattended=unattended and kind != Kind.RECONCILIATION,
        language=(translation.get_language() or "en")[:2],
        uploaded_by=actor,
        uploaded_at=now,
        asked_at=now if unattended else None,
        dry_run=dry_run,
    )
    job.status = _first_status(job)
    job.save()
    storage.store(job, file)
    job.save()
    details = {"kind": kind, "name": job.name, "sha256": job.sha256, "as_of": as_of}
    details |= {"venue": venue and venue.code, "unattended": job.unattended}
    audit.record(actor=actor, verb="import.uploaded", subject=job, now=now, **details)
    if notify_worker:
        remind(signature("imports.run"), job.pk)
    return job


@transaction.atomic
def answer(*, actor: User | None, job: Import, choice: str, now: datetime) -> Import:
    """Settle the question that the file raised, and read it again."""
    job = locked(actor, job, None, Status.QUESTION)
    if choice not in dict(job.question["choices"]):
        raise Refused(_("Choose one of the answers."), field="choice")
    given = {job.question["option"]: choice}
    job.options = asdict(Options(**job.options | given))
    return move(actor, job, _first_status(job), "import.answered", now, **given)


@transaction.atomic
def confirm(*, actor: User | None, job: Import, now: datetime, step: int | None = None) -> Import:
    """Have a worker load what the preview showed."""
    job = locked(actor, job, step, Status.READY)
    job.confirmed_by, job.asked_at = actor, now
    return move(actor, job, Status.LOADING, "import.confirmed", now)


@transaction.atomic
def check_again(*, actor: User | None, job: Import, now: datetime) -> Import:
    """Read the same file against the book as it is now, say once a missing member is added."""
    job = locked(actor, job, None, Status.READY, Status.REFUSED, Status.FAILED)
    return _restart(actor, job, now)


@transaction.atomic
def use_layout(*, actor: User | None, job: Import, layout: str, now: datetime) -> Import:
    """Check the file again, with the saved layout of that name."""
    job = locked(actor, job, None, *UNSETTLED)
    job.options["layout"] = layouts.named(layout, job.kind).name
    return _restart(actor, job, now, layout=job.options["layout"])


def _restart(actor: User | None, job: Import, now: datetime, **details: Any) -> Import:
    job.unattended, job.confirmed_by, job.asked_at = False, None, None
    job.options["definition"] = ""  # Its layout may have been corrected.
    job.closes.all().delete()
    return move(actor, job, Status.CHECKING, "import.restarted", now, **details)


@transaction.atomic
def discard(*, actor: User | None, job: Import, now: datetime) -> Import:
    job = locked(actor, job, None, *(status for status in Status if status not in SETTLED))
    if job.closes.exists() and job.is_pending:
        raise Conflict(_("Rows of this file that waited are loading. Try again in a moment."))
    job.closes.all().delete()
    job.chunks.all().delete()
    job.finished_at = now
    return move(actor, job, Status.DISCARDED, "import.discarded", now)


def import_now(*, now: datetime, unattended: bool = True, **given: Any) -> Import:
    """Upload and work in this process, with the arguments of ``upload``. See the status after."""
    job = upload(now=now, unattended=unattended, notify_worker=False, **given)
    return work_now(job, now)


def work_now(job: Import, now: datetime) -> Import:
    # A worker's sweep may get there first, in which case this waits for it.
    while not work(import_id=job.pk, now=now):
        time.sleep(0.2)
    job.refresh_from_db()
    return job


def importers_of(kind: str) -> tuple[Role, ...]:
    """Clearing members are the administrator's, in a file as on their pages."""
    return (Role.ADMINISTRATOR,) if kind == Kind.MEMBERS else IMPORTERS


def _require(actor: User | None, kind: str) -> None:
    if actor is not None:
        require_role(actor, *importers_of(kind))


def _first_status(job: Import) -> Status:
    return Status.LOADING if job.unattended else Status.CHECKING


def locked(actor: User | None, job: Import, step: int | None, *allowed: Status) -> Import:
    _require(actor, job.kind)
    job = Import.objects.select_for_update().get(pk=job.pk)
    if job.status not in allowed:
        raise Conflict(
            _("That cannot be done to an import whose status is “%(status)s”.")
            % {"status": job.get_status_display()}
        )
    if step not in {None, job.step}:
        raise Conflict(_("The preview has changed since you opened it. Review it again."))
    return job


def move(
    actor: User | None, job: Import, status: Status, verb: str, now: datetime, **details: Any
) -> Import:
    job.status, job.step, job.attempts = status, job.step + 1, 0
    job.code, job.message, job.question = "", "", {}
    job.save()
    audit.record(actor=actor, verb=verb, subject=job, now=now, **details)
    if job.is_pending:
        remind(signature("imports.run"), job.pk)
    return job
