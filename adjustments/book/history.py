"""A series through time: finding it by any name that it has had, and its terms on any date."""

import re
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import takewhile
from math import prod
from typing import Any

from django.db.models import Q, QuerySet

from adjustments.book.columns import scale
from adjustments.book.models import ClassChange, ContractClass, Posting, Series, SeriesChange
from adjustments.engine import exact
from adjustments.engine.contracts import ClassTerms, Deliverable

_CARRIED = (Series.State.OPEN, Series.State.MERGED)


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
    class_before_id: int
    # Only an amendment has one above 1: each so many contracts became ``factor``.
    divisor: int = 1

    @property
    def contracts(self) -> Fraction:
        """Contracts after, for each one before."""
        return Fraction(self.factor, self.divisor)


def find_series(
    symbol: str, *, expiry: date | None = None, strike: Decimal | None = None, right: str = ""
) -> QuerySet[Series]:
    """Series that have, or once had, this symbol with this expiry and strike, if given.

    The symbol may carry a version, as in ``SNF v1``.
    """
    symbol, version = split_label(symbol)
    wanted: dict[str, Any] = {"expiry": expiry, "strike": strike}
    wanted = {name: value for name, value in wanted.items() if value is not None}
    try:
        scale(strike or 0)
    except ValueError:  # the book cannot hold such a strike
        return Series.objects.none()
    classes = ContractClass.objects.filter(symbol__in=spellings(symbol))
    now = [c for c, v in classes.values_list("pk", "version") if version in (None, v)]
    ids = Series.objects.filter(contract_class__in=now, state=Series.State.OPEN, **wanted)
    earlier = [
        Q(posting=change.posting_id, class_before=change.contract_class_id)
        for change in changes_from(symbol)
        if version in (None, change.before["version"])
    ]
    found: QuerySet[Any, Any] = ids.values("pk")
    if earlier:
        then = SeriesChange.objects.filter(
            Q(*earlier, _connector=Q.OR),
            # A reversal revives series that never bore the symbol that it takes away.
            state_before=Series.State.OPEN,
            **{f"{name}_before": value for name, value in wanted.items()},
        )
        found = found.union(then.values("series"))
    series = Series.objects.filter(pk__in=found, **({"right": right} if right else {}))
    return series.select_related("contract_class__venue").order_by(
        "expiry", "strike", "right", "pk"
    )


def split_label(label: str) -> tuple[str, int | None]:
    """The symbol in ``SNF v1`` or ``SNF``, and the version if it names one."""
    match = re.fullmatch(r"(\S+)\s+[vV]([0-9]{1,4})", label.strip())
    return (match[1], int(match[2])) if match else (label.strip(), None)


def changes_from(symbol: str) -> QuerySet[ClassChange]:
    """The changes to classes that had this symbol at the time."""
    return ClassChange.objects.filter(symbol_before__in=spellings(symbol)).order_by("pk")


def spellings(symbol: str) -> set[str]:
    """What to look for in an index, which a comparison that ignores case could not use."""
    return {symbol, symbol.upper(), symbol.lower()}


def chain(series: Series) -> list[Step]:
    """Every posting that touched it, in order, going on with the series that it merged into."""
    steps: list[Step] = []
    current: Series | None = series
    while current is not None:
        after = steps[-1].posting.pk if steps else 0
        subject, current = current, None
        for change in (c for c in _standing_changes(subject) if c.posting.pk > after):
            steps.append(step := _step(subject, change))
            if change.merged_into_id and not step.undone:
                current = step.after.series
                break
    return steps


def _standing_changes(series: Series) -> list[SeriesChange]:
    """A restated posting's change is that of its last version, in the place of its first."""
    by_first = {}
    related = ("posting__reversal", "posting__restates__reversal")
    for change in series.changes.select_related(*related).order_by("posting"):
        change.posting = change.posting.restates or change.posting
        by_first[change.posting.pk] = change
    return [by_first[pk] for pk in sorted(by_first)]


def terms_on(
    series: Series, day: date, steps: list[Step] | None = None
) -> tuple[SeriesTerms, int | str]:
    """Its terms on that day, and how many contracts each of its first ones had become by then.

    A reversed adjustment counts as never made. Pass ``steps`` if you have its chain already.
    """
    steps = chain(series) if steps is None else steps
    if made := in_force(steps, day):
        became = prod((step.contracts for step in made), start=Fraction(1))
        return made[-1].after, int(became) if became.denominator == 1 else exact.write(became)
    if first := next((step for step in steps if not step.undone), None):
        return first.before, 1
    terms = series.contract_class.terms
    return SeriesTerms(series, terms, series.expiry, series.strike, series.state), 1


def is_listed_later(series: Series, day: date, steps: list[Step]) -> bool:
    """Whether the book took it in after that day, as it missed a later change to its class."""
    first = steps[0] if steps else None
    home = first.class_before_id if first else series.contract_class_id
    missed = ClassChange.objects.filter(
        contract_class=home,
        posting__effective_date__gt=day,
        posting__restates=None,
        posting__reverses=None,
        posting__reversal=None,
    )
    return (missed.filter(posting__lt=first.posting.pk) if first else missed).exists()


def in_force(steps: list[Step], day: date) -> list[Step]:
    """The steps that count on that day. One that was posted late waits for those it builds on."""
    standing = (step for step in steps if not step.undone)
    return list(takewhile(lambda step: step.posting.effective_date <= day, standing))


def _step(series: Series, change: SeriesChange) -> Step:
    posting = change.posting
    sides = posting.class_changes.filter(
        contract_class__in=[change.class_before_id, change.class_after_id]
    )
    recorded = {c.contract_class_id: c for c in sides.select_related("contract_class")}
    source, home = recorded[change.class_before_id], recorded[change.class_after_id]
    before = SeriesTerms(
        series,
        terms_in(source.contract_class, source.before),
        change.expiry_before,
        change.strike_before,
        Series.State.OPEN,
    )
    after = SeriesTerms(
        change.merged_into or series,
        terms_in(home.contract_class, home.after),
        change.expiry_after,
        change.strike_after,
        Series.State.OPEN,
    )
    # A series that is left behind keeps its old terms, until a reversal brings it back.
    if change.state_after not in _CARRIED:
        after = replace(before, state=change.state_after)
    elif change.state_before not in _CARRIED:
        before = replace(after, state=change.state_before)
    undone = posting.reverses_id is not None or hasattr(posting, "reversal")
    figures = (change.factor, change.cash, undone, change.class_before_id, change.divisor or 1)
    return Step(posting, before, after, *figures)


def terms_in(contract_class: ContractClass, state: dict[str, Any]) -> ClassTerms:
    """The class as one side of a journal entry has it."""
    return replace(
        contract_class.terms,
        symbol=state["symbol"],
        version=state["version"],
        multiplier=Fraction(state["multiplier"]),
        deliverable=Deliverable.from_json(state["deliverable"]),
    )
