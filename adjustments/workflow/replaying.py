"""Takes corrected classes through each posting that stood on their close."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime

from adjustments.book import calendars, outcome, versions
from adjustments.book.models import ClassChange, ContractClass, Posting, Series
from adjustments.book.moves import ClassMove, series_moves
from adjustments.book.series_rows import SeriesRow
from adjustments.book.view import BookView
from adjustments.engine.text import Text
from adjustments.imports.actions import Correction
from adjustments.imports.fates import DATED_BY
from adjustments.imports.models import Close, Kind
from adjustments.workflow import replanning
from adjustments.workflow.amended_classes import Amendment
from adjustments.workflow.models import Application
from adjustments.workflow.models import Kind as ActionKind
from adjustments.workflow.replanning import Stopped, cannot
from adjustments.workflow.report_types import Report

State = Close.State
NEEDS_PRICES = "needs_prices"


@dataclass
class Version:
    application: Application
    posting: Posting
    report: Report
    # The firms whose statements it changes.
    firms: set[int]
    new_warnings: list[Text]


class Replay:
    """A later close ends a class's run. An amendment of a restated action takes it up again."""

    def __init__(self, corrections: Sequence[Correction], now: datetime) -> None:
        first = corrections[0].close
        self.day, self.now, self.of_positions = first.day, now, first.kind == Kind.POSITIONS
        self.classes: dict[int, ContractClass] = {}
        # The series of each class that is still being carried forward, as they now stand.
        self.series: dict[int, list[SeriesRow]] = {}
        self.new_ids: set[int] = set()
        self.priced: set[int] = set()
        self.joined: dict[int, int] = {}
        # The close that each stands on, where that is a later one than the file's.
        self.days: dict[int, date] = {}
        # The classes that each new version counts for.
        self.written: dict[Posting, set[int]] = defaultdict(set)
        # By action id, the classes in which its amendments rest on figures that have changed.
        self.amendable: dict[int | None, set[int]] = defaultdict(set)
        self.start = min(c.close.posting_id or 0 for c in corrections)
        for correction in corrections:
            pk = correction.close.contract_class_id
            ids = versions.reserve_ids(pk, correction.series)
            self.series[pk] = [r._replace(id=ids.get(r.id, r.id)) for r in correction.series]
            self.new_ids.update(ids.values())
            self.priced.update(ids.get(one, one) for one in correction.priced)
            if self.of_positions:
                query = "SELECT * FROM staged_corrected WHERE class_id = %s"
                versions.carry(query, [pk], ids)

    def run(self) -> list[Version]:
        made, last = [], self.start - 1
        while posting := self._next_posting(last):
            last = posting.pk
            changes = list(posting.class_changes.order_by("pk"))
            ids, action = {c.contract_class_id for c in changes}, posting.application.action
            for pk in ids & self.series.keys():
                if not self._stood_on_this_close(self._class(pk), posting):
                    del self.series[pk]
            amended = action.parent_id if action.kind == ActionKind.AMENDMENT else None
            resumed = (ids & self.amendable.get(amended, set())) - self.series.keys()
            if resumed or ids & self.series.keys():
                made.append(self._redo(posting, changes, resumed))
        return made

    def write_back(self, *, moves_positions: bool) -> None:
        def current(dated_by: str) -> set[int]:
            days = {pk: getattr(self._class(pk), dated_by) for pk in self.series}
            fresh = {pk for pk, day in days.items() if day is None or day <= self._day(pk)}
            return {pk for pk in days if self.joined.get(pk, pk) in fresh}

        versions.write_back(
            self.written,
            whole=current(DATED_BY[Kind.POSITIONS]),
            listing=set(self.series),
            priced=current(DATED_BY[Kind.PRICES]),
            new_ids=self.new_ids,
            moves_positions=moves_positions,
        )
        versions.date_prices(versions.undated(self.priced, self.day), self.day)

    def _next_posting(self, after: int) -> Posting | None:
        standing = Posting.objects.filter(restates=None, reverses=None, reversal=None)
        ids = set(self.series).union(*self.amendable.values())
        later = standing.filter(pk__gt=after, class_changes__contract_class__in=ids)
        return later.order_by("pk").first()

    def _day(self, class_id: int) -> date:
        return self.days.get(class_id, self.day)

    def _class(self, pk: int) -> ContractClass:
        if pk not in self.classes:
            self.classes[pk] = ContractClass.objects.select_related("venue").get(pk=pk)
        return self.classes[pk]

    def _same_night(self, c: ContractClass, posting: Posting) -> bool:
        return calendars.trading_day_before(c.venue, posting.effective_date) <= self._day(c.pk)

    def _stood_on_this_close(self, c: ContractClass, posting: Posting) -> bool:
        no_close_since = not c.positions_as_of or c.positions_as_of <= self._day(c.pk)
        return self._same_night(c, posting) or (self.of_positions and no_close_since)

    def _redo(self, posting: Posting, changes: list[ClassChange], resumed: set[int]) -> Version:
        application, old = posting.application, posting.standing
        then = application.standing_report
        classes = replanning.classes_then(then, changes)
        view = BookView(classes, {pk: self._rows(pk, old) for pk in classes}, alone=True)
        plan = replanning.plan_again(application, then, view)
        generations = {c.contract_class_id: c.after["generation"] for c in changes}
        due = generations.keys() & self.series | resumed
        groups = [
            replace(
                group,
                generation=generations.get(group.home.pk, group.generation),
                preferred=self._in_use(group.home.pk, old),
            )
            for group in outcome.groups_of(plan.moves)
            if any(move.contract_class.pk in due for move in group.moves)
        ]
        moves = [move for group in groups for move in group.moves]
        redone = {move.contract_class.pk for move in moves}
        versions.carry_as_journalled(old, redone - set(self.series if self.of_positions else ()))
        converted = []
        if isinstance(plan, Amendment):
            ours = (one for one in plan.conversions if one.move.contract_class.pk in redone)
            converted = plan.conversions = [replace(one, table=versions.CARRIED) for one in ours]
        report, warnings = replanning.report_again(application, then, plan, redone)
        if not redone >= due:
            raise cannot(application, replanning.OTHER_TERMS)
        for move in moves:
            self._check_priced(application, move, posting)
        new = versions.write_version(posting, groups, converted, self.now)
        if versions.moves_strikes_otherwise(old, new):
            raise cannot(application, replanning.OTHER_TERMS)
        for group in groups:
            self._carry_on(new, group, resumed)
        if firms := versions.members_restated(old, new):
            action = application.action
            self.amendable[action.parent_id if converted else action.pk] |= redone
        return Version(application, new, report, firms, warnings)

    def _in_use(self, class_id: int, old: Posting) -> frozenset[int]:
        """The series that the posting left, if the class has had a close since."""
        last = self._class(class_id).positions_as_of
        if not last or last < old.effective_date:
            return frozenset()
        return versions.series_left_open(old.pk, class_id)

    def _carry_on(self, new: Posting, group: outcome.Group, resumed: set[int]) -> None:
        ids = {move.contract_class.pk for move in group.moves}
        day = max(map(self._day, ids))
        if ids & resumed:  # from here on they stand on the amendment's own close
            day = calendars.trading_day_before(group.home.venue, new.effective_date)
            for earlier in self.written.values():
                earlier -= ids & resumed
        self.written[new] |= ids
        for move in group.moves:
            pk = move.contract_class.pk
            self.days[pk] = day
            self.series[pk] = versions.journalled_series(new.pk, pk, "after")
            self.joined |= {pk: move.joins.pk} if move.joins else {}

    def _rows(self, class_id: int, old: Posting) -> list[SeriesRow]:
        journalled = versions.journalled_series(old.pk, class_id)
        if (carried := self.series.get(class_id)) is None:
            return journalled
        if self._same_night(self._class(class_id), old):
            return carried
        # Price files have come since the close, and may have listed series.
        later = {row[1:4]: row._replace(held=False) for row in journalled}
        prices = {key: row.price for key, row in later.items()}
        rows = {r[1:4]: r._replace(price=prices.get(r[1:4], r.price)) for r in carried}
        return list((later | rows).values())

    def _check_priced(self, application: Application, move: ClassMove, posting: Posting) -> None:
        c = move.contract_class
        held = {row[0] for row in move.series.rows() if row[5]}
        moved = [m for m in series_moves(move, posting.effective_date) if m.series_id in held]
        live = [m for m in moved if m.expiry_before >= posting.effective_date]
        if move.needs_prices:
            cum = calendars.trading_day_before(c.venue, posting.effective_date)
            used = versions.journalled_series(posting.standing.pk, c.pk)
            was_held = {row.id for row in used if row.held}
            newly = {m.series_id for m in live} - was_held - self.priced
            dated = Series.objects.filter(pk__in=newly, price_date__gte=cum).count()
            if dated < len(newly) or any(m.price_before is None for m in live):
                text = Text(
                    "Restating %(action)s waits for the settlement prices of all that %(symbol)s"
                    " held on %(day)s. Load them.",
                    action=application.action.reference,
                    symbol=c.label,
                    day=cum,
                )
                raise Stopped(State.KEPT, NEEDS_PRICES, text)
        if any(m.cash is None for m in live):
            raise cannot(application, Text("a series has no fair value"))
