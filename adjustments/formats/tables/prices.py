"""Price files: each series' settlement price."""

from collections.abc import Callable, Collection, Iterator, Sequence
from decimal import Decimal
from pathlib import Path

from django.utils.translation import gettext as _

from adjustments.formats.tables import limits
from adjustments.formats.tables.layout import Column, Layout
from adjustments.formats.tables.options import Options
from adjustments.formats.tables.problems import BadValue
from adjustments.formats.tables.reader import Columns, Reader
from adjustments.formats.tables.series import (
    SERIES_COLUMNS,
    Numbering,
    missing_series_columns,
    series_cells,
    series_key,
)


def _missing(found: Collection[str], has_unknown: bool) -> list[str]:
    return missing_series_columns(found, has_unknown) + ([] if "price" in found else ["price"])


class PriceReader(Reader):
    """Gives the columns series (a place in ``series.found``) and price."""

    layout = Layout(
        (
            *SERIES_COLUMNS,
            Column(
                "price",
                "amount",
                "settlement price, prix de règlement, cours de règlement, cours de compensation, "
                "daily settlement price, settlement, règlement, settle price, settle, prix, "
                "cours, closing price, cours de clôture, prix de clôture, close, clôture",
            ),
        ),
        _missing,
    )

    def __init__(self, path: Path, options: Options | None = None) -> None:
        super().__init__(path, options)
        self.series = Numbering(series_key, limits.SERIES)
        self.check_price: Callable[[Decimal], object] = lambda price: None

    def combine(self, values: Columns) -> Columns:
        series = list(map(self.series.__getitem__, series_cells(values)))
        for price in values["price"]:
            if price is None:
                raise BadValue(_("The price is missing."))
            if price < 0:
                raise BadValue(_("The price is negative."))
            self.check_price(price)
        return {"series": series, "price": values["price"]}

    def batches(self) -> Iterator[tuple[Sequence[int], Columns]]:
        return self.once_each(super().batches(), "series")
