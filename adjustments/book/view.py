"""The book as a plan reads it: as it stands, as it was, or as earlier actions will leave it."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import date
from functools import reduce
from operator import or_

from django.db.models import Q, QuerySet

from adjustments.book import outcome
from adjustments.book.classes import classes_holding
from adjustments.book.models import ContractClass, Security
from adjustments.book.moves import OPEN, ClassMove
from adjustments.book.series_rows import GivenSeries, OpenSeries, Row, StoredSeries


@dataclass(frozen=True)
class BookView:
    """The stored book, under whatever is laid over it. Nothing here writes.

    ``classes`` are unsaved instances by id, and ``series`` their open series by the same id.
    A class that an earlier action has yet to list has an id below zero.
    """

    classes: Mapping[int, ContractClass] = field(default_factory=dict)
    series: Mapping[int, Sequence[Row]] = field(default_factory=dict)
    securities: Mapping[str, Security] = field(default_factory=dict)
    # Whether ``classes`` are all that there are, so that no stored class or reservation counts.
    alone: bool = False

    def holding(self, symbols: Collection[str]) -> list[ContractClass]:
        """The active classes with any of these securities in their deliverable."""
        return self._select(
            classes_holding(symbols),
            lambda c: not set(symbols).isdisjoint(c.terms.deliverable.securities),
        )

    def named(self, symbols: Collection[str]) -> list[ContractClass]:
        stored = ContractClass.objects.filter(symbol__in=symbols)
        return self._select(stored, lambda c: c.symbol in symbols)

    def starting_with(self, starts: Collection[str]) -> list[ContractClass]:
        stored = ContractClass.objects.filter(symbol_starts(starts))
        return self._select(stored, lambda c: c.symbol.startswith(tuple(starts)))

    def series_of(self, contract_class: ContractClass) -> OpenSeries:
        given = self.series.get(contract_class.pk)
        return StoredSeries(contract_class.pk) if given is None else GivenSeries(given)

    def securities_named(self, symbols: Collection[str]) -> dict[str, Security]:
        """Copies, which the caller may change."""
        stored = {s.symbol: s for s in Security.objects.filter(symbol__in=list(symbols))}
        return stored | {s: copy(self.securities[s]) for s in symbols if s in self.securities}

    def after(
        self, moves: Sequence[ClassMove], securities: Iterable[Security], effective_date: date
    ) -> "BookView":
        """The view that posting these moves would give."""
        view = replace(self, securities={**self.securities, **{s.symbol: s for s in securities}})
        classes, series = dict(self.classes), dict(self.series)

        def named(symbol: str) -> Security:
            return view.securities_named([symbol])[symbol]

        for group in outcome.groups_of(moves):
            for move in group.moves:
                new = outcome.class_after(move, group.generation, effective_date, named)
                classes[new.pk], series[new.pk] = new, []
            series[group.home.pk] = _rows_after(group, effective_date)
        for move in (move for move in moves if move.result.standard_symbol):
            new = outcome.standard_class(move, effective_date, named)
            new.pk = min(0, *classes) - 1
            classes[new.pk], series[new.pk] = new, []
        return replace(view, classes=classes, series=series)

    def _select(
        self, stored: QuerySet[ContractClass], fits: Callable[[ContractClass], bool]
    ) -> list[ContractClass]:
        found = [c for c in self.classes.values() if c.active and fits(c)]
        if not self.alone:
            rest = stored.filter(active=True).exclude(pk__in=list(self.classes))
            found += rest.select_related("venue", "underlying")
        return sorted(found, key=lambda c: (c.symbol, c.version, c.pk < 0, abs(c.pk)))


TODAY = BookView()


def symbol_starts(starts: Iterable[str]) -> Q:
    return reduce(or_, (Q(symbol__startswith=start) for start in starts))


def _rows_after(group: outcome.Group, effective_date: date) -> list[Row]:
    by_class, merged = group.series(effective_date)
    unheld = {row[0] for move in group.moves for row in move.series.rows(only_unheld=True)}
    unheld -= {into for series_id, into in merged.items() if series_id not in unheld}
    return [
        (pk, m.expiry_after, m.strike_after, m.right, m.price_after, pk not in unheld)
        for moves in by_class
        for m in moves
        if m.state == OPEN and (pk := m.series_id) not in merged
    ]
