"""What needs a member of staff today."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from adjustments.book import calendars
from adjustments.imports import models as imports
from adjustments.imports import settling
from adjustments.queries.lateness import Timing, timing_of
from adjustments.queries.unsettled import Unsettled, unsettled
from adjustments.wording import say
from adjustments.workflow import authors, order, readiness
from adjustments.workflow.models import CLOSED, Action, Decision, Revision, Status
from adjustments.workflow.report_types import Report
from members.models import User
from members.roles import Role

OPEN = [status for status in Status if status not in CLOSED]
_HELD_ONCE = (imports.Close.State.HELD, imports.Close.State.SET_ASIDE)

# Each section's title and tone, the most pressing first.
SECTIONS = {
    "trouble": (_("Failed or overdue"), "bad"),
    "held_back": (_("Held back by a new revision"), "warn"),
    "late": (_("Positions or prices are late"), "warn"),
    "to_sign": (_("Awaiting my sign-off"), "info"),
    "drafts": (_("My drafts and returned actions"), "info"),
    "tonight": (_("Applying tonight"), "ok"),
    "waiting": (_("Waiting for a price or a date"), ""),
    "with_approver": (_("Awaiting another person's sign-off"), ""),
}


@dataclass
class Item:
    """An open action."""

    action: Action
    timing: Timing
    # The return or sending back of its latest revision, if there was one.
    setback: Decision | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def due_at(self) -> datetime | None:
        return self.timing.due_at

    @property
    def deadline_at(self) -> datetime | None:
        return self.timing.deadline_at

    @property
    def overdue(self) -> bool:
        return self.timing.overdue

    @property
    def time_zone(self) -> str:
        return self.action.venue.time_zone if self.action.venue else "UTC"


@dataclass(frozen=True)
class Section:
    """``items`` are its most urgent actions. ``count`` has them all, and ``restatements``."""

    key: str
    title: Any
    tone: str
    count: int
    items: list[Item]
    restatements: list[Unsettled]

    @property
    def has_more(self) -> bool:
        return self.count > len(self.items) + len(self.restatements)


def agenda(*, user: User, now: datetime, most: int | None = None) -> dict[str, Section]:
    """Every section of SECTIONS, with notes in the active language.

    An action is in one section by its state, and also in ``to_sign`` or ``drafts`` if it is this
    user's to deal with.
    """
    found: dict[str, list[Item]] = {key: [] for key in SECTIONS}
    items = open_items(now)
    to_sign = signable(user, [item.action for item in items])
    for item in items:
        mine = "to_sign" if item.action.pk in to_sign else _personal_section(item, user)
        shared = _state_section(item, now)
        if shared is None and item.action.pending and mine != "to_sign":
            shared = "with_approver"
        for key in filter(None, (mine, shared)):
            found[key].append(item)
    sections = {}
    for key, (title, tone) in SECTIONS.items():
        files = restatements_to_sign(user) if key == "to_sign" else []
        count = len(found[key]) + len(files)
        sections[key] = Section(key, title, tone, count, found[key][:most], files)
    shown = {item.action.pk: item for section in sections.values() for item in section.items}
    reports = _signed_reports(
        [item.action for item in shown.values() if item.action.status == Status.PRELIMINARY]
    )
    for item in shown.values():
        item.notes = _notes(item, reports.get(item.action.sign_off_id))
    return sections


def signable(user: User, actions: list[Action]) -> set[int]:
    """The ids of those that await a sign-off which the user may give."""
    pending = [action.pending for action in actions if action.pending]
    if not (pending and user.has_role(Role.APPROVER)):
        return set()
    return {revision.action_id for revision in pending} - authors.barred(user, pending)


def restatements_to_sign(user: User) -> list[Unsettled]:
    """Those that the user may sign off, and that nobody has yet."""
    if not user.has_role(Role.APPROVER):
        return []
    waiting = unsettled(Q(signed_by=None), (imports.Close.State.TO_RESTATE,))
    return [rows for rows in waiting if settling.may_sign_off(user, rows.job)]


def next_to_sign(*, user: User, now: datetime) -> Action | None:
    """The most pressing, but never ahead of a related action that it is worked out on."""
    actions = [item.action for item in open_items(now)]
    to_sign = signable(user, actions)
    waiting = [action for action in actions if action.pk in to_sign]
    first_day = [a for a in waiting if a.effective_date == waiting[0].effective_date]
    return order.in_order(first_day)[0] if waiting else None


def imports_needing_attention(now: datetime) -> QuerySet[imports.Import]:
    """A refused file is mended by sending another, so it is shown only for a day."""
    status = imports.Status
    waits = Q(status__in=[status.QUESTION, status.READY, status.FAILED])
    refused = Q(status=status.REFUSED, uploaded_at__gte=now - timedelta(days=1))
    # One that is refused because it is held has a place of its own.
    held = Exists(imports.Close.objects.filter(job=OuterRef("pk"), state__in=_HELD_ONCE))
    return imports.Import.objects.filter(waits | refused & ~Q(held)).defer("summary").order_by("pk")


def open_items(now: datetime) -> list[Item]:
    """By deadline. Reports are large, so they are read only where they are needed."""
    actions = list(
        Action.objects.filter(status__in=OPEN)
        .select_related("security", "venue", "pending__submitted_by", "draft")
        .defer("sources", "pending__report", "pending__terms", "draft__report", "draft__terms")
        .prefetch_related("venue__closures")
    )
    superseded = _signed_reports([action for action in actions if action.pending_id])
    setbacks = _setbacks()
    items = [
        Item(
            action,
            timing_of(action, superseded.get(action.sign_off_id), now),
            setbacks.get(action.pk),
        )
        for action in actions
    ]
    return sorted(items, key=lambda i: (i.deadline_at is None, i.deadline_at or now, i.action.pk))


def _signed_reports(actions: list[Action]) -> dict[int | None, Any]:
    ids = [action.sign_off_id for action in actions if action.sign_off_id]
    return dict(Decision.objects.filter(pk__in=ids).values_list("pk", "report"))


def _setbacks() -> dict[int, Decision]:
    later = Revision.objects.filter(
        action=OuterRef("revision__action"), number__gt=OuterRef("revision__number")
    )
    last = Decision.objects.filter(~Exists(later), revision__action__status__in=OPEN)
    last = last.select_related("revision", "actor")
    decisions = {
        decision.revision.action_id: decision
        for decision in last.defer("report", "revision__report", "revision__terms").order_by("pk")
    }
    verdicts = (Decision.Verdict.RETURNED, Decision.Verdict.SENT_BACK)
    return {pk: decision for pk, decision in decisions.items() if decision.verdict in verdicts}


def _personal_section(item: Item, user: User) -> str | None:
    action = item.action
    if action.pending:
        return None
    revision = action.draft or (item.setback.revision if item.setback else None)
    if revision is None or not user.has_role(Role.OPERATOR):
        return None
    # A draft that a command read from an announcement has no author, so it is every operator's.
    return "drafts" if user.pk in revision.author_ids or not revision.author_ids else None


def _state_section(item: Item, now: datetime) -> str | None:
    action = item.action
    codes = {reason["code"] for reason in action.waiting}
    approved = action.status == Status.APPROVED
    stuck = approved and readiness.BOOK_AHEAD in codes
    if action.status == Status.FAILED or item.overdue or stuck:
        return "trouble"
    if action.status == Status.PRELIMINARY:
        return "waiting"
    if item.timing.held_back_soon:
        return "held_back"
    if not approved:
        return None
    if item.timing.files_late:
        return "late"
    if item.due_at is None or action.venue is None:
        return "tonight"
    is_due = calendars.today(action.venue, item.due_at) <= calendars.today(action.venue, now)
    return "tonight" if is_due else None


def _notes(item: Item, report: Report | None) -> list[str]:
    action, notes = item.action, []
    if setback := item.setback:
        text = gettext("Returned by %(name)s: %(reason)s") if setback.actor else "%(reason)s"
        notes.append(text % {"name": setback.actor, "reason": setback.reason})
    if pending := action.pending:
        text = (
            gettext("%(name)s asks to cancel it.")
            if pending.cancels
            else gettext("Revision %(number)s, submitted by %(name)s.")
        )
        notes.append(text % {"name": pending.submitted_by, "number": pending.number})
        if item.timing.holds_back:
            notes.append(
                gettext("The approved terms do not apply until this is decided or withdrawn.")
            )
        return notes
    if action.draft:
        text = gettext("Revision %(number)s is a draft, and is not submitted.")
        notes.append(text % {"number": action.draft.number})
    if action.failure:
        notes.append(action.failure)
    reasons = report["waiting"] if report else action.waiting
    notes += [say(reason["text"]) for reason in reasons]
    if item.overdue and action.status == Status.APPROVED and not (reasons or action.failure):
        notes.append(gettext("It is approved and due, and has not been applied yet."))
    return list(dict.fromkeys(notes))
