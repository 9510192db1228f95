"""A worker's part: check an import, or load it exactly once."""

import logging
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import datetime
from typing import Any

from celery import signature
from django.core.exceptions import PermissionDenied
from django.db import InterfaceError, OperationalError, transaction
from django.db.models import F
from django.utils import translation
from django.utils.translation import gettext as _

from adjustments.book import sql
from adjustments.formats.tables.problems import BadRows, Problem, Question
from adjustments.imports import claims, closes, staging, storage
from adjustments.imports.classes import ClassLoader
from adjustments.imports.members import MemberLoader
from adjustments.imports.models import PENDING, Close, Import, Kind, Status
from adjustments.imports.outcome import FATES, LINE_COLUMNS, BookMoved, Loader, Outcome, fates_of
from adjustments.imports.positions import PositionLoader
from adjustments.imports.prices import PriceLoader
from common.memory import no_collection
from common.refusals import Refused
from common.reminders import remind
from members import audit

logger = logging.getLogger(__name__)

# A file that kills its worker, or meets a database fault each time, must not be tried for ever.
MAX_ATTEMPTS = 20
STALE = "stale_file"
_LEFT_OUT = (Close.State.HELD, Close.State.PASSED_OVER, Close.State.SET_ASIDE)

_LOADERS: dict[str, Callable[[Import, datetime], Loader]] = {
    Kind.POSITIONS: PositionLoader,
    Kind.RECONCILIATION: PositionLoader,
    Kind.PRICES: PriceLoader,
    Kind.CLASSES: ClassLoader,
    Kind.MEMBERS: MemberLoader,
}


class _Superseded(Exception):
    """Somebody discarded or restarted the import while it was being worked on."""


def work(*, import_id: int, now: datetime) -> bool:
    """Do what the import is waiting for, if anything. False if another worker is doing it."""
    with claims.claim(import_id) as progress:
        if progress is None:
            return False
        pending = Import.objects.filter(pk=import_id, status__in=PENDING)
        while pending.update(attempts=F("attempts") + 1) and (job := pending.first()):
            with translation.override(job.language), suppress(BookMoved, _Superseded):
                _attempt(job, progress, now)
    return True


def _attempt(job: Import, progress: claims.Progress, now: datetime) -> None:
    if job.attempts > MAX_ATTEMPTS:
        message = _("Work on this file was cut short %(count)s times, so it was given up.")
        _stop(
            job, Status.FAILED, now, code="interrupted", message=message % {"count": MAX_ATTEMPTS}
        )
        return
    try:
        _run(job, progress, now)
    except Question as asked:
        question = {"option": asked.field, "choices": asked.choices}
        _stop(job, Status.QUESTION, now, code=asked.code, message=asked.message, question=question)
    except Refused as refusal:
        problems = refusal.problems if isinstance(refusal, BadRows) else []
        _stop(
            job, Status.REFUSED, now, problems=problems, code=refusal.code, message=refusal.message
        )
    except PermissionDenied as error:
        _stop(job, Status.REFUSED, now, code="forbidden", message=str(error))
    except (BookMoved, _Superseded, OperationalError, InterfaceError):
        raise  # It stays pending, and is tried again.
    except Exception as error:
        logger.exception("Import %s failed", job.pk)
        message = _("A fault stopped the import, and nothing was changed: %(cause)s")
        _stop(job, Status.FAILED, now, code="fault", message=message % {"cause": repr(error)[:300]})


@transaction.atomic
def _stop(job: Import, status: Status, now: datetime, **said: Any) -> None:
    """A file that was being read again stays as it was, and the rows that were due are held."""
    _lock(job)
    if not job.closes.exists():
        _record(job, status, now, **said)
        return
    closes.hold_due(job, " ".join([said["message"], *map(str, said.get("problems", [])[:3])]))
    _record_again(job, now, None)


def _run(job: Import, progress: claims.Progress, now: datetime) -> None:
    loading = job.status == Status.LOADING
    reading_share = 0.3 if loading else 0.7
    progress(0)
    with staging.tables():
        loader = _LOADERS[job.kind](job, now)
        with storage.on_disk(job) as path, no_collection():
            loader.read(path, progress.part(0, reading_share))
        rest = progress.part(reading_share, 0.99)
        if loading:
            _load(job, loader, rest, now)
            return
        outcome = loader.preview(rest)
    if job.kind == Kind.RECONCILIATION:
        _record(job, Status.RECONCILED, now, outcome=outcome)
    elif outcome.changes_book:
        _record(job, Status.READY, now, outcome=outcome)
    else:
        _conclude(job, outcome, now)


def _load(job: Import, loader: Loader, progress: claims.Progress, now: datetime) -> None:
    """The book and the import's status change in one transaction, so a repeat finds no work."""
    with transaction.atomic():
        _lock(job)
        again = job.closes.exists()
        outcome = loader.load(progress)
        if again:
            closes.record(job, outcome.closes or [])
            _record_again(job, now, outcome)
        elif job.unattended or not outcome.changes_book or outcome.is_as_shown(job.summary):
            _conclude(job, outcome, now)
        else:
            transaction.set_rollback(True)
        if not transaction.get_rollback():
            if again or outcome.changes_book:
                remind(signature("workflow.sweep"))
            closes.remind_if_waiting()
            return
    message = _("The book changed after the preview, so nothing was loaded. Review it again.")
    _record(job, Status.READY, now, outcome=outcome, code="book_changed", message=message)


@transaction.atomic
def _conclude(job: Import, outcome: Outcome, now: datetime) -> None:
    _lock(job)
    if outcome.closes and not job.dry_run:
        closes.record(job, outcome.closes, changes_book=outcome.changes_book)
    if outcome.refusal:
        _record(job, Status.REFUSED, now, outcome=outcome, code=STALE, message=outcome.refusal)
    else:
        status = Status.LOADED if outcome.changes_book else Status.UNCHANGED
        _record(job, status, now, outcome=outcome)


def _record_again(job: Import, now: datetime, outcome: Outcome | None) -> None:
    """Add what a further reading did to what the first one found."""
    every, summary = list(job.closes.all()), job.summary
    if outcome:
        summary = outcome.on_top_of(summary)
        new = [line for line in outcome.lines if not line[0]]
        job.lines.filter(is_imbalance=False, symbol__in={line[1] for line in new}).delete()
        _write_lines(job, new)
    summary |= fates_of(every)
    if every and all(close.state in _LEFT_OUT for close in every):
        message = closes.refusal(every)
        _save(job, Status.REFUSED, now, summary, code=STALE, message=message)
    else:
        _save(job, Status.LOADED, now, summary)


def _lock(job: Import) -> None:
    if not Import.objects.select_for_update().filter(pk=job.pk, step=job.step).values_list("pk"):
        raise _Superseded


@transaction.atomic
def _record(
    job: Import,
    status: Status,
    now: datetime,
    *,
    outcome: Outcome | None = None,
    problems: Iterable[Problem] = (),
    **said: Any,
) -> None:
    _lock(job)
    job.bad_rows.all().delete()
    job.lines.all().delete()
    sql.insert_rows("imports_badrow", ["job_id", "row", "cause"], ((job.pk, *p) for p in problems))
    _write_lines(job, outcome.lines if outcome else [])
    _save(job, status, now, outcome.summary() if outcome else {}, **said)


def _write_lines(job: Import, lines: Iterable[tuple[Any, ...]]) -> None:
    sql.insert_rows("imports_line", ["job_id", *LINE_COLUMNS], ((job.pk, *line) for line in lines))


def _save(job: Import, status: Status, now: datetime, summary: dict[str, Any], **said: Any) -> None:
    Import.objects.filter(pk=job.pk).update(
        **{"code": "", "message": "", "question": {}, **said},
        status=status,
        step=job.step + 1,
        summary=summary,
        finished_at=now,
    )
    if Import(status=status).is_settled and not job.closes.exists():
        job.chunks.all().delete()
    details: dict[str, Any] = {name: n for name, n in summary.items() if isinstance(n, int)}
    details |= {fate: closes.listed(summary[fate]) for fate in FATES if summary.get(fate)}
    audit.record(
        actor=None,
        verb=f"import.{status}",
        subject=job,
        now=now,
        kind=job.kind,
        as_of=job.as_of,
        **details,
        **{name: said[name] for name in ("code", "message") if name in said},
    )
