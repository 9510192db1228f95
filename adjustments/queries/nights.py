"""One venue's close: its files, its actions in order, the hand-over and the next file."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any

from django.db.models import Count, Exists, OuterRef, Q

from adjustments.book import calendars
from adjustments.book.classes import label_in
from adjustments.book.models import ClassChange, ContractClass, Position, Venue
from adjustments.imports.models import OPEN, TAKEN, Close, Import, Kind
from adjustments.imports.models import Status as FileStatus
from adjustments.queries.unsettled import Unsettled, unsettled
from adjustments.workflow import hand_overs, order
from adjustments.workflow.models import CLOSED, Action, HandOver, Restatement, Status
from adjustments.workflow.scope import at_venue

AGREED, DIFFERS, HELD, AWAITED = "agreed", "differs", "held", "awaited"


@dataclass(frozen=True)
class File:
    """``classes`` counts the venue's classes in it, by the state of their rows."""

    job: Import
    classes: dict[str, int]
    provisional: bool
    superseded: bool


@dataclass(frozen=True)
class Turn:
    """An action in its place, with its notices at this venue."""

    action: Action
    notices: list[Any]
    restated: int


@dataclass(frozen=True)
class Agreement:
    """Whether a class's first positions after the night were like the book that it left."""

    label: str
    state: str
    job: Import | None


class Night:
    """``day`` is the business day of the close. Ask inside one ``consistent_read``."""

    def __init__(self, venue: Venue, day: date, now: datetime) -> None:
        hand_overs.check_night(venue, day)
        self.venue, self.day, self.now = venue, day, now
        self.effective_date = calendars.trading_day_after(venue, day)
        self.closes_at = calendars.closing(venue, day)
        self.opens_at = calendars.opening(venue, self.effective_date)
        self._closes = Close.objects.filter(day=day, contract_class__venue=venue)

    @cached_property
    def files(self) -> list[File]:
        """In order of arrival. One that was not read to its classes may be any venue's."""
        counts: dict[int, dict[str, int]] = defaultdict(lambda: defaultdict(int))
        provisional, standing = set(), set()
        columns = ("job", "state", "provisional", "superseded")
        for job, state, early, gone, n in self._closes.values_list(*columns).annotate(Count("pk")):
            counts[job][state] += n
            provisional.update([job] if early and not gone else [])
            standing.update([] if gone else [job])
        unplaced = ~Exists(Close.objects.filter(job=OuterRef("pk"))) & (
            Q(venue=self.venue) | Q(venue=None) & ~Q(status=FileStatus.UNCHANGED)
        )
        jobs = Import.objects.filter(
            Q(pk__in=list(counts)) | unplaced,
            as_of=self.day,
            kind__in=[Kind.POSITIONS, Kind.PRICES],
        ).exclude(status=FileStatus.DISCARDED)
        return [
            File(
                j, dict(counts[j.pk]), j.pk in provisional, bool(counts[j.pk]) > (j.pk in standing)
            )
            for j in jobs.defer("summary").order_by("pk")
        ]

    @cached_property
    def unsettled(self) -> list[Unsettled]:
        return unsettled(Q(day=self.day, contract_class__venue=self.venue), OPEN)

    @cached_property
    def without_positions(self) -> list[str]:
        """Classes with open contracts whose book is still from before this close."""
        held = Position.objects.filter(
            series__contract_class=OuterRef("pk"), series__state="open", series__expiry__gt=self.day
        )
        behind = self.venue.classes.filter(Exists(held), active=True)
        behind = behind.exclude(positions_as_of__gte=self.day).exclude(adjusted_on__gt=self.day)
        came = self._closes.filter(kind=Kind.POSITIONS, state__in=OPEN, superseded=False)
        return [c.label for c in behind.exclude(pk__in=came.values("contract_class"))]

    @cached_property
    def has_positions(self) -> bool:
        """Whether any class of the venue has the final positions of this close, or of a later."""
        return self.venue.classes.filter(positions_as_of__gte=self.day).exists()

    @cached_property
    def unbalanced(self) -> list[Close]:
        taken = self._closes.filter(kind=Kind.POSITIONS, state__in=TAKEN, superseded=False)
        return list(taken.filter(unbalanced__gt=0).order_by("label"))

    @cached_property
    def turns(self) -> list[Turn]:
        """What is applied, as it was; then what is to come, in its stated order."""
        dated = hand_overs.effective_after(self.venue, self.day)
        here = Action.objects.select_related("security", "venue").defer("sources")
        postings = hand_overs.postings_of(self.venue, self.day)
        bookless = Q(application__isnull=False, application__posting=None)
        done = Q(application__posting__in=postings) | bookless & dated & at_venue(self.venue.code)
        if self.day >= calendars.last_closed_day(self.venue, self.now):
            # What earlier nights left undone is tonight's work too.
            dated |= Q(effective_date__lte=min(self.day, calendars.today(self.venue, self.now)))
        to_come = here.filter(dated, at_venue(self.venue.code)).exclude(status__in=CLOSED)
        actions = [*here.filter(done).order_by("application__pk"), *order.in_order(to_come)]
        restated = Restatement.objects.filter(
            application__action__in=actions, changes_statements=True
        )
        counts = dict(restated.values_list("application__action").annotate(Count("pk")).order_by())
        return [Turn(a, self._notices(a), counts.get(a.pk, 0)) for a in actions]

    @property
    def to_come(self) -> list[Action]:
        return [turn.action for turn in self.turns if not turn.action.is_closed]

    @cached_property
    def hand_overs(self) -> list[HandOver]:
        made = HandOver.objects.filter(venue=self.venue, day=self.day)
        return list(made.select_related("actor", "venue"))

    @cached_property
    def hand_over_owed(self) -> bool:
        """Whether the book has anything of this night that the clearing system has not had."""
        had = self.hand_overs[-1].postings if self.hand_overs else []
        return hand_overs.standing_ids(self.venue, self.day) not in ([], had)

    @cached_property
    def next_file(self) -> list[Agreement]:
        postings = hand_overs.postings_of(self.venue, self.day)
        changes = ClassChange.objects.filter(posting__in=postings, contract_class__venue=self.venue)
        moved = {c.contract_class_id: c for c in changes.order_by("posting")}
        later = Close.objects.filter(
            Q(state=Close.State.HELD) | Q(state__in=TAKEN, agreed__isnull=False),
            posting__in=postings,
            contract_class__in=list(moved),
            kind=Kind.POSITIONS,
            day__gt=self.day,
            superseded=False,
        )
        first: dict[int, Close] = {}
        for close in later.select_related("job").defer("job__summary").order_by("day", "-pk"):
            first.setdefault(close.contract_class_id, close)
        # A class that has ended, or that has had a file with nothing to judge, awaits nothing.
        awaiting = ContractClass.objects.filter(pk__in=list(moved), active=True)
        awaited = set(awaiting.exclude(positions_as_of__gt=self.day).values_list("pk", flat=True))
        return [
            _agreement(label_in(change.after), first.get(pk))
            for pk, change in moved.items()
            if pk in first or (pk in awaited and change.before["active"])
        ]

    @property
    def next_file_state(self) -> str | None:
        """The worst of its classes, or None if there is nothing for a file to agree with."""
        states = {one.state for one in self.next_file}
        return next((s for s in (HELD, DIFFERS, AWAITED, AGREED) if s in states), None)

    def _notices(self, action: Action) -> list[Any]:
        return list(action.notices.filter(venue=self.venue).light().order_by("pk"))


def _agreement(label: str, close: Close | None) -> Agreement:
    if close is None:
        return Agreement(label, AWAITED, None)
    state = HELD if close.state == Close.State.HELD else AGREED if close.agreed else DIFFERS
    return Agreement(label, state, close.job)


def current_day(venue: Venue, now: datetime) -> date:
    """The night in hand: the last close until the market opens again, and then the coming one."""
    last = calendars.last_closed_day(venue, now)
    coming = calendars.trading_day_after(venue, last)
    return coming if now >= calendars.opening(venue, coming) else last


def days_with_work(venue: Venue) -> list[date]:
    """Each close that has had a file, an action or a hand-over, the latest first."""
    days = set(HandOver.objects.filter(venue=venue).values_list("day", flat=True))
    filed = Close.objects.filter(job=OuterRef("pk"), contract_class__venue=venue)
    days.update(Import.objects.filter(Exists(filed)).values_list("as_of", flat=True))
    dated = Action.objects.filter(at_venue(venue.code), effective_date__isnull=False)
    effective = dated.exclude(status=Status.CANCELLED).values_list("effective_date", flat=True)
    days.update(calendars.trading_day_before(venue, day) for day in set(effective) if day)
    return sorted((day for day in days if calendars.is_trading_day(venue, day)), reverse=True)
