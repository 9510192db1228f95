"""The operator's answers to a message: start a draft from it, accept it, or set it aside."""

from collections.abc import Collection, Mapping
from datetime import datetime

from django.db import transaction
from django.utils.translation import gettext as _

from adjustments.book.models import Security
from adjustments.engine import fields
from adjustments.inbox import matching, queue, sourcing, triage
from adjustments.inbox.comparing import changes, proposed_terms
from adjustments.inbox.models import QUESTIONS, Announcement, Outcome
from adjustments.inbox.symbols import Identifiers, candidates, in_book
from adjustments.wording import refusing
from adjustments.workflow import drafting, state
from adjustments.workflow.models import Action
from common.refusals import Conflict, Refused
from members import audit
from members.models import User
from members.roles import Role, require_role

MOST_AT_ONCE = 500


def unnamed_in(announcement: Announcement) -> dict[str, Identifiers]:
    """The securities in its terms that still need a symbol, by the key that they go by there."""
    share = announcement.security or Security()
    return in_book(announcement.reading, share, announcement.reading["symbols"]).unnamed


@transaction.atomic
def start_draft(
    *,
    actor: User,
    announcement: Announcement,
    now: datetime,
    security: Security | None = None,
    symbols: Mapping[str, str] | None = None,
    special: bool = False,
) -> Action:
    """Start a draft from a message that lacked terms or contracts, to be finished by hand.

    ``security`` is the underlying, if the identifiers did not settle it. ``symbols`` names each
    key of :func:`unnamed_in`. ``special`` is the operator's word that a dividend is special.
    If an action for the event exists by now, the message is held against that one instead.
    """
    _lock(actor, announcement)
    if (
        not announcement.can_start_draft
        or announcement.reading["event"].get("kind") not in triage.DRAFTED_KINDS
    ):
        raise Conflict(_("No draft can be started from this message."), code="not_open")
    found = [security] if security else candidates(announcement.reading["security"])
    if len(found) != 1 or not found[0].holdings.exists():
        raise Refused(_("Name a security that a contract delivers."), field="security")
    if "special" in announcement.reading["missing"] and not special:
        raise Refused(
            _("Only a special payment adjusts contracts. Confirm that this is one."),
            field="special",
        )
    with refusing():
        given = {k: fields.symbol(s, f"symbols.{k}") for k, s in (symbols or {}).items()}
        announcement.security = found[0]
        triage.translate(announcement, found[0], given, special=special)
        for key in unnamed_in(announcement):
            raise Refused(_("Give %(key)s a symbol.") % {"key": key}, field=f"symbols.{key}")
        if len(set(chosen := list(given.values()))) < len(chosen):
            raise Refused(_("Give each security a symbol of its own."), field="symbols")
        action = matching.action_in(matching.thread_of(announcement))
        announcement.decided_by, announcement.decided_at = actor, now
        triage.place(announcement, action, actor=actor, now=now, unfinished=True)
    _record(actor, announcement, "drafted", now, special=special, symbols=given)
    assert announcement.action is not None
    return announcement.action


@transaction.atomic
def accept(
    *,
    actor: User,
    announcement: Announcement,
    now: datetime,
    reason: str = "",
    edit: int | None = None,
) -> Action:
    """Do what the message asks: put its terms in a draft revision, or cancel the action.

    A cancellation needs a ``reason``, which members may read. ``edit`` is that of the action's
    latest revision when the differences were shown. A revision awaiting sign-off is withdrawn.
    """
    _lock(actor, announcement)
    action = announcement.action
    if announcement.outcome not in QUESTIONS or action is None:
        raise Conflict(_("This message asks nothing, or has been answered."), code="not_open")
    state.lock_open(action)
    if edit is not None and edit != action.latest_revision.edit:
        raise Conflict(_("Somebody changed these terms after you opened them."), code="stale")
    being_cancelled = action.pending is not None and action.pending.cancels
    if announcement.outcome == Outcome.CANCELS:
        if not being_cancelled:
            drafting.cancel(actor=actor, action=action, reason=reason, now=now)
    elif being_cancelled:
        raise Conflict(_("The cancellation already awaits sign-off."), code="pending")
    else:
        _take_terms(actor, announcement, action, now)
    _answer(actor, announcement, Outcome.ACCEPTED, reason, now)
    assert announcement.action is not None
    return announcement.action


@transaction.atomic
def set_aside(*, actor: User, announcement: Announcement, reason: str, now: datetime) -> None:
    """Close an open message without acting on it. Its action keeps its terms."""
    _lock(actor, announcement)
    if not announcement.is_open:
        raise Conflict(_("This message asks nothing, or has been answered."), code="not_open")
    _answer(actor, announcement, Outcome.SET_ASIDE, state.required_text(reason, "reason"), now)


@transaction.atomic
def set_many_aside(*, actor: User, ids: Collection[int], reason: str, now: datetime) -> int:
    """Set all of the messages aside for one reason, or none of them. Returns how many."""
    require_role(actor, Role.OPERATOR)
    reason, wanted = state.required_text(reason, "reason"), set(ids)
    if not 0 < len(wanted) <= MOST_AT_ONCE:
        message = _("Choose from 1 to %(limit)s messages.") % {"limit": MOST_AT_ONCE}
        raise Refused(message, field="ids")
    triage.take_turn()
    found = list(queue.answerable_together().filter(pk__in=wanted).defer(None))
    if others := sorted(wanted - {each.pk for each in found}):
        raise Conflict(
            _(
                "These have been answered, or are about an action and need an answer of "
                "their own: %(messages)s."
            )
            % {"messages": ", ".join(Announcement(pk=pk).reference for pk in others[:20])},
            code="not_open",
        )
    for announcement in found:
        _answer(actor, announcement, Outcome.SET_ASIDE, reason, now)
    return len(found)


def _lock(actor: User, announcement: Announcement) -> None:
    require_role(actor, Role.OPERATOR)
    triage.take_turn()
    announcement.refresh_from_db()
    if announcement.action:
        state.lock(announcement.action)


def _take_terms(actor: User, announcement: Announcement, action: Action, now: datetime) -> None:
    with refusing():
        terms = proposed_terms(announcement, action)
    if terms["event"]["kind"] != action.kind:
        # An action keeps its kind, so another takes its place.
        triage.conclude(announcement, Outcome.ACCEPTED)
        reason = _("The event has been announced again as one of another kind.")
        drafting.cancel(actor=actor, action=action, reason=reason, now=now)
        triage.start_action(announcement, actor=actor, now=now)
        sourcing.attach_original(announcement, actor=actor, now=now)
        return
    if changes(announcement, action):
        if action.pending:
            drafting.withdraw(actor=actor, action=action, now=now)
        drafting.revise(actor=actor, action=action, terms=terms, now=now, unfinished=True)
    sourcing.record_sources(announcement)
    others = action.announcements.filter(outcome__in=(Outcome.REPLACES, Outcome.DISAGREES))
    for other in others.exclude(pk=announcement.pk):
        if not changes(other, action):
            triage.agree(other)


def _answer(
    actor: User, announcement: Announcement, outcome: Outcome, reason: str, now: datetime
) -> None:
    announcement.decided_by, announcement.decided_at = actor, now
    announcement.remark = reason and state.required_text(reason, "reason")
    triage.conclude(announcement, outcome)
    _record(actor, announcement, outcome.value, now, reason=announcement.remark)


def _record(
    actor: User, announcement: Announcement, verb: str, now: datetime, **details: object
) -> None:
    """An answer goes in the action's trail where there is one, since that is where people look."""
    audit.record(
        actor=actor,
        verb=f"announcement.{verb}",
        subject=announcement.action or announcement,
        now=now,
        message=announcement.reference,
        **details,
    )
