"""What people do about a file once it has been read: its holds, its date, and taking it back.

``actor`` is None for a command run on the installation. ``classes`` are labels; with none, a verb
is for all of the file's classes that it fits.
"""

from collections import defaultdict
from collections.abc import Collection
from datetime import date, datetime, timedelta

from celery import signature
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from adjustments.book import calendars, sql
from adjustments.book.classes import lock_classes
from adjustments.book.models import Venue
from adjustments.book.seals import sealing
from adjustments.engine.fields import Fields
from adjustments.engine.text import Text
from adjustments.imports import closes, dating, fates, undoing
from adjustments.imports.dependents import built_on
from adjustments.imports.models import OPEN, TAKEN, Chunk, Close, Import, Kind, Status
from adjustments.imports.outcome import fates_of
from adjustments.imports.verbs import IMPORTERS, locked, move
from adjustments.wording import refusing
from common.refusals import Conflict, Refused
from common.reminders import remind
from common.ui import formats
from members import audit
from members.approvers import logins_in_reach
from members.models import User
from members.roles import Role, require_role

State = Close.State
# For so long a loaded file is kept, with what it replaced, and can be taken back.
KEPT_FOR = timedelta(days=7)
_READ = (Status.LOADED, Status.UNCHANGED, Status.REFUSED)


@transaction.atomic
def overrule(
    *, actor: User | None, job: Import, reason: str, now: datetime, classes: Collection[str] = ()
) -> Import:
    """Load rows that are held, or that a later file for their day has superseded."""
    job, reason = locked(actor, job, None, *_READ), _required(reason)
    found = _chosen(overrulable(job), classes, _("Nothing in this file can be overruled."))
    _require_file(job)
    for close in found:
        close.state, close.basis = State.HELD, ""
        close.overruled, close.overruled_by = True, actor
        close.save()
    labels = closes.listed([close.label for close in found])
    return move(actor, job, Status.LOADING, "import.overruled", now, reason=reason, classes=labels)


def overrulable(job: Import) -> QuerySet[Close]:
    waits = Q(state=State.HELD) | Q(state=State.PASSED_OVER)
    return job.closes.filter(waits, code__in=fates.OVERRULABLE, overruled=False)


@transaction.atomic
def set_aside(
    *, actor: User | None, job: Import, reason: str, now: datetime, classes: Collection[str] = ()
) -> Import:
    """Give up rows that are held, kept or awaiting a sign-off. The book stays as it is."""
    if actor is not None:
        require_role(actor, *IMPORTERS, Role.APPROVER)
    job, reason = locked(None, job, None, *_READ), _required(reason)
    # An approver may only decline a restatement.
    states = OPEN if actor is None or actor.has_role(*IMPORTERS) else (State.TO_RESTATE,)
    nothing = _("No rows of this file are waiting.")
    found = _chosen(job.closes.filter(state__in=states), classes, nothing)
    why = Text("Set aside: %(reason)s", reason=reason).to_json()
    # Its repeats are given up with it.
    Close.objects.filter(
        job__sha256=job.sha256,
        day=job.as_of,
        state__in=states,
        contract_class__in=[close.contract_class_id for close in found],
    ).update(state=State.SET_ASIDE, why=why)
    labels = closes.listed([close.label for close in found])
    return _noted(actor, job, "import.set_aside", now, reason=reason, classes=labels)


@transaction.atomic
def sign_off(*, actor: User, job: Import, now: datetime, step: int | None = None) -> Import:
    """Let the file restate the actions that used another close. Four eyes apply."""
    require_role(actor, Role.APPROVER)
    job = locked(None, job, step, *_READ)
    found = _chosen(job.closes.filter(state=State.TO_RESTATE), (), _("Nothing awaits sign-off."))
    if actor.pk in authors_of(job):
        raise PermissionDenied(_("You loaded this file, so somebody else must sign it off."))
    if authors_of(job) & logins_in_reach(actor):
        raise PermissionDenied(
            _(
                "A login that you created, or whose address you changed, loaded this file, so"
                " somebody else must sign it off. If there is nobody else, whoever runs the server"
                " can vouch for that login with exdate confirm_login."
            )
        )
    job.closes.filter(state=State.TO_RESTATE).update(signed_by=actor, basis="")
    labels = closes.listed([close.label for close in found])
    return move(actor, job, Status.LOADING, "import.signed_off", now, classes=labels)


def may_sign_off(user: User, job: Import) -> bool:
    return user.has_role(Role.APPROVER) and not logins_in_reach(user) & authors_of(job)


def authors_of(job: Import) -> set[int]:
    """All who had a hand in loading it."""
    entries = audit.entries_about(job).exclude(verb__in=["import.signed_off", "import.set_aside"])
    return set(entries.exclude(actor=None).values_list("actor", flat=True))


@transaction.atomic
def make_final(*, actor: User | None, job: Import, now: datetime) -> Import:
    """Confirm that rows which came before the close are the close."""
    job = locked(actor, job, None, *_READ)
    lock_classes(provisional(job).values_list("contract_class", flat=True))
    found = _chosen(provisional(job), (), _("No rows of this file are provisional."))
    ends = {close: calendars.closing(close.contract_class.venue, close.day) for close in found}
    if not (closed := [close for close in found if ends[close] <= now]):
        first = min(ends.values())
        message = _("The market is open until %(time)s. Confirm the file after that.")
        raise Refused(message % {"time": formats.moment(first, str(first.tzinfo))}, code="open")
    for close in closed:
        close.provisional = False
        close.day_before = getattr(close.contract_class, fates.DATED_BY[close.kind])
        close.save()
    written = [close for close in closed if close.turn]
    if job.kind == Kind.PRICES:
        with sealing((close.contract_class_id for close in written), positions=False):
            sql.execute(
                "UPDATE book_series SET price_date = %s WHERE id IN (SELECT series"
                " FROM imports_formerseries"
                f" WHERE close IN {sql.ids(close.pk for close in written)})",
                [job.as_of],
            )
    closes.date_classes(job, written)
    remind(signature("workflow.sweep"))
    labels = closes.listed([close.label for close in closed])
    return _noted(actor, job, "import.made_final", now, classes=labels)


def provisional(job: Import) -> QuerySet[Close]:
    """Its closes that could still become their classes' final ones."""
    found = job.closes.filter(provisional=True, superseded=False, state__in=[*TAKEN, State.KEPT])
    if dated_by := fates.DATED_BY.get(job.kind):
        found = found.exclude(**{f"contract_class__{dated_by}__gte": F("day")})
    return found.select_related("contract_class__venue")


@transaction.atomic
def take_back(*, actor: User | None, job: Import, reason: str, now: datetime) -> Import:
    """Put the book back as it was before the file, if nothing has been built on it."""
    job, reason = locked(actor, job, None, Status.LOADED, Status.UNCHANGED), _required(reason)
    _undo(job)
    job.chunks.all().delete()
    job.summary |= fates_of([])
    return move(actor, job, Status.TAKEN_BACK, "import.taken_back", now, reason=reason)


@transaction.atomic
def redate(*, actor: User | None, job: Import, as_of: date, reason: str, now: datetime) -> Import:
    """Take the file back if it is loaded, and load it as the close of another day."""
    job, reason = locked(actor, job, None, *_READ, Status.READY), _required(reason)
    if as_of == job.as_of:
        raise Refused(_("That is the date that it has."), field="as_of")
    dating.check_not_future(as_of, [job.venue] if job.venue else list(Venue.objects.all()), now)
    _undo(job)
    details = {"as_of": [job.as_of, as_of], "reason": reason}
    job.as_of, job.asked_at, job.unattended = as_of, now, job.status != Status.READY
    status = Status.LOADING if job.unattended else Status.CHECKING
    return move(actor, job, status, "import.redated", now, **details)


def _undo(job: Import) -> None:
    ids = list(job.closes.values_list("contract_class", flat=True))
    lock_classes(ids)
    if reasons := built_on(job):
        raise Refused(" ".join(reasons[:5]), code="depended_on")
    written = list(job.closes.exclude(turn=None))
    undoing.undo(written)
    job.closes.all().delete()
    same_day = Close.objects.filter(kind=job.kind, day=job.as_of).exclude(turn=None)
    beneath = same_day.filter(contract_class__in=[close.contract_class_id for close in written])
    last = dict(beneath.order_by("turn").values_list("contract_class", "pk"))
    Close.objects.filter(pk__in=last.values()).update(superseded=False)
    remind(signature("workflow.sweep"))


def wake() -> None:
    """Have each file read again whose waiting rows may now load."""
    by_job = defaultdict(list)
    for close in closes.outgrown():
        by_job[close.job_id].append(close.pk)
    for job_id, ids in by_job.items():
        with transaction.atomic():
            idle = Import.objects.filter(pk=job_id, status__in=_READ)
            if idle.update(status=Status.LOADING, step=F("step") + 1, attempts=0):
                Close.objects.filter(pk__in=ids, state__in=OPEN).update(basis="")


def let_go(now: datetime) -> None:
    """Delete the files that can no longer be taken back, with what they replaced."""
    needed = Q(state__in=OPEN) | Q(pk__in=[close.pk for close in undoing.provisional_on(None)])
    old = Import.objects.filter(
        Exists(Chunk.objects.filter(job=OuterRef("pk"))),
        ~Exists(Close.objects.filter(needed, job=OuterRef("pk"))),
        status__in=[Status.LOADED, Status.UNCHANGED],
        finished_at__lt=now - KEPT_FOR,
    )
    for job_id in list(old.values_list("pk", flat=True)):
        with transaction.atomic():
            for job in old.filter(pk=job_id).select_for_update():
                undoing.forget(list(job.closes.values_list("pk", flat=True)))
                job.chunks.all().delete()


def _chosen(fitting: QuerySet[Close], labels: Collection[str], nothing: str) -> list[Close]:
    if not (found := list(fitting.order_by("label"))):
        raise Conflict(nothing)
    known = [close.label for close in found]
    if set(labels) - set(known):
        message = _("Choose one of: %(names)s.") % {"names": closes.listed(known)}
        raise Refused(message, field="classes")
    return [close for close in found if not labels or close.label in labels]


def _required(reason: str) -> str:
    with refusing():
        text = Fields({"reason": reason}).text("reason", most=1000)
    if not text:
        raise Refused(_("This is required."), field="reason")
    return text


def _require_file(job: Import) -> None:
    if not job.chunks.exists():
        raise Conflict(_("Exdate no longer has this file. Send it again."))


def _noted(actor: User | None, job: Import, verb: str, now: datetime, **details: str) -> Import:
    job.summary |= fates_of(job.closes.all())
    job.step += 1
    job.save()
    audit.record(actor=actor, verb=verb, subject=job, now=now, **details)
    return job
