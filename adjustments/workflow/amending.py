"""Works out, on today's book, the correction from an applied action's terms to the right ones."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from fractions import Fraction
from typing import Any, cast

from django.db.models import BigIntegerField, Sum
from django.db.models.functions import Cast

from adjustments.book import calendars, conversions
from adjustments.book.columns import unscale
from adjustments.book.conversions import Conversion
from adjustments.book.models import ContractClass, Posting, Security, SeriesChange
from adjustments.book.moves import EXPIRED, OPEN, ClassMove, SeriesMove
from adjustments.book.view import TODAY, BookView
from adjustments.engine.contracts import FUTURE, ClassTerms
from adjustments.engine.refusal import Refusal
from adjustments.engine.results import ClassResult
from adjustments.engine.text import Text
from adjustments.workflow import late, retracing, scope
from adjustments.workflow.amended_series import AmendedSeries, series_today, unchanged
from adjustments.workflow.models import Action, Kind, Status
from adjustments.workflow.plan_checks import check_open
from adjustments.workflow.plan_types import Part, Plan
from adjustments.workflow.reports import ADJUST
from adjustments.workflow.retracing import Retraced
from adjustments.workflow.terms import ALREADY_ADJUSTED, Terms
from adjustments.workflow.tickers import Tickers


@dataclass
class Amendment(Plan):
    """``wrong`` and ``right`` are the action's classes brought up to today on each set of terms."""

    wrong: Retraced
    right: Retraced
    conversions: list[Conversion] = field(default_factory=list)

    @property
    def securities_to_store(self) -> list[Security]:
        """Copies. Those that only the right terms bring into the book have no id."""
        return _unsaved([*self.right.book.securities.values()], self.securities)

    def post(self, now: datetime) -> Posting:
        return conversions.post(
            conversions=self.conversions,
            securities=self.securities_to_store,
            effective_date=self.live_on,
            now=now,
        )


def obstacle(original: Action) -> Text | None:
    """Why the action cannot be amended, whatever the right terms are."""
    name = original.reference
    if original.status != Status.APPLIED:
        return Text("%(action)s is not applied, so there is nothing to amend.", action=name)
    if original.kind == Kind.AMENDMENT and original.parent:
        return Text("Amend %(action)s again instead.", action=original.parent.reference)
    if original.kind in (Kind.REVERSAL, Kind.CORRECTION) or (
        original.application.report["purpose"] != ADJUST or original.application.posting is None
    ):
        return Text("%(action)s adjusted for no event. Enter a correction instead.", action=name)
    return None


def next_day(original: Action, now: datetime) -> date | None:
    """The first day on which a correction can count: the one after the last close."""
    classes = list(original.classes.select_related("venue"))
    venues = {c.venue for c in classes}
    days = [calendars.trading_day_after(v, calendars.last_closed_day(v, now)) for v in venues]
    return late.first_day(classes, max(days), now) if days else None


def right_event(original: Action, given: dict[str, Any]) -> dict[str, Any]:
    """It is of the action's own kind unless it says otherwise. With no terms, it is the same."""
    terms = {key: value for key, value in given.items() if (key, value) != ("kind", Kind.AMENDMENT)}
    if obstacle(original):
        return {"kind": original.kind, **terms}
    was = retracing.terms_in_force(original).raw["event"]
    return {"kind": was["kind"], **terms} if terms else was


def plan_for(action: Action, terms: Terms, now: datetime, book: BookView = TODAY) -> Amendment:
    original = action.parent
    assert original is not None
    if why := obstacle(original):
        raise Refusal("", why)
    if not terms.raw.get("reason"):
        raise Refusal("reason", Text("Say what was wrong. Members will read this."))
    if terms.event.kind == Kind.CORRECTION:
        raise Refusal("event.kind", Text("State the event as it should have been."))
    if terms.book == ALREADY_ADJUSTED:
        raise Refusal("book", Text("An amendment is always worked out on the book as it stands."))
    past = retracing.book_before(original)
    was = retracing.terms_in_force(original)
    wrong = retracing.retrace(original, was, past, now, anew=False)
    right = retracing.retrace(original, terms, past, now, anew=True)
    if (source := right.plan or wrong.plan) is None:
        raise Refusal("did_not_happen", Text("The book already has it that this did not happen."))
    today = ContractClass.objects.select_related("venue", "underlying").in_bulk(list(past.classes))
    live_on = late.first_day(list(today.values()), terms.effective_date, now)
    held = {
        t: s for c in right.book.classes.values() for t, s in right.book.securities_in(c).items()
    }
    before = {t: s for c in today.values() for t, s in book.securities_in(c).items()}
    tickers = Tickers(before | (source.securities if right.plan else {}) | held)
    for ticker, security in tickers.after.items():
        if security.pk and security.pk < 0:  # only the right terms bring it into the book
            tickers.after[ticker] = new = copy(security)
            new.pk = None
    tickers.after.setdefault(action.security.symbol, action.security)
    plan = Amendment(action, terms, live_on, tickers, [], book, wrong, right)
    for model in source.parts:
        assert model.result is not None
        check_open(model.venue, terms.effective_date, "effective_date")
        here = [c for c in today.values() if (c.venue, c.currency) == (model.venue, model.currency)]
        made = [one for c in here for one in _conversions(plan, c)]
        # The right ratio is only in the working, since it must not be put to today's strikes.
        working = model.result.working if right.plan else ()
        result = replace(model.result, ratio=None, factor=None, working=working, warnings=())
        moves = [one.move for one in made]
        classes = [move.contract_class for move in moves]
        plan.parts.append(Part(model.venue, model.currency, model.rulebook, classes, result, moves))
        plan.conversions += made
    if not any(move.result.changes for move in plan.moves):
        raise Refusal("event", Text("These terms give the book that it already has."))
    return plan


def _conversions(plan: Amendment, c: ContractClass) -> Iterator[Conversion]:
    """The class's own, and that of a standard class which must give it back its symbol."""
    original = plan.action.parent
    assert original is not None
    assert original.application.posting is not None
    posting = original.application.posting.standing.pk
    wrong, right = plan.wrong.book.classes[c.pk], plan.right.book.classes[c.pk]
    _check_traceable(plan, c, wrong, right)
    series = series_today(c.pk, posting)
    amended = AmendedSeries(c, series, plan.wrong, plan.right, _paid(original, c), plan.live_on)
    stated = list(amended.moves())
    made, wanted = (side.paths[c.pk].contracts for side in (plan.wrong, plan.right))
    factor = Fraction(wanted, made if c.active else 1)
    before, after = _with_prices(c, right.terms, stated)
    moved = any(m.cash or m.expiry_before != m.expiry_after for m in stated)
    if (
        before == after
        and factor == 1
        and c.active == right.active
        and not (moved or amended.parted)
    ):
        result = ClassResult(before, after, "none", Text("The right terms give the same class."))
        stated = []
    else:
        result = ClassResult(
            before,
            after,
            "restate" if right.active else "close_out",
            Text("The class takes the terms that it should have had."),
            contract_factor=cast(int, factor if right.active else 0),
            standard_symbol=_standard_symbol(plan, c),
            closing_only=right.closing_only if right.closing_only != wrong.closing_only else None,
        )
    limit = right.position_limit if right.position_limit != wrong.position_limit else None
    move = _move(plan, c, result, stated)
    gone = {s.id: (s.state, s.generation) for s in series.values() if s.state != OPEN}
    move = replace(
        move, position_limit=limit, new_series_limit=plan.terms.new_series_position_limit
    )
    yield Conversion(move, posting, factor, made, amended.parted, gone)
    if result.changes and right.active and (other := _bearer(plan, c, right)):
        rows = series_today(other.pk, 0).values()
        stated = [unchanged(s, OPEN if s.expiry >= plan.live_on else EXPIRED) for s in rows]
        reason = Text("Its series join the class that takes back its symbol.")
        result = ClassResult(*_with_prices(other, other.terms, stated), "restate", reason)
        yield Conversion(replace(_move(plan, other, result, stated), joins=c), posting)


def _move(
    plan: Amendment, c: ContractClass, result: ClassResult, stated: list[SeriesMove]
) -> ClassMove:
    return ClassMove(
        c,
        result,
        plan.book.series_of(c),
        fair_values=plan.terms.fair_values,
        stated=stated,
        value_checked=False,
    )


def _with_prices(
    c: ContractClass, after: ClassTerms, stated: list[SeriesMove]
) -> tuple[ClassTerms, ClassTerms]:
    live = [m for m in stated if m.state == OPEN]
    pairs = {(m.strike_before, m.strike_after) for m in live}
    if c.product == FUTURE:
        pairs = {(m.price_before, m.price_after) for m in live if m.price_before and m.price_after}
    old, new = (tuple(unscale(pair[side]) for pair in sorted(pairs)) for side in (0, 1))
    return replace(c.terms, prices=old), replace(after, prices=new, qualifier=c.terms.qualifier)


def _check_traceable(
    plan: Amendment, c: ContractClass, wrong: ContractClass, right: ContractClass
) -> None:
    first = plan.wrong.plan.moves if plan.wrong.plan else []
    closed_by_it = any(m.contract_class == c and m.result.method == "close_out" for m in first)
    same = (wrong.multiplier, wrong.terms.deliverable) == (c.multiplier, c.terms.deliverable)
    if not (closed_by_it or (c.active and wrong.active and same)):
        text = Text(
            "%(symbol)s has since ended, or changed in a way that cannot be retraced. Enter a"
            " correction for the classes that are still listed.",
            symbol=c.label,
        )
        raise Refusal("", text)
    if c.active and not right.active:
        text = Text(
            "The right terms close %(symbol)s out. Amend the action as not having happened, and"
            " then enter the right event.",
            symbol=c.label,
        )
        raise Refusal("event", text)


def _paid(original: Action, c: ContractClass) -> dict[int, int]:
    actions = [original, *retracing.amendments_of(original)]
    postings = [p.standing.pk for a in actions if (p := a.application.posting)]
    rows = SeriesChange.objects.filter(posting__in=postings, class_before=c.pk).exclude(cash=0)
    sums = rows.values_list("series").annotate(paid=Sum(Cast("cash", BigIntegerField())))
    return {series_id: int(paid) for series_id, paid in sums}


def _bearer(plan: Amendment, c: ContractClass, right: ContractClass) -> ContractClass | None:
    """Another class that has the symbol which this one must get."""
    slot = scope.slot_of(right, right.symbol, right.version)
    for other in plan.book.named([right.symbol]):
        now = plan.right.book.classes.get(other.pk, other)
        if other != c and scope.slot_of(now, now.symbol, now.version) == slot:
            ours = (right.multiplier, right.terms.deliverable)
            if ours != (other.multiplier, other.terms.deliverable):
                text = Text(
                    "%(symbol)s should become %(root)s, which is listed on other terms."
                    " Override its symbol.",
                    symbol=c.label,
                    root=right.label,
                )
                raise Refusal("overrides", text)
            return other
    return None


def _standard_symbol(plan: Amendment, c: ContractClass) -> str | None:
    """That of the standard class which the right terms list, unless the book will have it."""
    moves = plan.right.plan.moves if plan.right.plan else []
    symbol = next((m.result.standard_symbol for m in moves if m.contract_class == c), None)
    if symbol is None:
        return None
    slot = scope.slot_of(c, symbol, 0)
    after = (plan.right.book.classes.get(one.pk, one) for one in plan.book.named([symbol]))
    return None if slot in {scope.slot_of(o, o.symbol, o.version) for o in after} else symbol


def _unsaved(laid: list[Security], meant: dict[str, Security]) -> list[Security]:
    copies = {s.pk: copy(s) for s in (*meant.values(), *laid) if s.pk}
    for s in copies.values():
        if s.renamed_to_id in copies:
            s.renamed_to = copies[s.renamed_to_id]
    for s in copies.values():
        s.pk = s.pk if s.pk > 0 else None
    return list(copies.values())
