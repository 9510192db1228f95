"""A series through time: finding it by any name that it has had, and its terms on any date."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from adjustments.book.models import ClassChange, ContractClass, Posting, Series, SeriesChange
from adjustments.engine.contracts import ClassTerms, Deliverable


@dataclass(frozen=True)
class SeriesTerms:
    """A future's strike is 0. ``series`` differs from the one asked about once that has merged."""

    series: Series
    terms: ClassTerms
    expiry: date
    strike: Decimal
    state: str


@dataclass(frozen=True)
class Step:
    """One posting in a series' chain. It is ``undone`` if it was reversed, or is the reversal."""

    posting: Posting
    before: SeriesTerms
    after: SeriesTerms
    factor: int
    cash_to_long: Decimal
    undone: bool


def find_series(
    symbol: str,
    *,
    expiry: date | None = None,
    strike: Decimal | None = None,
    right: str = "",
    most: int = 200,
) -> list[Series]:
    """Series that have, or once had, this symbol with this expiry and strike, if given."""
    wanted: dict[str, Any] = {"expiry": expiry, "strike": strike}
    wanted = {name: value for name, value in wanted.items() if value is not None}
    series = Series.objects.filter(right=right) if right else Series.objects.all()
    series = series.order_by("expiry", "strike", "right")
    now = series.filter(contract_class__symbol__iexact=symbol, state=Series.State.OPEN, **wanted)
    ids = list(now.values_list("pk", flat=True)[:most])
    for change in ClassChange.objects.filter(symbol_before__in={symbol, symbol.upper()}).order_by(
        "-pk"
    ):
        then = SeriesChange.objects.filter(
            posting=change.posting_id,
            class_before=change.contract_class_id,
            **{f"{name}_before": value for name, value in wanted.items()},
        )
        ids += series.filter(pk__in=then.values("series")).values_list("pk", flat=True)[:most]
    found = Series.objects.select_related("contract_class__venue").in_bulk(ids)
    return [found[pk] for pk in dict.fromkeys(ids)][:most]


def chain(series: Series) -> list[Step]:
    """Every posting that touched it, in order, going on with the series that it merged into."""
    steps: list[Step] = []
    current: Series | None = series
    while current is not None:
        changes = current.changes.filter(posting__gt=steps[-1].posting.pk if steps else 0)
        subject, current = current, None
        for change in changes.select_related("posting__reversal").order_by("posting"):
            steps.append(step := _step(subject, change))
            if change.merged_into_id and not step.undone:
                current = step.after.series
                break
    return steps


def terms_on(series: Series, day: date) -> tuple[SeriesTerms, int]:
    """Its terms on that day, and how many contracts each of its first ones had become by then.

    A reversed adjustment counts as never made.
    """
    steps = [step for step in chain(series) if not step.undone]
    if not steps:
        terms = series.contract_class.terms
        return SeriesTerms(series, terms, series.expiry, series.strike, series.state), 1
    found, contracts = steps[0].before, 1
    for step in steps:
        if step.posting.effective_date > day:
            break
        found, contracts = step.after, contracts * step.factor
    return found, contracts


def _step(series: Series, change: SeriesChange) -> Step:
    posting = change.posting
    recorded = {
        c.contract_class_id: c for c in posting.class_changes.select_related("contract_class")
    }
    source = recorded[change.class_before_id]
    before = SeriesTerms(
        series,
        _terms(source.contract_class, source.before),
        change.expiry_before,
        change.strike_before,
        change.state_before,
    )
    if change.state_after in (Series.State.OPEN, Series.State.MERGED):
        home = recorded[change.class_after_id]
        after = SeriesTerms(
            change.merged_into or series,
            _terms(home.contract_class, home.after),
            change.expiry_after,
            change.strike_after,
            Series.State.OPEN,
        )
    else:  # it was left behind on its old terms
        after = replace(before, state=change.state_after)
    undone = posting.reverses_id is not None or hasattr(posting, "reversal")
    return Step(posting, before, after, change.factor, change.cash, undone)


def _terms(contract_class: ContractClass, state: dict[str, Any]) -> ClassTerms:
    return replace(
        contract_class.terms,
        symbol=state["symbol"],
        version=state["version"],
        multiplier=Fraction(state["multiplier"]),
        deliverable=Deliverable.from_json(state["deliverable"]),
    )
