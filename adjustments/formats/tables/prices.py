"""Price files: each series' settlement price."""

from collections.abc import Callable, Collection, Iterator, Sequence
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from adjustments.formats.tables.cells import Row
from adjustments.formats.tables.layout import Column, Layout
from adjustments.formats.tables.problems import BadValue
from adjustments.formats.tables.reader import Columns
from adjustments.formats.tables.series import SERIES_COLUMNS, missing_series_columns
from adjustments.formats.tables.series_reader import SeriesReader


def _missing(found: Collection[str], has_unknown: bool) -> list[str]:
    return missing_series_columns(found, has_unknown) + ([] if "price" in found else ["price"])


class PriceReader(SeriesReader):
    """Gives the columns series (a place in ``series.found``) and price."""

    layout = Layout(
        (
            *SERIES_COLUMNS,
            Column(
                "price",
                "money",
                "settlement price, prix de règlement, cours de règlement, cours de compensation, "
                "daily settlement price, daily settlement, settle price, settle, settle pr, "
                "settle px, settlement px, sett price, settl price, settlement, règlement; "
                "price, prix, cours; closing price, cours de clôture, prix de clôture, close, "
                "clôture",
                hint=r"^(?!.*(?:date|dt|(?<!to)day|jour|type|month|underl|sous.jacent))"
                r".*(?:sett|sttl|stl|reglement|compensation|\be?dsp\b|official|\bmark\b|fixing"
                r"|(?:clearing|eod|mtm|option|final|margin|valuation).?(?:price|px))",
            ),
        ),
        _missing,
        "prices",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.check_price: Callable[[Decimal], object] = lambda price: None

    def wants(self, row: Row) -> bool:
        assert self.table.saved is not None
        if self.table.saved.listed_only and self.book and (source := self.sources.get("class")):
            try:
                symbol = source.read(source.cells([[cell] for cell in row])[0])
            except BadValue:
                return True
            return not symbol or self.book.has(symbol)
        return True

    def combine(self, values: Columns) -> Columns:
        series, found = self.numbered(values), self.series.found
        prices = [
            self.in_class_currency(price, found[number])
            for price, number in zip(self.with_units(values, "price"), series, strict=True)
        ]
        for price in prices:
            if price is None:
                raise BadValue(_("The price is missing."))
            if price < 0:
                raise BadValue(_("The price is negative."))
            self.check_price(price)
        return {"series": series, "price": prices}

    def batches(self) -> Iterator[tuple[Sequence[int], Columns]]:
        return self.once_each(super().batches(), "series")
