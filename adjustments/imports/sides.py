"""On which side of an applied action a file's rows are, judged by the journal.

Each position or price that the action moved is looked for in the file twice: where it was before,
and where it came to be. Series and accounts that the action never saw have no say, so new series
at the old strikes are normal.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from adjustments.book import sql
from adjustments.book.models import ClassChange, ContractClass, Posting
from adjustments.book.series_rows import StoredSeries
from adjustments.imports import staging
from adjustments.imports.actions import actions
from adjustments.imports.catalogue import Catalogue, Place
from adjustments.imports.models import Kind
from adjustments.imports.timeline import Timeline

ABSENT, PRESENT, EXACT = 0, 1, 2


class Trace(NamedTuple):
    """One series from before a posting to where the postings that follow it leave it."""

    series_id: int
    before: Place
    price_before: int | None
    # None once it is closed out.
    after: Place | None
    price_after: int | None
    class_after: int
    # Contracts for each one that this posting left.
    later_factor: Fraction = Fraction(1)


class Finding(NamedTuple):
    """How the file has so many of the things traced, at their places before and after."""

    before: int
    after: int
    same_place: bool
    # Whether their place on the side that the date claims is one that the other side lacks.
    telling: bool
    # Within a fifth of what it was, and much further from what it became.
    near_before: bool
    # What today's book has, on the same scale, where the file has it before.
    in_book: int
    times: int


@dataclass
class Trial:
    """One class in one posting. ``dated_after`` is the side that the file's date claims."""

    posting: Posting
    class_id: int
    dated_after: bool
    # The class, those that took its series, and those listed beside it.
    family: set[int]
    traces: list[Trace] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    # Whether a close from after the posting has loaded already.
    settled: bool = False
    # Whether only figures that are exactly the old ones count against the file.
    strict: bool = False
    # Whether these very bytes came under a date before the posting.
    seen_before: bool = False
    # Whether it is back on the series that a book which came in adjusted had left.
    relapsed: bool = False

    @property
    def wrong_side(self) -> bool:
        if self.relapsed:
            return True
        leans = [(self._lean(f), f) for f in self.findings]
        if not self.dated_after:
            return sum(lean * f.times for lean, f in leans) < 0
        left_behind = sum(
            f.times
            for lean, f in leans
            if lean > 0 and f.before == EXACT and f.after != EXACT and f.in_book != EXACT
        )
        partly = left_behind > 1 and left_behind * 3 > self._traced
        return partly or sum(lean * f.times for lean, f in leans) > 0

    @property
    def agrees(self) -> bool:
        """Whether the file has anything at all where the posting put it."""
        return not self._traced or any(f.after for f in self.findings)

    def placed(self, catalogue: Catalogue) -> Iterator[tuple[Trace, int | None, int | None, bool]]:
        """Each trace, the file's numbers for its two places, and whether it is telling."""
        claimed, other = (1, 0) if self.dated_after else (0, 1)
        numbers = [catalogue.numbers(t.before, t.after) for t in self.traces]
        others = {pair[other] for pair in numbers}
        for trace, pair in zip(self.traces, numbers, strict=True):
            yield trace, pair[0], pair[1], pair[claimed] not in others

    @property
    def _traced(self) -> int:
        return sum(f.times for f in self.findings)

    def _lean(self, f: Finding) -> int:
        """Above zero for the book before, and below for the book after."""
        lean = f.before - f.after
        if f.telling and (f.after if self.dated_after else f.before):
            return min(lean, -1) if self.dated_after else max(lean, 1)
        if not self.dated_after or lean < 0:
            return lean
        if self.settled:  # trading has had time to reach the old figures by itself
            too_few = f.same_place and self._traced < 4 and not self.seen_before
            if too_few or f.in_book >= f.before:
                return 0
        if f.before != EXACT and (self.strict or (self.settled and f.same_place)):
            return 0
        return lean or int(f.same_place and f.near_before)


def trials(
    timeline: Timeline, catalogue: Catalogue, classes: Mapping[int, ContractClass], dated_by: str
) -> list[Trial]:
    """Those that concern the file, with their traces. ``classes`` are the ones that it covers."""
    found, recorded = [], actions().came_adjusted(posting.pk for posting in timeline.earlier)
    for span, dated_after in ((timeline.earlier, True), (timeline.later, False)):
        ahead: dict[int, Trace] = {}
        for posting, changes in reversed(span.items()):
            if classes.keys().isdisjoint(c.contract_class_id for c in changes):
                continue
            traces = _traces(posting, changes, ahead, timeline.day)
            for change in changes:
                pk = change.contract_class_id
                if pk not in traces or not (dated_after or timeline.next_change[pk] == change):
                    continue
                homes = {trace.class_after for trace in traces[pk]}
                family = {pk, *homes, *_listed_beside(change, changes, catalogue)}
                trial = Trial(posting, pk, dated_after, family, traces[pk])
                last = [getattr(catalogue.classes[one], dated_by) for one in homes]
                trial.settled = any(day and day >= posting.effective_date for day in last)
                trial.seen_before = timeline.first_seen < posting.effective_date
                # A file need not cover the adjusted class, and one that is closed out is gone.
                uncovered = classes.keys().isdisjoint(homes)
                trial.strict = not any(t.after for t in trial.traces) or (
                    uncovered and (trial.settled or dated_by == "prices_as_of")
                )
                if posting.pk in recorded:
                    trial.relapsed = _relapsed(trial, change, catalogue, timeline)
                found.append(trial)
    return found


def find_positions(tried: list[Trial], catalogue: Catalogue) -> None:
    """Fill in the findings of a position file. Its series and accounts are matched already."""
    rows = [
        (n, posting_id, t.series_id, *places, *t.later_factor.as_integer_ratio())
        for n, (trial, posting_id) in enumerate((t, t.posting.standing.pk) for t in tried)
        for t, *places in trial.placed(catalogue)
    ]
    if not rows:
        return
    staging.fill("staged_traces", rows)
    staging.analyse("staged_traces")
    sql.execute(
        """INSERT INTO staged_watched
        SELECT f.series, a.id, f.long, f.short,
               CASE WHEN p.long IS NULL THEN 0
                    WHEN p.long = f.long AND p.short = f.short THEN 2 ELSE 1 END
        FROM staged_positions f
        JOIN staged_series_ids s ON s.number = f.series
        JOIN staged_account_ids a ON a.number = f.account
        LEFT JOIN (SELECT * FROM book_position WHERE series_id """
        + sql.among(
            "SELECT i.id FROM staged_traces t JOIN staged_series_ids i ON i.number = t.place_before"
        )
        + """) AS p ON p.series_id = s.id AND p.account_id = a.id
        WHERE f.long + f.short > 0 AND f.series IN (
            SELECT place_before FROM staged_traces UNION SELECT place_after FROM staged_traces)"""
    )
    staging.analyse("staged_watched")
    was = "(j.long_before + j.short_before)"
    became = "(j.long_after + j.short_after) * t.factor / t.divisor"
    off = f"ABS(b.long + b.short - {was})"
    marks = ", ".join(map(str, {row[1] for row in rows}))
    for n, *finding in sql.fetch(
        f"""SELECT t.trial,
            CASE WHEN b.long IS NULL THEN 0
                 WHEN b.long = j.long_before AND b.short = j.short_before THEN 2 ELSE 1 END,
            CASE WHEN a.long IS NULL THEN 0 WHEN a.long * t.divisor = j.long_after * t.factor
                  AND a.short * t.divisor = j.short_after * t.factor THEN 2 ELSE 1 END,
            COALESCE(t.place_before = t.place_after, FALSE), t.telling,
            COALESCE({off} * 5 <= {was} AND {off} * 2 < ABS(b.long + b.short - {became}), FALSE),
            COALESCE(b.in_book, 0), COUNT(*)
        FROM staged_traces t
        JOIN book_positionchange j ON j.posting_id = t.posting_id AND j.series_id = t.series_id
        LEFT JOIN staged_watched b ON b.series = t.place_before AND b.account_id = j.account_id
        LEFT JOIN staged_watched a ON a.series = t.place_after AND a.account_id = j.account_id
        WHERE j.posting_id IN ({marks}) AND {was} > 0 GROUP BY 1, 2, 3, 4, 5, 6, 7"""
    ):
        tried[n].findings.append(Finding(*finding))


def find_prices(tried: Iterable[Trial], catalogue: Catalogue, prices: Mapping[int, int]) -> None:
    """Fill in the findings of a price file, whose ``prices`` go by the number of their series."""
    for trial in tried:
        trial.strict |= trial.settled
        for t, old, new, telling in trial.placed(catalogue):
            if old is None and new is None:
                continue
            before = ABSENT if old is None else PRESENT + (prices[old] == t.price_before)
            after = ABSENT if new is None else PRESENT + (prices[new] == t.price_after)
            near = old is not None and _near(prices[old], t.price_before, t.price_after)
            trial.findings.append(Finding(before, after, old == new, telling, near, ABSENT, 1))


def _near(price: int, was: int | None, became: int | None) -> bool:
    if not was or not became or abs(was - became) * 5 <= was:  # a day's trading could do that
        return False
    return abs(price - was) * 5 <= was and abs(price - was) * 2 < abs(price - became)


def _relapsed(trial: Trial, change: ClassChange, catalogue: Catalogue, timeline: Timeline) -> bool:
    """Such a posting moved nothing, and only left out the series that the new ones replaced."""
    of_prices = timeline.kind == Kind.PRICES
    rows = sql.fetch(
        """SELECT c.series_id, c.state_after, c.expiry_before, c.strike_before, s."right"
        FROM book_serieschange c JOIN book_series s ON s.id = c.series_id
        WHERE c.posting_id = %s AND c.class_before_id = %s AND c.expiry_before >= %s
          AND (c.state_after = 'dropped' OR EXISTS (SELECT 1 FROM book_positionchange j
               WHERE j.posting_id = c.posting_id AND j.series_id = c.series_id))""",
        [trial.posting.pk, trial.class_id, timeline.day],
    )
    symbol, version = change.before["symbol"].upper(), change.before["version"]
    old = [
        Place(symbol, expiry, strike, right, version)
        for _pk, state, expiry, strike, right in rows
        if state == "dropped"
    ]
    held = {row[0] for row in rows}
    new = [trace.after for trace in trial.traces if trace.after and trace.series_id in held]
    # Those that the book has again are new series at the old strikes.
    listed = {row[1:4] for row in StoredSeries(trial.class_id).rows() if row[5] or of_prices}
    back = catalogue.numbers(*(place for place in old if place[1:4] not in listed))
    gone = catalogue.numbers(*new).count(None)
    return 2 * min(len(back) - back.count(None), gone) > len(old)


def _listed_beside(
    change: ClassChange, changes: Collection[ClassChange], catalogue: Catalogue
) -> Iterator[int]:
    source = catalogue.classes[change.contract_class_id]
    for other in changes:
        made = catalogue.classes[other.contract_class_id]
        alike = (made.venue_id, made.product) == (source.venue_id, source.product)
        if alike and not other.before["active"] and other.after["active"]:
            yield made.pk


def _traces(
    posting: Posting, changes: list[ClassChange], ahead: dict[int, Trace], day: date
) -> dict[int, list[Trace]]:
    """By class. ``ahead`` has the traces of the postings that follow, and gains this one's."""
    states = {change.contract_class_id: change for change in changes}
    by_class, moved = defaultdict(list), {}
    for row in sql.fetch(
        """SELECT c.series_id, COALESCE(c.merged_into_id, c.series_id), c.class_before_id,
               c.class_after_id, c.expiry_before, c.expiry_after, c.strike_before, c.strike_after,
               s."right", c.price_before, c.price_after, c.state_after,
               c.factor, COALESCE(c.divisor, 1)
        FROM book_serieschange c JOIN book_series s ON s.id = c.series_id
        WHERE c.posting_id = %s AND c.state_before = 'open'
          AND c.state_after IN ('open', 'merged', 'closed')""",
        [posting.standing.pk],
    ):
        pk, into, source, home, expiry, new_expiry, strike, new_strike, right, *rest = row
        price, new_price, state, factor, divisor = rest
        old, new = states[source].before, states[home].after
        before = Place(old["symbol"].upper(), expiry, strike, right, old["version"])
        after = Place(new["symbol"].upper(), new_expiry, new_strike, right, new["version"])
        trace = Trace(pk, before, price, None if state == "closed" else after, new_price, home)
        if onward := ahead.get(into):
            trace = onward._replace(series_id=pk, before=before, price_before=price)
        if not posting.reverses_id:
            moved[pk] = trace._replace(later_factor=trace.later_factor * factor / divisor)
        if expiry >= day:
            by_class[source].append(trace)
    ahead.update(moved)
    return by_class
