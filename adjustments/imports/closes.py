"""Keeps the record of each class's closes, and knows when one that waited is to be tried again."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from celery import signature
from django.db.models import Exists, Max, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from adjustments.book.models import ContractClass, Position
from adjustments.book.seals import sealing
from adjustments.engine.text import Text
from adjustments.imports import fates, retiring
from adjustments.imports.actions import Gate, actions, gate_before
from adjustments.imports.models import OPEN, TAKEN, Close, Import, Kind
from adjustments.imports.outcome import fates_of
from adjustments.imports.timeline import last_postings
from common.reminders import remind

State = Close.State
UNREADABLE = "unreadable"
_NAMED = 20
_WRITTEN = [f.name for f in Close._meta.concrete_fields if not f.primary_key]


def is_due(close: Close) -> bool:
    """Whether its file is to be read again for it."""
    return close.state in OPEN and not close.basis


def outgrown(class_ids: Collection[int] | None = None) -> list[Close]:
    """The open closes whose circumstances have changed since they were judged."""
    found = Close.objects.filter(state__in=OPEN).select_related("contract_class")
    if class_ids is not None:
        found = found.filter(contract_class__in=class_ids)
    if not (waiting := list(found)):
        return []
    gates = actions().gates(max(close.day for close in waiting))
    postings = last_postings(close.contract_class_id for close in waiting)
    return [c for c in waiting if c.basis != _basis(c, c.contract_class, gates, postings)]


def remind_if_waiting() -> None:
    """Call after anything that may let waiting rows load. The sweep would find them anyway."""
    if Close.objects.filter(state__in=OPEN).exists():
        remind(signature("imports.sweep"))


def hold_due(job: Import, cause: str) -> None:
    """The file could not be read again, so the rows that waited on it need a person."""
    due = [close for close in job.closes.all() if is_due(close)]
    text = Text("Its rows could not be loaded. %(cause)s Send the file again.", cause=cause)
    for close in due:
        close.becomes(State.HELD, UNREADABLE, text)
    record(job, due)


def _basis(
    close: Close, listed: ContractClass, gates: list[Gate], postings: Mapping[int, int]
) -> str:
    gate = gate_before(gates, listed.pk, close.day)
    if gate and gate.keeps_all and close.code == fates.BEHIND_ACTION:
        return gate.reference
    # Rows that are kept for a price wait on the class's other files too.
    loaded = listed.last_import if close.state == State.KEPT and not gate else ""
    return f"{postings.get(listed.pk, 0)} {gate.reference if gate else ''} {loaded}"


def begin_writing(going_in: list[Close], classes: Mapping[int, ContractClass]) -> None:
    """Give each an id, under which what it replaces is kept, and all that undoing it needs."""
    if not going_in:
        return
    ids, first = [close.contract_class_id for close in going_in], going_in[0]
    same_day = Close.objects.filter(contract_class__in=ids, kind=first.kind, day=first.day)
    turn, postings = (same_day.aggregate(last=Max("turn"))["last"] or 0) + 1, last_postings(ids)
    for close in going_in:
        close.turn, close.after_posting = turn, postings.get(close.contract_class_id, 0)
        close.day_before = getattr(classes[close.contract_class_id], fates.DATED_BY[close.kind])
    Close.objects.bulk_create([close for close in going_in if not close.pk])


def record(job: Import, decided: list[Close], *, changes_book: bool = True) -> None:
    """Save the closes, date their classes, and retire what they take the place of."""
    waited = set(_waiting_before(job).values_list("job", flat=True))
    _clear_holds(job, decided)
    repeats = [close.pk for close in decided if close.code == fates.REPEAT]
    Close.objects.filter(pk__in=repeats).delete()
    decided = [close for close in decided if close.code != fates.REPEAT]
    taken = [close for close in decided if close.state in TAKEN]
    _supersede(job, [close for close in decided if close.state in (*TAKEN, State.TO_RESTATE)])
    _summarise_again(waited)
    if changes_book:
        date_classes(job, taken)
    if waiting := [close for close in decided if close.state in OPEN]:
        ids = [close.contract_class_id for close in waiting]
        gates, postings = actions().gates(job.as_of), last_postings(ids)
        listed = ContractClass.objects.in_bulk(ids)
        for close in waiting:
            close.basis = _basis(close, listed[close.contract_class_id], gates, postings)
    Close.objects.bulk_create(
        decided, update_conflicts=True, unique_fields=["id"], update_fields=_WRITTEN
    )


def date_classes(job: Import, taken: Iterable[Close]) -> None:
    """A provisional close leaves its class on the last final one."""
    dated_by = fates.DATED_BY[job.kind]
    by_finality = defaultdict(list)
    for close in taken:
        by_finality[not close.provisional].append(close.contract_class_id)
    behind = Q(**{dated_by: None}) | Q(**{f"{dated_by}__lt": job.as_of})
    classes, ids = ContractClass.objects, [*by_finality[True], *by_finality[False]]
    with sealing(ids, series=False, positions=False):
        classes.filter(behind, pk__in=by_finality[True]).update(**{dated_by: job.as_of})
        classes.filter(pk__in=ids).update(last_import=job.pk)
    if job.kind == Kind.POSITIONS:
        retiring.after_closes(by_finality[True], job.as_of)


def _of_others(job: Import, closes: Iterable[Close]) -> QuerySet[Close]:
    ids = [close.contract_class_id for close in closes]
    return Close.objects.filter(contract_class__in=ids, kind=job.kind).exclude(job=job)


def _waiting_before(job: Import) -> QuerySet[Close]:
    """The open closes of other files that this one could take the place of."""
    return Close.objects.filter(state__in=OPEN, kind=job.kind, day__lte=job.as_of).exclude(job=job)


def _clear_holds(job: Import, decided: list[Close]) -> None:
    """A right file has come, for the day of the hold or a later one."""
    taken = [close.contract_class_id for close in decided if close.state in TAKEN]
    held = _waiting_before(job).filter(state=State.HELD, code__in=[*fates.OVERRULABLE, UNREADABLE])
    resent = Close.objects.filter(job__in=held.values("job"), contract_class__in=taken)
    if not (earlier := set(resent.values_list("job", flat=True))):
        return
    settled = {"state": State.SET_ASIDE, "why": fates.replaced_by(job).to_json()}
    held.filter(contract_class__in=taken).update(**settled)
    # A right file has no rows for a class that nobody holds, such as one that was closed out, or
    # a new standard class. Its hold goes with the last of those that its action caused.
    open_interest = Exists(
        Position.objects.filter(
            series__contract_class=OuterRef("contract_class"), series__state="open"
        )
    )
    left = held.filter(job__in=earlier).annotate(is_held=open_interest)
    named = {close.contract_class_id for close in decided}
    rows = list(left.values_list("pk", "job", "posting", "contract_class", "is_held"))
    standing = {(file, posting) for _pk, file, posting, c, is_held in rows if is_held or c in named}
    gone = [pk for pk, file, posting, *_rest in rows if (file, posting) not in standing]
    Close.objects.filter(pk__in=gone).update(**settled)


def _summarise_again(job_ids: Collection[int]) -> None:
    """Whoever has one of them locked will do this too, so it is not waited for."""
    for other in Import.objects.filter(pk__in=job_ids).select_for_update(skip_locked=True):
        if (summary := other.summary | fates_of(other.closes.all())) != other.summary:
            Import.objects.filter(pk=other.pk).update(summary=summary)


def _supersede(job: Import, later: list[Close]) -> None:
    taken = [close for close in later if close.state in TAKEN]
    _of_others(job, taken).filter(day=job.as_of, state__in=TAKEN).update(superseded=True)
    unrestated = Q(state=State.TO_RESTATE) | Q(state=State.HELD) & ~Q(code__in=fates.OVERRULABLE)
    _of_others(job, later).filter(unrestated, day=job.as_of).update(
        state=State.PASSED_OVER,
        code=fates.SUPERSEDED,
        why=fates.replaced_by(job).to_json(),
        superseded=True,
    )


def foresee_restating(close: Close) -> None:
    assert close.posting_id is not None
    action = actions().references([close.posting_id])[close.posting_id]
    if actions().is_handed_over(close.contract_class.venue, close.day):
        text = Text(
            "It differs from the close that %(action)s used, whose night has been handed over."
            " If a statement would change, an approver must sign off the restatement.",
            action=action,
        )
        close.becomes(State.TO_RESTATE, fates.LAST_CUM, text)
        return
    text = Text(
        "It differs from the close that %(action)s used. Loading it applies the signed terms to"
        " these figures.",
        action=action,
    )
    close.becomes(State.RESTATED, fates.LAST_CUM, text)


def refusal(apart: list[Close]) -> str:
    """Why nothing of a file was loaded."""
    by_reason = defaultdict(list)
    for close in apart:
        by_reason[close.reason].append(close.label)
    causes = [
        _("%(classes)s: %(reason)s") % {"classes": listed(labels), "reason": reason}
        for reason, labels in list(by_reason.items())[:_NAMED]
    ]
    if any(close.state == State.HELD for close in apart):
        way_out = _("Send the right file, date this one again, or overrule the hold with a reason.")
    else:
        way_out = _("If a date is wrong, date that file again or take it back.")
    return " ".join([_("Every class in the file is held or passed over."), *causes, way_out])


def listed(labels: list[str], most: int = _NAMED) -> str:
    labels = list(dict.fromkeys(labels))  # an option and a future may share one
    return ", ".join(labels[:most]) + (", …" if labels[most:] else "")
