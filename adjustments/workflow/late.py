"""Events that are entered after the book has passed their date."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime

from adjustments.book import calendars
from adjustments.book.columns import unscale
from adjustments.book.models import ContractClass
from adjustments.book.moves import OPEN, ClassMove, series_moves
from adjustments.book.view import BookView
from adjustments.engine.events import FOLLOW_UPS
from adjustments.engine.refusal import Caution, Refusal
from adjustments.engine.text import Money, Text
from adjustments.imports import undoing
from adjustments.imports.models import Close
from adjustments.workflow.models import Action, Kind, Status
from adjustments.workflow.plan_types import Plan
from adjustments.workflow.planning import make_plan
from adjustments.workflow.report_types import Evidence, Late
from adjustments.workflow.terms import ALREADY_ADJUSTED, AS_IT_STANDS, FRESH, Terms

BOOK_AHEAD, BOOK_BEHIND, AGAINST_EVIDENCE = "book_ahead", "book_behind", "against_evidence"
LATER_PRICES = "later_prices"
_NO_EVENT = (Kind.INFORMATION, Kind.REVERSAL, Kind.NEW_IDENTIFIERS)


def is_ahead(c: ContractClass, effective: date) -> bool:
    later_close = c.positions_as_of and c.positions_as_of >= effective
    return bool(later_close or (c.adjusted_on and c.adjusted_on > effective))


def prices_ahead(classes: Iterable[ContractClass], effective: date) -> list[Close]:
    """Prices that came after the event, on positions from before it. They make way for it."""
    priced = (c for c in classes if c.prices_as_of and c.prices_as_of >= effective)
    return undoing.prices_from([c.pk for c in priced if not is_ahead(c, effective)], effective)


def as_it_stands(action: Action, terms: Terms, now: datetime, book: BookView) -> Plan:
    """If the book has passed the date, the adjustment counts from the day after its last close."""
    plan = make_plan(action, terms, now, book)
    if days := _days(_passed(plan)):
        plan = make_plan(action, replace(terms, effective_date=days[1]), now, book)
        plan.terms = replace(plan.terms, effective_date=terms.effective_date)
    return plan


def first_day(classes: Sequence[ContractClass], day: date | None, now: datetime) -> date:
    """The day itself, unless the book has passed it: then the day after the book's last close."""
    day = day or calendars.today(classes[0].venue, now)
    days = _days(c for c in classes if is_ahead(c, day))
    return days[1] if days else day


def event_moves(plan: Plan, now: datetime) -> list[ClassMove]:
    """What the event does to series, even where the plan only sets classes' terms."""
    if plan.terms.book == ALREADY_ADJUSTED:
        return as_if_on_time(plan.action, plan.terms, now, plan.book)
    return plan.moves


def lateness(plan: Plan, moves: Sequence[ClassMove]) -> Late | None:
    """How far the book has gone past the date, and whether its series look adjusted."""
    passed = _passed(plan)
    if (days := _days(passed)) is None:
        return None
    same_day = plan.action.security.actions.filter(effective_date=plan.terms.effective_date)
    others = same_day.exclude(pk=plan.action.pk).exclude(kind__in=_NO_EVENT)
    alone = not others.exclude(status__in=[Status.CANCELLED, Status.REVERSED]).exists()
    return {
        "book_day": days[0].isoformat(),
        "first_day": days[1].isoformat(),
        "evidence": [
            _evidence(move, days[1], alone=alone)
            for move in moves
            if move.result.changes and move.contract_class in passed
        ],
    }


def left_behind(plan: Plan, moves: Sequence[ClassMove]) -> Text | None:
    """Why the book cannot have come in adjusted: only some of its classes have passed the date."""
    effective = plan.terms.effective_date
    if plan.terms.book != ALREADY_ADJUSTED or effective is None:
        return None
    behind = [
        move.contract_class.label
        for move in moves
        if move.result.changes and not is_ahead(move.contract_class, effective)
        if any(held for *_, held in move.series.rows())
    ]
    if not behind:
        return None
    return Text(
        "The positions of %(symbols)s are from before the event, and would never be adjusted. Load"
        " those of %(day)s first, or enter one action for each venue.",
        symbols=", ".join(behind),
        day=effective,
    )


def question(late: Late) -> Text:
    return Text(
        "The book is at the close of %(day)s, past this event, and may be adjusted already. Choose"
        " whether to apply it to the book as it stands, or to record that the book came in"
        " adjusted.",
        day=date.fromisoformat(late["book_day"]),
    )


def doubts(late: Late, choice: str) -> Iterator[Caution]:
    for one in late["evidence"]:
        if one["looks_adjusted"] and choice == AS_IT_STANDS:
            text = Text(
                "The series of %(symbol)s look adjusted already, and would be adjusted twice.",
                symbol=one["label"],
            )
            yield Caution(AGAINST_EVIDENCE, text, one["label"])
        elif one["looks_adjusted"] is False and choice == ALREADY_ADJUSTED:
            text = Text(
                "The series of %(symbol)s do not look adjusted, and would stay as they are.",
                symbol=one["label"],
            )
            yield Caution(AGAINST_EVIDENCE, text, one["label"])


def later_prices(plan: Plan) -> Iterator[Caution]:
    """Where prices from after the event cannot make way for it, they are adjusted with the rest."""
    effective = plan.terms.effective_date
    if effective is None or plan.action.kind in (*FOLLOW_UPS, Kind.AMENDMENT):
        return
    for move in plan.moves:
        c = move.contract_class
        is_later = c.prices_as_of and c.prices_as_of >= effective and c.pk not in plan.book.series
        uses_them = move.result.moves_prices or move.needs_prices
        if is_later and uses_them and c.series.filter(price_date__gte=effective).exists():
            text = Text(
                "The prices of %(symbol)s are those of %(day)s, and are taken as from before the"
                " event. If they are adjusted already, take their file back first, or load the"
                " next prices afterwards.",
                symbol=c.label,
                day=c.prices_as_of,
            )
            yield Caution(LATER_PRICES, text, c.label)


def as_if_on_time(action: Action, terms: Terms, now: datetime, book: BookView) -> list[ClassMove]:
    """What the event would do to the series as they are; nothing, if they rule it out."""
    try:
        return make_plan(action, replace(terms, book=FRESH), now, book).moves
    except Refusal:
        return []


def successions(move: ClassMove, live_on: date) -> tuple[dict[int, int], set[int]]:
    """The held series that each series would become, by id; and the ids of all that are held."""
    rows = [row for row in move.series.rows() if row[1] >= live_on]
    held = {(expiry, strike, right): pk for pk, expiry, strike, right, _, has in rows if has}
    became = {
        m.series_id: successor
        for m in series_moves(move, live_on)
        if m.state == OPEN
        and (successor := held.get((m.expiry_after, m.strike_after, m.right)))
        and successor != m.series_id
    }
    return became, set(held.values())


def _passed(plan: Plan) -> list[ContractClass]:
    effective = plan.terms.effective_date
    if effective is None or plan.action.kind in (*FOLLOW_UPS, Kind.AMENDMENT):
        return []
    untouched = {m.contract_class.pk for m in plan.moves if not m.result.changes}
    if plan.terms.book == ALREADY_ADJUSTED:
        untouched = set()
    classes = (c for part in plan.parts for c in part.classes if c.pk not in untouched)
    return [c for c in classes if is_ahead(c, effective)]


def _days(passed: Iterable[ContractClass]) -> tuple[date, date] | None:
    """The last close that these classes have had, and the next day on which they all trade."""
    closes, venues = [], set()
    for c in passed:
        venues.add(c.venue)
        closes += [c.positions_as_of] if c.positions_as_of else []
        closes += [calendars.trading_day_before(c.venue, c.adjusted_on)] if c.adjusted_on else []
    if not closes:
        return None
    first = last = max(closes)
    while first == last or not all(calendars.is_trading_day(v, first) for v in venues):
        first = max(calendars.trading_day_after(v, first) for v in venues)
    return last, first


def _evidence(move: ClassMove, live_on: date, *, alone: bool) -> Evidence:
    """Open interest that has left a strike for the one that it would become has been adjusted.

    Unless the event is ``alone`` on its day, it may have gone further than that.
    """
    c, result = move.contract_class, move.result
    became, held = successions(move, live_on)
    arrived: dict[int, int] = {}
    for source in became.keys() - held:
        while source in became and became[source] not in arrived:
            arrived[became[source]], source = source, became[source]
    verdict, values = None, {"symbol": c.label, "n": len(arrived), "all": len(held)}
    strikes_move = c.product != "future" and result.before.prices != result.after.prices
    if not held:
        text = Text("Nobody holds %(symbol)s, so its series cannot tell.", symbol=c.label)
    elif 2 * len(arrived) >= len(held):
        verdict, (new, old) = True, min(arrived.items())
        rows = {row[0]: row for row in move.series.rows() if row[0] in (old, new)}
        was, now = (
            Money(unscale(rows[pk][2]), c.currency) if strikes_move else rows[pk][1]
            for pk in (old, new)
        )
        text = Text(
            "%(symbol)s looks adjusted. Of its held series, %(n)s in %(all)s are where this event"
            " would put them: one has gone from %(old)s to %(new)s, for example.",
            old=was,
            new=now,
            **values,
        )
    elif not alone and 2 * len(move.series.rows(only_unheld=True)) >= len(held):
        text = Text(
            "%(symbol)s has another event that day, so its series cannot tell. Compare its strikes"
            " with what both would give, or ask the source of the file.",
            symbol=c.label,
        )
    elif strikes_move:
        verdict = False
        text = Text(
            "%(symbol)s does not look adjusted. Of its held series, %(n)s in %(all)s are where this"
            " event would put them. If the book never had the old strikes, it cannot tell.",
            **values,
        )
    else:
        text = Text(
            "The event moves no strike of %(symbol)s, so its series cannot tell. Ask the source"
            " of the file.",
            symbol=c.label,
        )
    return {"label": c.label, "looks_adjusted": verdict, "text": text.to_json()}
