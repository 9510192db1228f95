"""What an amendment makes of each class, as it is today."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import datetime
from fractions import Fraction
from typing import cast

from django.db.models import BigIntegerField, Sum
from django.db.models.functions import Cast

from adjustments.book import conversions
from adjustments.book.columns import unscale
from adjustments.book.conversions import Conversion
from adjustments.book.models import ContractClass, Posting, Security, SeriesChange
from adjustments.book.moves import EXPIRED, OPEN, ClassMove, SeriesMove, terms_with_prices
from adjustments.book.versions import series_left_open
from adjustments.engine.contracts import FUTURE, ClassTerms
from adjustments.engine.refusal import Refusal
from adjustments.engine.results import ClassResult
from adjustments.engine.text import Text
from adjustments.workflow import retracing, scope
from adjustments.workflow.amended_series import (
    AmendedSeries,
    Today,
    series_then,
    series_today,
    unchanged,
)
from adjustments.workflow.models import Action, Application
from adjustments.workflow.plan_types import Plan
from adjustments.workflow.retracing import Retraced


@dataclass
class Amendment(Plan):
    """``wrong`` and ``right`` are the action's classes brought up to today on each set of terms."""

    wrong: Retraced
    right: Retraced
    # Its own, when it has been applied and is worked out again on the book that it found.
    restated: Application | None
    conversions: list[Conversion] = field(default_factory=list)
    # Those that are left out, since some of their positions would not be exact.
    waiting: list[Conversion] = field(default_factory=list)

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


def class_conversions(plan: Amendment, c: ContractClass) -> Iterator[Conversion]:
    """The class's own, and that of a standard class which must give it back its symbol."""
    original = plan.action.parent
    assert original is not None
    assert original.application.posting is not None
    posting = original.application.posting.standing.pk
    applied = plan.wrong.of(c.pk)
    wrong, right = applied.book.classes[c.pk], plan.right.book.classes[c.pk]
    _check_traceable(applied, c)
    if by := _closed_by(plan, original, c):
        yield _still_closed(plan, c, by, posting)
        return
    series, paid = _series(plan, c, original.application.posting), _paid(plan, original, c)
    own = plan.restated and plan.restated.posting
    opened = series_left_open(own.standing.pk, c.pk) if own else frozenset()
    amended = AmendedSeries(c, series, applied, plan.right, paid, plan.live_on, opened)
    if c.active and not right.active:
        yield _closing(plan, amended, posting)
        return
    stated = list(amended.moves())
    made, wanted = (side.paths[c.pk].contracts for side in (applied, plan.right))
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
            working=(_count(wanted, made),) if c.active and factor != 1 else (),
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
        rows = [
            s
            for s in _series(plan, other, original.application.posting).values()
            if s.state == OPEN
        ]
        stated = [unchanged(s, OPEN if s.expiry >= plan.live_on else EXPIRED) for s in rows]
        reason = Text("Its series join the class that takes back its symbol.")
        result = ClassResult(*_with_prices(other, other.terms, stated), "restate", reason)
        yield Conversion(replace(_move(plan, other, result, stated), joins=c), posting)


def _count(wanted: int, made: int) -> Text:
    return Text(
        "One contract should have become %(wanted)s, and became %(made)s. So contracts held today"
        " are multiplied by %(wanted)s ÷ %(made)s.",
        wanted=wanted,
        made=made,
    )


def _closing(plan: Amendment, amended: AmendedSeries, posting: int) -> Conversion:
    c = amended.today
    closed = plan.right.closed_out(c.pk)
    if closed is None or amended.parted or any(amended.paid.values()):
        text = Text(
            "The right terms end %(symbol)s, whose payments or merged series must first be undone."
            " Amend the action as not having happened, and then enter the right event. Both can"
            " apply on one night.",
            symbol=c.label,
        )
        raise Refusal("event", text)
    path, series = amended.wrong.paths[c.pk], plan.book.series_of(c)
    terms = terms_with_prices(c, series, plan.live_on)
    reason = Text("It should have been closed out. The values are for its contracts of today.")
    result = replace(closed.result, before=terms, after=terms, reason=reason, working=())
    result = replace(result, standard_symbol=_standard_symbol(plan, c))
    final_price = closed.final_price and closed.final_price * path.scale + path.shift
    move = replace(_move(plan, c, result, None), final_price=final_price)
    return Conversion(move, posting, Fraction(0))


def _closed_by(plan: Amendment, original: Action, c: ContractClass) -> Action | None:
    """The earlier amendment that closed the class out, if one did."""
    for one in () if c.active else retracing.amendments_of(original, plan.restated):
        if c.pk in one.application.report["amendment"].get("closes", ()):
            return one
    return None


def _still_closed(plan: Amendment, c: ContractClass, by: Action, posting: int) -> Conversion:
    was, now = plan.wrong.of(c.pk).terms, plan.terms
    if now.did_not_happen or (was.event, was.fair_values) != (now.event, now.fair_values):
        text = Text(
            "%(other)s closed %(symbol)s out. Reverse that amendment first.",
            other=by.reference,
            symbol=c.label,
        )
        raise Refusal("", text)
    result = ClassResult(c.terms, c.terms, "none", Text("The right terms give the same class."))
    return Conversion(_move(plan, c, result, []), posting)


def _series(plan: Amendment, c: ContractClass, original: Posting) -> dict[int, Today]:
    if plan.restated and plan.restated.posting:
        return series_then(c, original, plan.restated.posting, plan.book.series[c.pk])
    return series_today(c.pk, original.standing.pk)


def _move(
    plan: Amendment, c: ContractClass, result: ClassResult, stated: list[SeriesMove] | None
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


def _check_traceable(applied: Retraced, c: ContractClass) -> None:
    wrong = applied.book.classes[c.pk]
    same = (wrong.multiplier, wrong.terms.deliverable) == (c.multiplier, c.terms.deliverable)
    if not (applied.closed_out(c.pk) or (c.active and wrong.active and same)):
        text = Text(
            "%(symbol)s has since ended, or changed in a way that cannot be retraced. Enter a"
            " correction for the classes that are still listed.",
            symbol=c.label,
        )
        raise Refusal("", text)


def _paid(plan: Amendment, original: Action, c: ContractClass) -> dict[int, int]:
    actions = [original, *retracing.amendments_of(original, plan.restated)]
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
