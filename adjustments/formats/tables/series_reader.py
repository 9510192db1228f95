"""What readers of positions and of prices share: rows name series, in their class's own terms."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal, InvalidOperation
from itertools import islice
from typing import Any, NamedTuple, Protocol

from django.utils.translation import gettext as _

from adjustments.formats.tables import limits, units, words
from adjustments.formats.tables.cells import Month, Yearless
from adjustments.formats.tables.fixml import Reports
from adjustments.formats.tables.problems import BadValue, quoted
from adjustments.formats.tables.reader import NOTES_KEPT, Columns, Reader
from adjustments.formats.tables.series import Mark, Numbering, SeriesKey, series_cells, series_key
from adjustments.formats.tables.units import Money
from common.refusals import Refused


class Listed(NamedTuple):
    label: str
    currency: str
    multiplier: Decimal


class Span(NamedTuple):
    expiries: set[date]
    # The lowest and the highest, if it has any.
    strikes: tuple[Decimal, ...]

    def is_near(self, strike: Decimal) -> bool:
        return bool(self.strikes) and self.strikes[0] <= strike * 3 <= self.strikes[-1] * 9


class Book(Protocol):
    """What a file's cells can leave to the book."""

    def has(self, symbol: str) -> bool:
        """Whether a class goes by the symbol."""

    def listed(self, key: SeriesKey) -> Listed:
        """The series' class, or else BadValue."""

    def expiries(self, key: SeriesKey) -> list[date]:
        """Those of the open series that are like it but for their day of the month."""

    def span(self, key: SeriesKey) -> Span:
        """What its class lists."""


class SeriesReader(Reader):
    """A caller that has them sets ``book`` and ``as_of``. With no book, figures stay as stated."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.series = Numbering(self._series_key, limits.SERIES)
        self.book: Book | None = None
        self.as_of: date | None = None
        self._days: set[date] = set()
        self._units: set[str] = set()
        # The classes that the file gives another currency, in words that bear on no figure.
        self._foreign: dict[Listed, str] = {}
        self._check_symbols()

    def batches(self) -> Iterator[tuple[Sequence[int], Columns]]:
        if isinstance(self.table.sheet, Reports):
            self.table.sheet.as_of = self.as_of
        return super().batches()

    def numbered(self, values: Columns) -> list[int]:
        """Each row's place in ``series.found``."""
        if "strike" in values:
            values = values | {"strike": self.with_units(values, "strike")}
        if "as_of" in values and len(self._days) < NOTES_KEPT:
            days = set(filter(None, values["as_of"]))
            self._days.update(day.day if isinstance(day, Yearless) else day for day in days)
        return list(map(self.series.__getitem__, series_cells(values)))

    def with_units(self, values: Columns, name: str) -> list[Any]:
        """A column's amounts, those that have no unit of their own in their row's currency."""
        columns = ["strike_currency", "currency"][:: 1 if name == "strike" else -1]
        column = next((each for each in columns if each in values), "")
        if not column or self.sources[name].rule.scale:
            return values[name]
        general, titled = column == "currency", self.conventions.titles.unit_of(name)

        def in_row(amount: Decimal | Money, unit: str) -> Money:
            if not isinstance(amount, Money):
                return Money(amount, unit, loose=True, general=general)
            # Under "Prices in cents", a row's CAD only says whose cents they are.
            if amount.loose and not units.is_part_of(titled, unit):
                return Money(amount.value, unit, loose=True, general=general)
            if name == "price" and (whose := units.narrowed(amount.unit, unit)) != amount.unit:
                return Money(amount.value, whose, amount.loose, amount.general)
            return amount

        return [
            in_row(amount, unit) if unit and amount else amount
            for amount, unit in zip(values[name], values[column], strict=True)
        ]

    def in_class_currency(self, amount: Decimal | Money | None, key: SeriesKey) -> Decimal | None:
        if not isinstance(amount, Money):
            return amount
        if not self.book:
            self._units.add(amount.unit)
            return amount.value
        return units.converted(amount, self.book.listed(key).currency, self.options.unit)

    def _strike(self, strike: Money, key: SeriesKey) -> Decimal | None:
        """A strike only names a series, so the class's other strikes outweigh a loose unit."""
        if self.book and strike.loose:
            listed = self.book.listed(key)
            if not units.fits(strike.unit, listed.currency):
                if strike.general:
                    self._foreign[listed] = strike.unit
                    return strike.value
            elif (exact := units.converted(strike._replace(loose=False), listed.currency)) != (
                strike.value
            ):
                span = self.book.span(key)
                if span.is_near(strike.value) and not span.is_near(exact):
                    return strike.value
        return self.in_class_currency(strike, key)

    def finish(self) -> None:
        """A footnote's unit comes too late to convert anything, so it must agree or be answered."""
        super().finish()
        notes, sheet = self.footnotes, self.table.sheet
        stated = sheet.stated if isinstance(sheet, Reports) else ()
        of_strikes = {each[0].upper(): units.in_column(each[4]) for each in stated if each[4]}
        if self.options.unit or not (notes.general or notes.of_strikes or of_strikes):
            return
        for key, listed in self._classes():
            try:
                for unit in notes.general if "price" in self.sources else ():
                    units.rate_of(unit, listed.currency, loose=True)
                said = {*(notes.of_strikes or notes.general), of_strikes.get(key.symbol, "")}
                for unit in said - {""} if key.strike else ():
                    is_general = not notes.of_strikes
                    self._strike(Money(key.strike or Decimal(0), unit, True, is_general), key)
            except BadValue as error:
                raise Refused(f"{listed.label}: {error}", code="wrong_currency") from None

    def notes(self) -> list[str]:
        notes = super().notes()
        if unconverted := self._units - {units.DOLLAR, units.MAJOR}:
            names = sorted(_("cents") if unit == units.MINOR else unit for unit in unconverted)
            notes.append(
                _(
                    "Amounts are shown as stated, in %(units)s. A load puts them in the "
                    "class's currency."
                )
                % {"units": ", ".join(names)}
            )
        return notes

    def warnings(self) -> list[str]:
        warnings = super().warnings()
        if self.as_of and (others := self._days - {self.as_of}):
            warnings.append(
                _("The file says that it is for %(days)s, not %(as_of)s.")
                % {"days": ", ".join(map(str, sorted(others))), "as_of": self.as_of}
            )
        return warnings + list(dict.fromkeys(self._other_terms()))[:NOTES_KEPT]

    def _series_key(
        self,
        symbol: str,
        expiry: Any,
        strike: Any,
        right: str,
        version: int | None,
        mark: Mark | None,
    ) -> SeriesKey:
        day = date(expiry.year, expiry.month, 1) if isinstance(expiry, Month) else expiry
        day = day.day if isinstance(day, Yearless) else day
        key = series_key(symbol, day, units.value_of(strike), right, version)
        key = key._replace(mark=mark) if mark else key
        if key.strike and isinstance(strike, Money):
            key = key._replace(strike=self._strike(strike, key))
        if isinstance(expiry, Yearless) and not (self.book and day in self.book.span(key).expiries):
            cause = _(
                "The expiry is shown with no year, and is stored as %(day)s, which is not a known "
                "expiry of the class. Write the whole date, in a format that shows its year."
            )
            raise BadValue(cause % {"day": day})
        return key._replace(expiry=self._day_in(expiry, key)) if isinstance(expiry, Month) else key

    def _day_in(self, month: Month, key: SeriesKey) -> date:
        days = self.book.expiries(key) if self.book else []
        if len(days) == 1:
            return days[0]
        if days:
            cause = _("The expiry is only a month (%(month)s), which has several series: %(days)s.")
        elif self.book:
            cause = _(
                "The expiry is only a month (%(month)s), and the book has no such series in it."
            )
        else:
            cause = _("The expiry is only a month (%(month)s). Only the book can supply its day.")
        raise BadValue(cause % {"month": month, "days": ", ".join(map(str, sorted(days)))})

    def _classes(self) -> Iterator[tuple[SeriesKey, Listed]]:
        """A series of each symbol and version in the file, with its class."""
        if self.book:
            for key in {(key.symbol, key.version): key for key in self.series.found}.values():
                try:
                    yield key, self.book.listed(key)
                except BadValue:
                    continue

    def _other_terms(self) -> Iterator[str]:
        if not isinstance(sheet := self.table.sheet, Reports):
            cause = _("The file gives %(class)s in %(given)s; the book has %(own)s.")
            for listed, unit in self._foreign.items():
                yield cause % {"class": listed.label, "given": unit, "own": listed.currency}
            return
        classes: dict[str, list[tuple[SeriesKey, Listed]]] = {}
        for key, listed in self._classes():
            classes.setdefault(key.symbol, []).append((key, listed))
        for symbol, version, multiplier, *currencies in sorted(sheet.stated):
            fitting = [
                listed
                for key, listed in classes.get(symbol.upper(), [])
                if not version.isdecimal() or key.version == int(version)
            ]
            if not fitting:
                continue
            if multiplier and _number(multiplier) not in [each.multiplier for each in fitting]:
                cause = _(
                    "The reports give %(class)s a multiplier of %(given)s; the book has %(own)s."
                )
                own = f"{fitting[0].multiplier:f}"
                yield cause % {"class": fitting[0].label, "given": quoted(multiplier), "own": own}
            for currency in filter(None, currencies):
                if units.in_column(currency) not in [each.currency for each in fitting]:
                    cause = _("The reports give %(class)s in %(given)s; the book has %(own)s.")
                    own = fitting[0].currency
                    yield cause % {"class": fitting[0].label, "given": quoted(currency), "own": own}

    def _check_symbols(self) -> None:
        """A column of symbols stands for the series' other columns only if it holds OSI symbols."""
        if "symbol" not in self.table.places or "expiry" in self.sources or not self.table.ignored:
            return
        source, width = self.sources["symbol"], max(self.table.places["symbol"])
        rows = [row for row in islice(self.table.rows(), 200) if len(row) > width]
        for row in rows:
            try:
                if words.osi(source.read(source.cells([[cell] for cell in row])[0])):
                    return
            except BadValue:
                continue
        if rows and not self.table.saved:
            wanted = ("expiry", "strike", "right")
            raise self.table.lacking([name for name in wanted if name not in self.sources])


def _number(text: str) -> Decimal | None:
    try:
        return number if (number := Decimal(text)).is_finite() else None
    except InvalidOperation:
        return None
