"""Applies signed terms again, to a corrected close: for the action, and for those built on it."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction

from adjustments.book import calendars, outcome, versions
from adjustments.book.classes import set_state
from adjustments.book.models import ClassChange, ContractClass, Posting, Series
from adjustments.book.moves import ClassMove, series_moves
from adjustments.book.series_rows import SeriesRow
from adjustments.book.view import BookView
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text, joined
from adjustments.imports.actions import Correction
from adjustments.imports.fates import DATED_BY, LAST_CUM, OLDER
from adjustments.imports.models import Close, Kind
from adjustments.workflow import hand_overs, reports, seals
from adjustments.workflow.models import Application, Restatement
from adjustments.workflow.plan_types import Plan
from adjustments.workflow.planning import make_plan
from adjustments.workflow.publisher import publisher
from adjustments.workflow.report_types import ClassReport, Report
from adjustments.workflow.terms import read_terms
from members import audit

State = Close.State
CANNOT_RESTATE, NEEDS_PRICES, NEEDS_SIGN_OFF = "cannot_restate", "needs_prices", "needs_sign_off"


class _Stopped(Exception):
    def __init__(self, state: str, code: str, why: Text) -> None:
        self.fate = state, code, why


@dataclass
class _Version:
    application: Application
    posting: Posting
    report: Report
    # The firms whose statements it changes.
    firms: set[int]
    new_warnings: list[Text]


def restate(corrections: Sequence[Correction], now: datetime) -> None:
    """All or nothing, inside the load's transaction and under its locks.

    Each close is told what became of it. They are of one file, for classes that share an action.
    """
    closes = [correction.close for correction in corrections]
    try:
        with transaction.atomic(), versions.workspace():
            replay = _Replay(corrections, now)
            made = replay.run()
            _check_signed(closes, [v for v in made if v.firms], replay.day)
            replay.write_back(moves_positions=any(v.firms for v in made))
            for version in made:
                _record(version, closes, now)
    except _Stopped as stopped:
        for close in closes:
            close.becomes(*stopped.fate)
            close.signed_by = None
        return
    if restated := [v for v in made if v.firms]:
        text = Text("It corrected the close that %(action)s used.", action=_references(restated))
        for close in closes:
            close.becomes(State.RESTATED, LAST_CUM, text)


class _Replay:
    """Takes the corrected classes through each posting that stood on their close."""

    def __init__(self, corrections: Sequence[Correction], now: datetime) -> None:
        first = corrections[0].close
        self.day, self.now, self.of_positions = first.day, now, first.kind == Kind.POSITIONS
        self.classes: dict[int, ContractClass] = {}
        # The series of each class that is still being carried forward, as they now stand.
        self.series: dict[int, list[SeriesRow]] = {}
        self.new_ids: set[int] = set()
        self.priced: set[int] = set()
        self.joined: dict[int, int] = {}
        self.written: list[Posting] = []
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

    def run(self) -> list[_Version]:
        made, last = [], self.start - 1
        while posting := self._next_posting(last):
            last = posting.pk
            changes = list(posting.class_changes.order_by("pk"))
            for pk in {change.contract_class_id for change in changes} & self.series.keys():
                if not self._stood_on_this_close(self._class(pk), posting):
                    del self.series[pk]
            if any(change.contract_class_id in self.series for change in changes):
                made.append(self._redo(posting, changes))
        return made

    def write_back(self, *, moves_positions: bool) -> None:
        def current(dated_by: str) -> set[int]:
            days = {pk: getattr(self._class(pk), dated_by) for pk in self.series}
            fresh = {pk for pk, day in days.items() if day is None or day <= self.day}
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
        later = standing.filter(pk__gt=after, class_changes__contract_class__in=list(self.series))
        return later.order_by("pk").first()

    def _class(self, pk: int) -> ContractClass:
        if pk not in self.classes:
            self.classes[pk] = ContractClass.objects.select_related("venue").get(pk=pk)
        return self.classes[pk]

    def _same_night(self, c: ContractClass, posting: Posting) -> bool:
        return calendars.trading_day_before(c.venue, posting.effective_date) <= self.day

    def _stood_on_this_close(self, c: ContractClass, posting: Posting) -> bool:
        no_close_since = not c.positions_as_of or c.positions_as_of <= self.day
        return self._same_night(c, posting) or (self.of_positions and no_close_since)

    def _redo(self, posting: Posting, changes: list[ClassChange]) -> _Version:
        application, old = posting.application, posting.standing
        then = application.standing_report
        plan = self._plan(application, then, old, changes)
        generations = {c.contract_class_id: c.after["generation"] for c in changes}
        groups = [
            replace(group, generation=generations.get(group.home.pk, group.generation))
            for group in outcome.groups_of(plan.moves)
            if any(move.contract_class.pk in self.series for move in group.moves)
        ]
        moves = [move for group in groups for move in group.moves]
        redone = {move.contract_class.pk for move in moves}
        fresh = reports.report_of(plan)
        report = _with_classes(then, fresh, redone)
        if _results(report) != _results(then) or not redone >= generations.keys() & self.series:
            raise _cannot(application, Text("its classes would get other terms"))
        for move in moves:
            self._check_priced(application, move, posting)
        carried = set(self.series) if self.of_positions else set()
        new = versions.write_version(posting, groups, carried, self.now)
        if versions.moves_strikes_otherwise(old, new):
            raise _cannot(application, Text("its classes would get other terms"))
        self.written.append(new)
        for move in moves:
            pk = move.contract_class.pk
            self.series[pk] = versions.journalled_series(new.pk, pk, "after")
            self.joined |= {pk: move.joins.pk} if move.joins else {}
        seen = {warning["name"] for warning in then["warnings"]}
        unseen = [warning for warning in fresh["warnings"] if warning["name"] not in seen]
        report["warnings"] = [*then["warnings"], *unseen]
        texts = [Text.from_json(warning["text"]) for warning in unseen]
        return _Version(application, new, report, versions.members_restated(old, new), texts)

    def _plan(
        self, application: Application, then: Report, old: Posting, changes: list[ClassChange]
    ) -> Plan:
        action = application.action
        amends = "amendment" in then
        priced = any(one.get("needs_prices") for one in reports.classes_in(then))
        if amends and (self.of_positions or priced):
            raise _cannot(application, Text("it is an amendment"))
        if amends or then["purpose"] != reports.ADJUST:
            text = Text("%(action)s did not use this close.", action=action.reference)
            raise _Stopped(State.PASSED_OVER, OLDER, text)
        states = {c.contract_class_id: c.before for c in changes if c.before["active"]}
        for one in reports.classes_in(then):  # those that it left alone are not in the journal
            keys = ("symbol", "version", "multiplier", "deliverable")
            states.setdefault(one["id"], {k: v for k, v in one["before"].items() if k in keys})
        classes = {pk: _as_it_was(self._class(pk), state) for pk, state in states.items()}
        view = BookView(classes, {pk: self._rows(pk, old) for pk in classes}, alone=True)
        try:
            terms = read_terms(then["terms"], action.security.symbol)
            return make_plan(action, terms, application.applied_at, view, then)
        except Refusal as refusal:
            raise _cannot(application, refusal.text) from None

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
        moved = [m for m in series_moves(move, posting.effective_date) if m.held]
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
                raise _Stopped(State.KEPT, NEEDS_PRICES, text)
        if any(m.cash is None for m in live):
            raise _cannot(application, Text("a series has no fair value"))


def _as_it_was(c: ContractClass, state: dict[str, object]) -> ContractClass:
    past = copy(c)
    set_state(past, {"adjusted_on": None, "active": True} | state)
    past.ended_on = None
    return past


def _with_classes(then: Report, fresh: Report, class_ids: set[int]) -> Report:
    """Only the tables follow the close. The words and terms stay those that were signed."""
    new = {one["id"]: one for one in reports.classes_in(fresh) if one["id"] in class_ids}
    report = then.copy()
    report["parts"] = [
        part | {"classes": [new.get(one["id"], one) for one in part["classes"]]}
        for part in then["parts"]
    ]
    return report


def _results(report: Report) -> list[object]:
    def result(one: ClassReport) -> object:
        after = one["after"]
        terms = after and (Decimal(after["multiplier"]), after["deliverable"])
        return one["method"], one.get("contract_factor"), terms

    return [result(one) for one in reports.classes_in(report)]


def _cannot(application: Application, cause: Text) -> _Stopped:
    text = Text(
        "It differs from the close that %(action)s used, which cannot be restated: %(cause)s."
        " Reverse or amend that action, or set these rows aside.",
        action=application.action.reference,
        cause=cause,
    )
    return _Stopped(State.HELD, CANNOT_RESTATE, text)


def _references(made: list[_Version]) -> str:
    return ", ".join(version.application.action.reference for version in made)


def _check_signed(closes: list[Close], made: list[_Version], day: date) -> None:
    grounds = [text for version in made for text in version.new_warnings]
    venues = {close.contract_class.venue for close in closes}
    if made and any(hand_overs.is_handed_over(venue, day) for venue in venues):
        grounds.append(Text("Its night has been handed over, so the difference must follow."))
    if not grounds:
        return
    text = Text(
        "It differs from the close that %(action)s used, and an approver must sign off the"
        " restatement. %(grounds)s",
        action=_references(made),
        grounds=joined(grounds, " "),
    )
    if not all(close.signed_for == text.to_json() for close in closes):
        raise _Stopped(State.TO_RESTATE, NEEDS_SIGN_OFF, text)


def _record(version: _Version, closes: list[Close], now: datetime) -> None:
    close = closes[0]
    restatement = Restatement.objects.create(
        application=version.application,
        posting=version.posting,
        job=close.job,
        signed_by=close.signed_by,
        at=now,
        report=version.report,
        changes_statements=bool(version.firms),
    )
    if version.firms:
        publisher().restated(restatement=restatement, firms=version.firms, now=now)
    audit.record(
        actor=None,
        verb="action.restated" if version.firms else "action.repriced",
        subject=version.application.action,
        now=now,
        posting=version.posting.pk,
        name=close.job.name,
        as_of=close.day,
        seal=seals.of_restatement(restatement),
    )
