"""What the book tells a reader: a class's currency and multiplier, and the series that it has."""

from collections import defaultdict
from datetime import date

from adjustments.book.columns import unscaled
from adjustments.book.models import ContractClass
from adjustments.engine.contracts import FUTURE
from adjustments.formats.tables.problems import BadValue
from adjustments.formats.tables.series import SeriesKey
from adjustments.formats.tables.series_reader import Listed, Span
from adjustments.imports.catalogue import Catalogue, stored_price
from adjustments.imports.homes import Place


class Listings:
    """The book as a catalogue has it, under the names of the file's day."""

    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        self._months: dict[int, dict[tuple[date, int, str], set[date]]] = {}
        self._spans: dict[tuple[int, ...], Span] = {}

    def has(self, symbol: str) -> bool:
        return bool(self.catalogue.bearers(symbol))

    def listed(self, key: SeriesKey) -> Listed:
        place = Place(key.symbol, key.expiry, stored_price(key.strike), *key[3:])
        try:
            home, _is_stray = self.catalogue.home_of(place)
        except BadValue:
            # A strike that is yet to be converted fits no series, and may not need to.
            if len({each.currency for each in self._fitting(key)}) != 1:
                raise
            home = self._fitting(key)[0]
        return Listed(home.label, home.currency, home.multiplier)

    def expiries(self, key: SeriesKey) -> list[date]:
        return sorted({day for each in self._fitting(key) for day in self._days(each, key)})

    def span(self, key: SeriesKey) -> Span:
        classes = self._fitting(key)
        if (ids := tuple(each.pk for each in classes)) not in self._spans:
            series = [row for each in classes for row in self.catalogue.series_of(each)]
            strikes = sorted({strike for _expiry, strike, right in series if right})
            ends = tuple(map(unscaled, strikes[:1] + strikes[-1:]))
            self._spans[ids] = Span({row[0] for row in series}, ends)
        return self._spans[ids]

    def _fitting(self, key: SeriesKey) -> list[ContractClass]:
        named = self.catalogue.bearers(key.symbol)
        named = [each for each in named if (each.product == FUTURE) != bool(key.right)]
        return [each for each in named if key.version == each.version] or named

    def _days(self, listed: ContractClass, key: SeriesKey) -> set[date]:
        if listed.pk not in self._months:
            months = self._months[listed.pk] = defaultdict(set)
            for expiry, strike, right in self.catalogue.series_of(listed):
                months[expiry.replace(day=1), strike, right].add(expiry)
        like = key.expiry.replace(day=1), stored_price(key.strike), key.right
        return self._months[listed.pk].get(like, set())
