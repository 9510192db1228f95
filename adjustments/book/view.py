"""The book as a plan reads it: as it stands, as it was, or as earlier actions will leave it."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import reduce
from operator import or_

from django.db.models import Q, QuerySet

from adjustments.book import names, outcome, retirement
from adjustments.book.classes import classes_holding
from adjustments.book.models import ContractClass, Security
from adjustments.book.moves import OPEN, ClassMove
from adjustments.book.series_rows import GivenSeries, OpenSeries, Row, StoredSeries


@dataclass(frozen=True)
class BookView:
    """The stored book, under whatever is laid over it. Nothing here writes.

    ``classes`` are unsaved instances by id, and ``series`` their open series by the same id.
    So are ``securities``. Whatever an earlier action has yet to list has an id below zero.
    """

    classes: Mapping[int, ContractClass] = field(default_factory=dict)
    series: Mapping[int, Sequence[Row]] = field(default_factory=dict)
    securities: Mapping[int, Security] = field(default_factory=dict)
    # By class, what the tickers in its deliverable mean, where the stored book cannot say.
    held: Mapping[int, Mapping[str, Security]] = field(default_factory=dict)
    # Whether ``classes`` are all that there are, so that no stored class or reservation counts.
    alone: bool = False
    # Classes that have retired by this day are left out.
    day: date | None = None

    def holding(self, symbols: Collection[str]) -> list[ContractClass]:
        """The active classes with any of these tickers in their deliverable, in any market."""
        return self._select(
            classes_holding(symbols),
            lambda c: not set(symbols).isdisjoint(c.terms.deliverable.securities),
        )

    def delivering(self, security: Security) -> list[ContractClass]:
        """The active classes with this very security in their deliverable."""
        ticker = security.symbol
        return self._select(
            ContractClass.objects.filter(holdings__security=security.pk),
            lambda c: (
                ticker in c.terms.deliverable.securities
                and self.securities_in(c).get(ticker) == security
            ),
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

    def securities_named(self, meant: Mapping[str, Security]) -> dict[str, Security]:
        """Of an action's securities, those that this view has, as it has them."""
        return {ticker: self.as_listed(s) for ticker, s in meant.items() if s.pk}

    def bearing(self, ticker: str) -> list[Security]:
        """Every security that has or has had this ticker."""
        laid = [s for s in self.securities.values() if s.symbol == ticker]
        return [*Security.objects.filter(symbol=ticker).exclude(pk__in=[s.pk for s in laid]), *laid]

    def as_listed(self, security: Security) -> Security:
        """The security as this view has it, however old the instance is."""
        laid = (s for s in self.securities.values() if s == security)
        return next(laid, None) or Security.objects.get(pk=security.pk)

    def securities_in(self, c: ContractClass) -> dict[str, Security]:
        """What each ticker in the class's deliverable means, in the deliverable's order."""
        tickers = c.terms.deliverable.securities
        meant = self.held.get(c.pk) or names.securities_in(c, tickers)
        laid = {s.pk: s for s in self.securities.values()}
        return {t: laid.get(meant[t].pk, meant[t]) for t in tickers if t in meant}

    def after(
        self, moves: Sequence[ClassMove], securities: Sequence[Security], effective_date: date
    ) -> "BookView":
        """The view that posting these moves would give. New securities get ids below zero."""
        laid = {s.pk: s for s in self.securities.values()}
        for security in sorted(securities, key=lambda s: s.pk is not None):
            security.pk = security.pk or min([0, *laid]) - 1
            security.renamed_to = security.renamed_to  # it may have had no id until now
            laid[security.pk] = security
        classes, series, held = dict(self.classes), dict(self.series), dict(self.held)
        named = outcome.by_ticker(securities)

        def lay(new: ContractClass, old: ContractClass) -> None:
            classes[new.pk], series[new.pk] = new, []
            held[new.pk] = named | self.securities_in(old)

        for group in outcome.groups_of(moves):
            for move in group.moves:
                new = outcome.class_after(move, group.generation, effective_date, named.__getitem__)
                lay(new, move.contract_class)
            series[group.home.pk] = _rows_after(group, effective_date)
        for move in (move for move in moves if move.result.standard_symbol):
            new = outcome.standard_class(move, effective_date, named.__getitem__)
            new.pk = min(0, *classes) - 1
            lay(new, move.contract_class)
        return replace(self, classes=classes, series=series, securities=laid, held=held, day=None)

    def _select(
        self, stored: QuerySet[ContractClass], fits: Callable[[ContractClass], bool]
    ) -> list[ContractClass]:
        found = [c for c in self.classes.values() if c.active and fits(c)]
        if not self.alone:
            rest = stored.filter(active=True).exclude(pk__in=list(self.classes))
            listed = list(rest.select_related("venue", "underlying"))
            if self.day:
                found = [c for c in found if not self._is_spent(c, self.day)]
                listed = retirement.live_on(listed, self.day)
            found += listed
        return sorted(found, key=lambda c: (c.symbol, c.version, c.product, c.pk < 0, abs(c.pk)))

    def _is_spent(self, c: ContractClass, day: date) -> bool:
        expiries = {row[1] for row in self.series.get(c.pk, ())}
        return retirement.would_be_spent(c, expiries, self.securities_in(c).values(), day)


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
