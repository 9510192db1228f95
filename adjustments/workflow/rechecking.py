"""Sends an action back as soon as it would no longer do what was signed off."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from datetime import date, datetime
from typing import NamedTuple

from django.db import models, transaction
from django.db.models import Q, QuerySet

from adjustments.book.models import ContractClass, Security
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text, formula
from adjustments.rulebooks import rulebook_named
from adjustments.workflow import authors, coverage, departures, order, previews, state
from adjustments.workflow.models import CLOSED, Action, Decision, Revision, Status
from adjustments.workflow.publisher import publisher
from adjustments.workflow.report_types import Report
from adjustments.workflow.terms import read_terms
from common.refusals import Refused
from members import audit
from members.models import User

_watching: ContextVar[bool] = ContextVar("watching", default=False)
# A report, or why there is none.
Result = Report | Text


class Standing(NamedTuple):
    """What an action's signed-off and its submitted terms would do, and the latter's wording."""

    signed: Result | None
    pending: Result | None
    wording: str


def recheck(*, now: datetime, around: Action | None = None) -> list[Action]:
    """Send back the signed-off actions that differ, of all or of those related to one.

    This is for changes that make nobody an author. It waits for no lock: an action that is being
    applied checks itself.
    """
    found = _open() if around is None else _concerned([around]).exclude(pk=around.pk)
    return _resend(list(found.exclude(sign_off=None).values_list("pk", flat=True)), now)


def recheck_rulebooks(*, now: datetime) -> list[Action]:
    """As :func:`recheck`, of those signed off under other settings than the files now give."""
    return _resend([a.pk for a in _open().exclude(sign_off=None) if _rules_differ(a)], now)


def _rules_differ(action: Action) -> bool:
    assert action.sign_off is not None
    for part in action.sign_off.report["parts"]:
        with suppress(Refused):
            if not part["settings"].items() <= rulebook_named(part["rulebook"]).to_json().items():
                return True
    return False


def _resend(action_ids: list[int], now: datetime) -> list[Action]:
    sent = []
    for pk in action_ids:
        with transaction.atomic():
            for action in _open().filter(pk=pk).select_for_update(no_key=True, skip_locked=True):
                if resend_if_changed(action, now):
                    sent.append(action)
    return sent


def resend_if_changed(action: Action, now: datetime) -> bool:
    """As :func:`recheck`, for one open action that the caller has locked."""
    if action.sign_off is None:
        return False
    try:
        for code in action.classes.values_list("venue__rulebook", flat=True).distinct():
            rulebook_named(code)
    except Refused:  # a process that lacks the rulebook's file can say nothing about the result
        return False
    result = _result(action, action.sign_off.revision, now)
    if grounds := _departure(action.sign_off.report, result):
        send_back(action, grounds, now)
    return grounds is not None


@contextmanager
def watch(actor: User | None, now: datetime, subjects: Sequence[models.Model]) -> Iterator[None]:
    """For book.changes. Results are taken before and after, so only what differs is the actor's."""
    if _watching.get():
        yield
        return
    own = [subject.pk for subject in subjects if isinstance(subject, Action)]
    locked = Action.objects.filter(Q(pk__in=_concerned(subjects).values("pk")) | Q(pk__in=own))
    before = {
        action.pk: _standing(action, now)
        for action in locked.order_by("pk").select_for_update(no_key=True)
        if action.pk not in own and not action.is_closed
    }
    token = _watching.set(True)
    try:
        yield
    finally:
        _watching.reset(token)
    for action in _open().filter(pk__in=before):
        new = _standing(action, now)
        _settle(action, before[action.pk], new, actor, now)
        # A submitted revision's report is frozen, so it knows nothing of a later closure.
        if action.pending and isinstance(result := new.pending or new.signed, dict):
            state.schedule(action, result)
            action.save(update_fields=["due_at", "deadline_at"])


def send_back(action: Action, grounds: Text, now: datetime, actor: User | None = None) -> None:
    """End the locked action's sign-off. Its terms await another, unless later ones already do."""
    assert action.sign_off is not None
    revision = action.sign_off.revision
    if actor:
        lead = Text("%(name)s made a change.", name=actor.username)
        grounds = formula("%(lead)s %(grounds)s", lead=lead, grounds=grounds)
    Decision.objects.create(
        revision=revision, verdict=Decision.Verdict.SENT_BACK, at=now, grounds=grounds.to_json()
    )
    action.pending, action.sign_off = action.pending or revision, None
    state.forget_failures(action)
    state.settle(action)
    audit.record(
        actor=actor,
        verb="action.sent_back",
        subject=action,
        now=now,
        revision=revision.number,
        reason=str(grounds),
    )


def _settle(
    action: Action, was: Standing, new: Standing, actor: User | None, now: datetime
) -> None:
    if was == new:
        return
    changed = _change(was.signed, new.signed)
    if actor and (changed or _change(was.pending, new.pending) or was.wording != new.wording):
        authors.add(actor=actor, action=action, now=now)
    if action.sign_off is None or new.signed is None or was.signed == new.signed:
        return
    if grounds := changed or _departure(action.sign_off.report, new.signed):
        send_back(action, grounds, now, actor if changed else None)


def _change(was: Result | None, new: Result | None) -> Text | None:
    """Between two results of one moment, so that a sentence that differs counts too."""
    if was is None or new is None or was == new:
        return None
    if isinstance(new, Text):
        return new
    if isinstance(was, Text):
        return departures.CHANGED
    reworded = coverage.fixed(was) != coverage.fixed(new)
    return departures.changed_result(was, new) or (departures.CHANGED if reworded else None)


def _departure(signed: Report, result: Result) -> Text | None:
    return result if isinstance(result, Text) else departures.departure(signed, result)


def _standing(action: Action, now: datetime) -> Standing:
    signed = _result(action, action.sign_off.revision, now) if action.sign_off else None
    if action.pending is None or action.pending.cancels:
        return Standing(signed, None, "")
    pending = _result(action, action.pending, now)
    if isinstance(pending, Text):
        return Standing(signed, pending, "")
    return Standing(signed, pending, publisher().wording(action=action, report=pending))


def _result(action: Action, revision: Revision, now: datetime) -> Result:
    try:
        return previews.work_out(action, revision.terms, now)[1]
    except Refusal as refusal:
        return refusal.text
    except Refused as refusal:
        return formula("%(cause)s", cause=refusal.message)


def _open() -> QuerySet[Action]:
    return Action.objects.filter(status__in=set(Status) - set(CLOSED)).order_by("pk")


def _concerned(subjects: Iterable[models.Model]) -> QuerySet[Action]:
    """The actions related to these things, if only through others. A venue concerns them all."""
    entries = [_entry(subject) for subject in subjects]
    unvisited = [entry for entry in entries if entry]
    if not entries or len(unvisited) < len(entries):
        return _open()
    found: set[int] = set()
    while unvisited:
        others = [e for e in order.related_to(unvisited.pop()) if e.action.pk not in found]
        found.update(entry.action.pk for entry in others)
        unvisited += others
    return _open().filter(pk__in=found)


def _entry(subject: models.Model) -> order.Entry | None:
    """The names and classes that it has or is about to have, as an action's would be listed."""
    if isinstance(subject, Action):
        action = Action.objects.get(pk=subject.pk)
        entry = order.entry_of(action)
        with suppress(Refusal):
            drafted = read_terms(action.latest_revision.terms, action.security.symbol)
            entry = replace(entry, names=entry.names | order.entry_of(action, drafted).names)
        return entry
    if isinstance(subject, Security):
        names = {
            subject.symbol,
            *Security.objects.filter(pk=subject.pk).values_list("symbol", flat=True),
        }
        ids = set(subject.holdings.values_list("contract_class", flat=True) if subject.pk else ())
    elif isinstance(subject, ContractClass):
        held = subject.deliverable if isinstance(subject.deliverable, dict) else {}
        names = {subject.symbol, subject.underlying.symbol}
        names.update(name for part in held.values() if isinstance(part, dict) for name in part)
        ids = {subject.pk} if subject.pk else set()
    else:
        return None
    return order.Entry(Action(), None, (date.min, ()), frozenset(names), frozenset(ids))
