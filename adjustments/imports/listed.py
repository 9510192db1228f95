"""What the book tells a reader: a class's currency and multiplier, and the days of a month."""

from collections import defaultdict
from datetime import date

from django.utils.translation import gettext as _

from adjustments.book.models import ContractClass
from adjustments.engine.contracts import FUTURE
from adjustments.formats.tables.problems import BadValue
from adjustments.formats.tables.series import SeriesKey
from adjustments.formats.tables.series_reader import Listed
from adjustments.imports.catalogue import Catalogue, stored_price


class Listings:
    """The book as a catalogue has it, under the names of the file's day."""

    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        self._months: dict[int, dict[tuple[date, int, str], set[date]]] = {}

    def has(self, symbol: str) -> bool:
        return bool(self._named(symbol))

    def listed(self, key: SeriesKey) -> Listed:
        fitting = self._fitting(key)
        if len({each.currency for each in fitting}) > 1:
            fitting = [each for each in fitting if self._days(each, key)] or fitting
        if len({each.currency for each in fitting}) > 1:
            raise BadValue(
                _("Classes named %(symbol)s are in several currencies. Leave the unit out.")
                % {"symbol": key.symbol}
            )
        if not fitting:
            self.catalogue.check_series(key)  # which refuses it, and says why
        return Listed(fitting[0].label, fitting[0].currency, fitting[0].multiplier)

    def expiries(self, key: SeriesKey) -> list[date]:
        return sorted({day for each in self._fitting(key) for day in self._days(each, key)})

    def _named(self, symbol: str) -> list[ContractClass]:
        """The classes of that name, or else those that an action gave or will give it."""
        catalogue = self.catalogue
        return catalogue.by_symbol.get(symbol) or [
            catalogue.classes[pk] for pk, _posting in catalogue._explained.get(symbol, [])
        ]

    def _fitting(self, key: SeriesKey) -> list[ContractClass]:
        named = [c for c in self._named(key.symbol) if (c.product == FUTURE) != bool(key.right)]
        return [each for each in named if key.version == each.version] or named

    def _days(self, listed: ContractClass, key: SeriesKey) -> set[date]:
        if listed.pk not in self._months:
            months = self._months[listed.pk] = defaultdict(set)
            for expiry, strike, right in self.catalogue._series_of(listed):
                months[expiry.replace(day=1), strike, right].add(expiry)
        like = key.expiry.replace(day=1), stored_price(key.strike), key.right
        return self._months[listed.pk].get(like, set())
