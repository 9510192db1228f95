"""Takes an applied action's classes from before it to today again, on any terms for that action."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from fractions import Fraction

from django.db.models import Q

from adjustments.book import calendars, outcome, versions
from adjustments.book.classes import set_state
from adjustments.book.models import ClassChange, ContractClass, Security
from adjustments.book.moves import ClassMove
from adjustments.book.series_rows import Row, StoredSeries
from adjustments.book.view import BookView
from adjustments.engine.cases import price_step
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text
from adjustments.workflow import reports, scope
from adjustments.workflow.models import Action, Application, Kind, Status
from adjustments.workflow.plan_types import Plan
from adjustments.workflow.planning import make_plan
from adjustments.workflow.terms import FRESH, Terms, read_terms


@dataclass
class Path:
    """All that the actions did to one class: a price became price × ``scale`` + ``shift``."""

    contracts: int = 1
    scale: Fraction = Fraction(1)
    shift: Fraction = Fraction(0)
    step: Fraction | None = None
    last_expiry: date = date.max


@dataclass
class Retraced:
    terms: Terms
    book: BookView
    paths: dict[int, Path]
    # The plan of the action itself, unless it did not happen.
    plan: Plan | None = None
    # By series id: what the action itself paid each long contract, and what it merged into.
    cash: dict[int, int | None] = field(default_factory=dict)
    merged: dict[int, int] = field(default_factory=dict)
    # By action id, the classes that it passed by.
    deferred: dict[int, set[int]] = field(default_factory=dict)
    # The references of later actions that made payments.
    paid_since: set[str] = field(default_factory=set)
    # By id, the classes that an amendment left waiting, and so are on earlier terms.
    behind: "dict[int, Retraced]" = field(default_factory=dict)

    def of(self, class_id: int) -> "Retraced":
        return self.behind.get(class_id, self)

    def closed_out(self, class_id: int) -> ClassMove | None:
        """The move by which the action itself closes the class out, if it does."""
        moves = (
            m for m in (self.plan.moves if self.plan else ()) if m.result.method == "close_out"
        )
        return next((m for m in moves if m.contract_class.pk == class_id), None)

    def series_today(self, class_id: int) -> dict[int, Row]:
        """By the id of each series that the class had then, the one that it has become."""
        rows = {row[0]: row for row in self.book.series[class_id]}
        for series_id, into in reversed(self.merged.items()):
            if into in rows:
                rows[series_id] = rows[into]
        return rows


def amendments_of(action: Action, until: Application | None = None) -> list[Action]:
    """Those that are applied, the earliest first. History stops just short of ``until``."""
    found = action.children.filter(_applied(until), kind=Kind.AMENDMENT)
    return list(found.order_by("application"))


def terms_in_force(
    action: Action, until: Application | None = None, class_id: int | None = None
) -> Terms:
    """An applied action's terms, as last amended: for one class, if one is named."""
    reached = (one for one in amendments_of(action, until) if class_id not in left_waiting(one))
    source = [action, *reached][-1]
    return read_terms(source.application.sign_off.revision.terms, action.security.symbol)


def left_waiting(amendment: Action) -> set[int]:
    """The ids of the classes that it left on the wrong terms, for their inexact positions."""
    return set(amendment.application.report["amendment"].get("waiting", ()))


def _applied(until: Application | None) -> Q:
    return Q(status=Status.APPLIED) & (Q(application__pk__lt=until.pk) if until else Q())


def book_before(action: Action) -> BookView:
    """The action's classes as it found them."""
    application = action.application
    since = ClassChange.objects.filter(
        posting__application__pk__gte=application.pk,
        posting__application__action__status=Status.APPLIED,
        posting__reverses=None,
    )
    classes: dict[int, ContractClass] = {}
    series: dict[int, list[Row]] = {}
    ids = [one["id"] for one in reports.classes_in(application.report)]
    for today in ContractClass.objects.filter(pk__in=ids).select_related("venue"):
        past = classes[today.pk] = copy(today)
        if first := since.filter(contract_class=today).order_by("posting").first():
            set_state(past, first.before)
            past.ended_on = None
            series[past.pk] = list(versions.journalled_series(first.posting.standing.pk, past.pk))
        else:
            series[past.pk] = StoredSeries(past.pk).rows()
    return BookView(classes, series, _securities_before(action), alone=True)


def as_applied(
    action: Action, past: BookView, now: datetime, until: Application | None
) -> Retraced:
    """Each class on the terms that it has had. The rest is of the class that is furthest behind."""
    terms = {pk: terms_in_force(action, until, pk) for pk in past.classes}
    latest = terms_in_force(action, until)
    found = retrace(action, latest, past, now, until, anew=False)
    for pk, own in terms.items():
        if own.raw != latest.raw:
            behind = retrace(action, own, past, now, until, anew=False)
            found.terms, found.plan = own, behind.plan or found.plan
            found.behind[pk] = behind
    return found


def retrace(
    action: Action,
    terms: Terms,
    past: BookView,
    now: datetime,
    until: Application | None,
    *,
    anew: bool,
) -> Retraced:
    """With ``anew`` the terms are not those that the book has had, so no correction of it holds."""
    found = Retraced(terms, past, {pk: Path() for pk in past.classes})
    if not terms.did_not_happen:
        found.plan = _take(found, action, terms, now, first=True)
    for later in _actions_since(action, terms, past, until, anew=anew):
        if any(left_waiting(one) & past.classes.keys() for one in amendments_of(later, until)[-1:]):
            text = Text(
                "%(other)s came afterwards, and is amended for only some of its classes. Finish"
                " that first.",
                other=later.reference,
            )
            raise Refusal("", text)
        if (theirs := terms_in_force(later, until)).did_not_happen:
            continue
        try:
            _take(found, later, theirs, now, first=False)
        except Refusal as refusal:
            text = Text(
                "%(other)s came afterwards, and cannot be worked out on these terms: %(cause)s"
                " Enter a correction instead.",
                other=later.reference,
                cause=refusal.text,
            )
            raise Refusal("", text) from None
    return found


def _actions_since(
    action: Action, terms: Terms, past: BookView, until: Application | None, *, anew: bool
) -> Iterator[Action]:
    touching = Q(application__posting__class_changes__contract_class__in=list(past.classes))
    # On other terms, its classes may hold securities whose events passed them by.
    held = [action.security.symbol, *terms.event.named(action.security.symbol)]
    named = Q(security__symbol__in=held) & ~Q(kind__in=[Kind.CORRECTION, Kind.CASH_IN_LIEU])
    later = Action.objects.filter(
        touching | named, _applied(until), application__pk__gt=action.application.pk
    ).exclude(kind__in=[Kind.REVERSAL, Kind.AMENDMENT])
    amended = [one.application.pk for one in amendments_of(action, until)]
    for one in later.distinct().order_by("application__pk"):
        superseded = anew or one.application.pk < max(amended, default=0)
        if not (one.kind == Kind.CORRECTION and one.parent_id == action.pk and superseded):
            yield one


def _take(
    found: Retraced, action: Action, terms: Terms, now: datetime, *, first: bool
) -> Plan | None:
    """Lay one action on the classes, if it concerns any of them."""
    classes = {
        pk: c
        for pk, c in found.book.classes.items()
        if not terms.venues or c.venue.code.upper() in terms.venues
    }
    if not first and action.parent_id and action.takes.exists():
        classes = {
            pk: c for pk, c in classes.items() if pk in found.deferred.get(action.parent_id, ())
        }
    view, actor = replace(found.book, classes=classes), copy(action)
    actor.kind = terms.event.kind
    if not first and not scope.classes_concerned(actor, terms.event, view):
        return None
    posting = action.application.posting
    day = posting.effective_date if posting else action.effective_date
    assert day is not None
    while shut := [c.venue for c in classes.values() if not calendars.is_trading_day(c.venue, day)]:
        day = calendars.trading_day_after(shut[0], day)
    dated = terms.raw | {"effective_date": action.application.report["terms"]["effective_date"]}
    then = replace(terms, raw=dated, effective_date=day, book=FRESH)
    then = then if first else replace(then, example_strikes={})
    plan = make_plan(actor, then, now, view, action.application.report)
    for part in plan.parts:
        if part.missing:
            raise part.missing
        assert part.result is not None
        for move in part.moves:
            path, result = found.paths[move.contract_class.pk], move.result
            path.contracts *= result.contract_factor or 1
            path.scale *= result.price_factor
            path.shift = path.shift * result.price_factor + result.price_shift
            path.step = price_step(part.result.request, result.before)
            path.last_expiry = min(path.last_expiry, move.new_expiry or date.max)
    found.deferred[action.pk] = {m.contract_class.pk for m in plan.moves if m.deferred}
    for group in outcome.groups_of(plan.moves):
        by_class, merged = group.series(plan.live_on)
        found.merged |= merged
        if first:
            found.cash |= {m.series_id: m.cash for moves in by_class for m in moves}
        elif any(m.cash for moves in by_class for m in moves):
            found.paid_since.add(action.reference)
    after = plan.book_after()
    # A standard class that was listed beside them has always been on its right terms.
    kept = {pk: after.classes.get(pk, c) for pk, c in found.book.classes.items()}
    found.book = replace(after, classes=kept)
    return plan


def _securities_before(action: Action) -> dict[int, Security]:
    """What it, or an amendment of it, did to securities is undone, unless changed again since."""
    found: dict[int, Security] = {}
    for one in reversed([action, *amendments_of(action)]):
        if (posting := one.application.posting) is None:
            continue
        for change in posting.security_changes.all():
            s = found.setdefault(change.security_id, change.security)
            if (s.isin, s.cusip) == (change.isin_after, change.cusip_after):
                s.isin, s.cusip = change.isin_before, change.cusip_before
        for step in posting.name_changes.all():
            s = found.setdefault(step.security_id, step.security)
            if step.after.get("ended_on") and s == action.security:
                s.ended_on = s.renamed_to = None
            for key in ("name", "name_fr", "market"):
                if key in step.after and getattr(s, key) == step.after[key]:
                    setattr(s, key, step.before[key])
    return found
