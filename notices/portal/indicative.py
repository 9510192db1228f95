"""What an announced action would do to a firm's positions of today. Nothing here is a record."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import Exists, F, OuterRef, QuerySet

from adjustments.book import outcome
from adjustments.book.columns import unscaled
from adjustments.book.deliverables import in_words
from adjustments.book.models import Position
from adjustments.book.moves import CLOSED, OPEN, ClassMove, SeriesMove
from adjustments.engine import exact
from adjustments.engine.contracts import ClassTerms
from adjustments.engine.refusal import Refusal
from adjustments.workflow import order, playing, previews
from adjustments.workflow.models import CLOSED as FINISHED
from adjustments.workflow.models import Action
from adjustments.workflow.plan_types import Plan
from common.streams import ROWS_AT_ONCE, csv_chunks
from members.models import Member
from notices.models import Notice, Stage
from notices.portal import statements
from notices.portal.payments import Payment
from notices.portal.statements import Line, Terms

_UNSETTLED = (Stage.PRELIMINARY, Stage.CANCELLATION, Stage.REVERSAL)


def announced_to(firm: Member) -> QuerySet[Action]:
    """Actions still to apply whose full terms are published, on classes that the firm holds."""
    out = Notice.objects.published().filter(sign_off=OuterRef("sign_off"))
    held = Position.objects.filter(
        account__member=firm, series__state=OPEN, series__contract_class__notices=OuterRef("pk")
    )
    told = out.exclude(stage__in=_UNSETTLED).filter(Exists(held))
    found = Action.objects.exclude(status__in=FINISHED).filter(Exists(told))
    return found.select_related("security").order_by("pk")


def indicative_for(firm: Member, action_id: int, now: datetime) -> "Indicative | None":
    action = announced_to(firm).filter(pk=action_id).first()
    if action is None or action.sign_off is None:
        return None
    signed = action.sign_off
    try:
        plan, report = previews.work_out(action, signed.revision.terms, now)
    except Refusal:
        return None
    if plan is None or not (signed.report["complete"] and report["complete"]):
        return None
    ahead = order.leading_to(order.entry_of(action, plan.terms))
    earlier = playing.play([entry.action for entry in ahead], now)
    plans = [p.plan for p in earlier if p.plan and p.report and p.report["complete"]]
    statement = Indicative(firm, action, plan, plans)
    return statement if statement.rows().exists() else None


@dataclass(frozen=True)
class _Fate:
    """One series of today's book. ``factor`` is what earlier actions make of each contract."""

    move: ClassMove
    series: SeriesMove
    after: ClassTerms
    outcome: str
    factor: int = 1


class Indicative:
    """It reads as a ``Statement`` does, but positions in series that merge keep a line each."""

    def __init__(self, firm: Member, action: Action, plan: Plan, earlier: list[Plan]) -> None:
        self.firm, self.action = firm, action
        self.filename = f"indicative-statement-{action.reference}-{firm.code}.csv"
        self.effective_date = plan.live_on
        self._fates = _fates(plan)
        self._classes = {move.contract_class.pk for move in plan.moves}
        for before in reversed(earlier):
            self._classes.update(move.contract_class.pk for move in before.moves)
            self._trace_back(before)

    @cached_property
    def positions_as_of(self) -> date | None:
        days = self._held().values_list("series__contract_class__positions_as_of", flat=True)
        return min(filter(None, days.distinct()), default=None)

    def rows(self, *, account: str = "") -> QuerySet[Any]:
        rows = self._held().filter(account__code=account) if account else self._held()
        by_terms = (f"series__{name}" for name in ("contract_class", "expiry", "strike", "right"))
        rows = rows.order_by("account__code", *by_terms)
        return rows.values("series_id", "long", "short", code=F("account__code"))

    def lines(self) -> Iterator[Line]:
        return map(self.line, self.rows().iterator(ROWS_AT_ONCE))

    def as_csv(self) -> Iterator[bytes]:
        return csv_chunks(Line._fields, self.lines())

    def line(self, row: dict[str, Any]) -> Line:
        fate = self._fates[row["series_id"]]
        s, long, short = fate.series, row["long"] * fate.factor, row["short"] * fate.factor
        kind = statements.payment_kind(closed=s.state == CLOSED, option=bool(s.right))
        return Line(
            account=row["code"],
            right=s.right,
            class_before=fate.move.result.before.label,
            expiry_before=s.expiry_before,
            strike_before=_figure(s.strike_before),
            long_before=long,
            short_before=short,
            class_after=fate.after.label,
            expiry_after=s.expiry_after,
            strike_after=_figure(s.strike_after),
            long_after=long * s.factor,
            short_after=short * s.factor,
            outcome=fate.outcome,
            price_before=None if s.right else _figure(s.price_before),
            price_after=None if s.right else _figure(s.price_after),
            payment_kind=kind if s.cash else "",
            payment_per_long=_figure(s.cash),
            payment=unscaled(s.cash * (long - short)) if s.cash else None,
            currency=fate.move.contract_class.currency,
            venue=fate.move.contract_class.venue.code,
            multiplier_before=exact.to_decimal(fate.move.result.before.multiplier),
            multiplier_after=None if s.state == CLOSED else exact.to_decimal(fate.after.multiplier),
        )

    def terms(self) -> list[Terms]:
        held = self._held().values_list("series_id", flat=True).distinct()
        found = set()
        for fate in {id(f.move): f for f in map(self._fates.__getitem__, held)}.values():
            currency, ends = fate.move.contract_class.currency, fate.series.state == CLOSED
            after = (fate.after.label, None, "") if ends else _terms(fate.after, currency)
            before = _terms(fate.move.result.before, currency)
            found.add(Terms._make([*before, *after, currency]))
        return sorted(found, key=Terms.order)

    @cached_property
    def payments(self) -> list[Payment]:
        if not any(fate.series.cash for fate in self._fates.values()):
            return []
        sums: Counter[tuple[str, str]] = Counter()
        for row in self.rows().iterator(ROWS_AT_ONCE):
            if cash := (fate := self._fates[row["series_id"]]).series.cash:
                net = (row["long"] - row["short"]) * fate.factor
                sums[row["code"], fate.move.contract_class.currency] += cash * net
        return [Payment(*key, unscaled(amount)) for key, amount in sorted(sums.items())]

    @cached_property
    def totals(self) -> dict[str, Decimal]:
        totals: dict[str, Decimal] = {}
        for _account, currency, amount in self.payments:
            totals[currency] = totals.get(currency, Decimal(0)) + amount
        return totals

    def _held(self) -> QuerySet[Position]:
        return Position.objects.filter(account__member=self.firm, series__in=self._series_held)

    @cached_property
    def _series_held(self) -> list[int]:
        held = Position.objects.filter(
            account__member=self.firm, series__contract_class__in=self._classes, series__state=OPEN
        )
        return [pk for pk in held.values_list("series", flat=True).distinct() if pk in self._fates]

    def _trace_back(self, earlier: Plan) -> None:
        """Give each series the fate of the one that an earlier action makes of it."""
        for group in outcome.groups_of(earlier.moves):
            by_class, merged = group.series(earlier.live_on)
            traced = {
                s.series_id: replace(fate, factor=fate.factor * s.factor)
                for moves in by_class
                for s in moves
                if s.state == OPEN
                and (fate := self._fates.get(merged.get(s.series_id, s.series_id)))
            }
            self._fates.update(traced)


def _fates(plan: Plan) -> dict[int, _Fate]:
    found = {}
    for group in outcome.groups_of(plan.moves):
        by_class, merged = group.series(plan.live_on)
        words = dict.fromkeys(merged.values(), statements.MERGED_INTO)
        words |= dict.fromkeys(merged, statements.MERGED)
        for move, moves in zip(group.moves, by_class, strict=True):
            for s in (s for s in moves if s.state in (OPEN, CLOSED)):
                usual = statements.CLOSED_OUT if s.state == CLOSED else statements.ADJUSTED
                after = group.moves[0].result.after
                found[s.series_id] = _Fate(move, s, after, words.get(s.series_id, usual))
    return found


def _terms(terms: ClassTerms, currency: str) -> tuple[str, Decimal, str]:
    return terms.label, exact.to_decimal(terms.multiplier), in_words(terms.deliverable, currency)


def _figure(stored: int | None) -> Decimal | None:
    return unscaled(stored) if stored else None
