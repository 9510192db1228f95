"""Where actions meet closes: the close that one waits for, and the files that wait for it."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, timedelta

from django.db.models import Exists, OuterRef, Q

from adjustments.book import calendars
from adjustments.book.classes import lock_classes
from adjustments.book.models import ContractClass, Position, Venue
from adjustments.engine.events import FOLLOW_UPS
from adjustments.engine.refusal import Caution
from adjustments.engine.text import Text, joined
from adjustments.imports import closes, undoing
from adjustments.imports.actions import Correction, Gate
from adjustments.imports.models import OPEN, Close
from adjustments.imports.models import Kind as FileKind
from adjustments.workflow import hand_overs, late, reports, restating
from adjustments.workflow.models import CLOSED, Action, Application, Decision, Kind
from adjustments.workflow.report_types import Report
from adjustments.workflow.terms import ALREADY_ADJUSTED, FRESH

POSITIONS, PRICES = "positions", "prices"
_A_DAY = timedelta(days=1)


class Actions:
    """The workflow as loading sees it; see adjustments.imports.actions."""

    def gates(self, until: date) -> list[Gate]:
        # What members were last told counts, even while a new revision awaits its sign-off.
        revised = Q(sign_off=None) | Q(pending__isnull=False)
        waiting = Action.objects.exclude(status__in=CLOSED).filter(
            revised | Q(effective_date__lte=until)
        )
        signed = Decision.objects.filter(
            verdict=Decision.Verdict.APPROVED, revision__action__in=waiting
        )
        told = dict(signed.order_by("pk").values_list("revision__action", "report"))
        found = (_gate(Action(pk=pk), report) for pk, report in told.items())
        return sorted((g for g in found if g and g.day <= until), key=lambda gate: gate.day)

    def references(self, posting_ids: Iterable[int]) -> dict[int, str]:
        applied = Application.objects.filter(posting__in=list(posting_ids))
        return {
            posting: Action(pk=action).reference
            for posting, action in applied.values_list("posting", "action")
        }

    def came_adjusted(self, posting_ids: Iterable[int]) -> set[int]:
        applied = Application.objects.filter(posting__in=list(posting_ids))
        stated = applied.values_list("posting", "sign_off__revision__terms")
        return {posting for posting, terms in stated if terms.get("book") == ALREADY_ADJUSTED}

    def is_handed_over(self, venue: Venue, day: date) -> bool:
        return hand_overs.is_handed_over(venue, day)

    def restate(self, corrections: Sequence[Correction], now: datetime) -> None:
        restating.restate(corrections, now)


def _gate(action: Action, report: Report) -> Gate | None:
    day, classes = report["effective_date"], reports.classes_in(report)
    if not day or report["purpose"] not in (reports.ADJUST, ALREADY_ADJUSTED):
        return None
    # Fixing an amount of cash moves no series, so a later file reads the same either way.
    fixes_cash = report["kind"] in FOLLOW_UPS and report["kind"] != Kind.RIGHTS_EXPIRY
    if fixes_cash and not any(one.get("new_expiry") for one in classes):
        return None
    # A class that an earlier action had yet to list has no id in the report.
    ids = {one["id"] for one in classes} | set(action.classes.values_list("pk", flat=True))
    ids -= {one["id"] for one in classes if one["method"] == "none"}
    ids = {pk for pk in ids if pk > 0}
    symbols = {
        side["symbol"]: one["id"] if one["id"] > 0 else min(ids)
        for one in classes
        for side in (one["after"], one.get("standard_class"))
        if side and ids and one["method"] != "none"
    }
    on_time = report["terms"].get("book", FRESH) == FRESH
    return Gate(action.reference, date.fromisoformat(day), frozenset(ids), symbols, on_time)


def make_way(action: Action, *, ready: bool) -> None:
    """Lift off the action's classes what it does not apply on: provisional rows, and later prices.

    Until it is ``ready`` to apply, only those that would be kept for it are lifted.
    """
    gate = _gate(action, action.sign_off.report) if action.sign_off else None
    if ready:
        ids, after = list(action.classes.values_list("pk", flat=True)), date.min
    elif gate and gate.keeps_all:
        ids, after = list(gate.class_ids), gate.day - _A_DAY
    else:
        return

    def in_the_way() -> list[Close]:
        found = undoing.provisional_on(ids, after=after)
        if gate:
            gated = ContractClass.objects.filter(pk__in=gate.class_ids, prices_as_of__gte=gate.day)
            found += late.prices_ahead(gated, gate.day)
        return list(set(found))

    if in_the_way():
        lock_classes(ids)
        undoing.lift(in_the_way())


def missing(
    c: ContractClass,
    effective: date,
    *,
    any_date: bool,
    needs_prices: bool,
    follow_up: Action | None = None,
) -> Iterator[Caution]:
    """What the class still lacks of its last cum close. With ``any_date``, its latest will do."""
    last_cum = calendars.trading_day_before(c.venue, effective)
    if any_date and any(close.state == Close.State.KEPT for close in closes.outgrown([c.pk])):
        text = Text("The files of %(symbol)s that were kept are loading.", symbol=c.label)
        yield Caution(POSITIONS, text, c.label)
    if not any_date and not _positions_loaded(c, last_cum, follow_up=follow_up):
        text = Text(
            "The positions of %(symbol)s for %(day)s are not loaded.", symbol=c.label, day=last_cum
        )
        yield Caution(POSITIONS, _explained(text, c, FileKind.POSITIONS, last_cum), c.label)
    if needs_prices:
        held = Exists(Position.objects.filter(series=OuterRef("pk")))
        unpriced = Q(price=None)
        if not any_date:
            unpriced |= (
                Q(price_date=None) | Q(price_date__lt=last_cum) | Q(price_date__gte=effective)
            )
        if c.series.filter(held, unpriced, state="open", expiry__gte=effective).exists():
            text = Text(
                "The settlement prices of %(symbol)s for %(day)s are not loaded.",
                symbol=c.label,
                day=last_cum,
            )
            yield Caution(PRICES, _explained(text, c, FileKind.PRICES, last_cum), c.label)


def _positions_loaded(c: ContractClass, day: date, *, follow_up: Action | None) -> bool:
    if c.positions_as_of and c.positions_as_of >= day:
        return True
    came = c.closes.filter(kind=FileKind.POSITIONS, day__gte=day, superseded=False)
    # Its rows may be kept for a later event on the class, which in turn waits for this follow-up.
    kept = came.filter(state=Close.State.KEPT, provisional=False)
    if follow_up and kept.exclude(basis=follow_up.reference).exists():
        return True
    # A class that nobody holds has no rows in the day's file, so its venue's file speaks for it.
    flat = not Position.objects.filter(series__contract_class=c, series__state="open").exists()
    unsettled = came.filter(state__in=OPEN, day=day, long__isnull=False).exists()
    return flat and not unsettled and c.venue.classes.filter(positions_as_of__gte=day).exists()


def _explained(text: Text, c: ContractClass, kind: str, day: date) -> Text:
    """With what became of the file that did come, if one did, and the way out."""
    came = c.closes.filter(kind=kind, day__gte=day, superseded=False).select_related("job")
    close = came.filter(Q(state__in=OPEN) | Q(provisional=True)).order_by("day", "-pk").first()
    if close is None or (close.day == day and close.state == Close.State.KEPT):
        return text
    if close.day > day:
        more = Text(
            "%(file)s is dated %(day)s: if that is a slip, date it again under Imports.",
            file=close.job.name,
            day=close.day,
        )
    elif close.state in OPEN:
        more = Text(
            "Its rows in %(file)s are held: settle that under Imports.", file=close.job.name
        )
    else:
        more = Text(
            "%(file)s came before the close: load the final file, or confirm this one under"
            " Imports.",
            file=close.job.name,
        )
    return joined([text, more], " ")
