"""A price file sets the settlement price of each series that it names, and leaves the rest."""

from pathlib import Path

from django.utils.translation import gettext as _

from adjustments.book import sql, versions
from adjustments.book.models import ContractClass
from adjustments.formats.tables.prices import PriceReader
from adjustments.imports import cum_closes, layouts, sides, staging
from adjustments.imports.actions import Correction
from adjustments.imports.catalogue import stored_price
from adjustments.imports.claims import Progress
from adjustments.imports.listed import Listings
from adjustments.imports.models import Close
from adjustments.imports.outcome import CHANGES_KEPT
from adjustments.imports.series_files import SeriesLoader

_STAGED = (
    "staged_prices f JOIN staged_series_ids i ON i.number = f.series"
    " JOIN staged_classes g ON g.id = i.class_id"
)
_MATCHED = f"{_STAGED} LEFT JOIN book_series s ON s.id = i.id"
_DIFFERS = "(s.price IS NULL OR s.price <> f.price)"
_IS_DUE = (
    f"({_DIFFERS} OR s.price_date <> g.price_date"
    " OR (s.price_date IS NULL) <> (g.price_date IS NULL))"
)


class PriceLoader(SeriesLoader):
    def read(self, path: Path, progress: Progress) -> None:
        reader = layouts.reader_for(PriceReader, self.job, path)
        reader.check_price = stored_price
        # By the number of the series.
        self.prices: dict[int, int] = {}
        with sql.consistent_read():
            self.begin(reader)
            reader.book, reader.as_of = Listings(self.catalogue), self.job.as_of
            for _numbers, values in reader.batches():
                prices = map(stored_price, values["price"])
                self.prices.update(zip(values["series"], prices, strict=True))
                progress(reader.share)
            staging.fill("staged_prices", self.prices.items())
            staging.analyse("staged_prices")
            self.stage_series(reader)

    def survey(self, tried: list[sides.Trial]) -> None:
        sides.find_prices(tried, self.catalogue, self.prices)

    def corrections(self, cum: list[Close], *, write: bool) -> list[Correction]:
        found, confirmed = cum_closes.of_prices(cum, self.catalogue, self.outcome, self.prices)
        undated = versions.undated(confirmed, self.job.as_of)
        self.outcome.changes_book |= bool(undated)
        if write:
            versions.date_prices(undated, self.job.as_of)
        return found

    def compare(self, classes: list[ContractClass], progress: Progress, *, write: bool) -> set[int]:
        outcome = self.outcome
        outcome.totals = {"new_series": sum(staging.new_series().values())}
        if write and outcome.totals["new_series"]:
            staging.list_new_series()
        progress(0.3)
        rows = sql.fetch(
            "SELECT i.class_id, COUNT(*) FILTER (WHERE s.price IS NULL),"
            f" COUNT(*) FILTER (WHERE s.price <> f.price) FROM {_MATCHED}"
            f" WHERE {_IS_DUE} GROUP BY 1"
        )
        counts = {pk: (added, changed) for pk, added, changed in rows}
        for each in classes:
            outcome.count_prices(each.label, *counts.get(each.pk, (0, 0)))
        outcome.lines = sql.fetch(
            """SELECT FALSE, k.symbol, k.version, t.expiry, NULLIF(t.strike, 0), t."right","""
            f" '', '', NULL, NULL, NULL, NULL, s.price, f.price FROM {_MATCHED}"
            " JOIN staged_series t ON t.number = f.series"
            " JOIN book_contractclass k ON k.id = t.class_id"
            f" WHERE {_DIFFERS} ORDER BY 2, 3, 4, 5, 6 LIMIT %s",
            [CHANGES_KEPT],
        )
        self._warn_of_unpriced()
        progress(0.6)
        if write:
            # A provisional file notes every series, since confirming it dates them all.
            sql.execute(
                "INSERT INTO imports_formerseries (close, series, listed, price, price_date)"
                f" SELECT g.close_id, s.id, FALSE, s.price, s.price_date FROM {_MATCHED}"
                f" WHERE {_IS_DUE} OR g.price_date IS NULL ON CONFLICT DO NOTHING"
            )
            sql.execute(
                "UPDATE book_series AS s SET price = f.price, price_date = g.price_date"
                f" FROM {_STAGED} WHERE s.id = i.id AND {_IS_DUE}"
            )
        return set(counts)

    def _warn_of_unpriced(self) -> None:
        [(count,)] = sql.fetch(
            "SELECT COUNT(*) FROM (SELECT s.id FROM book_series s"
            " WHERE s.contract_class_id IN (SELECT id FROM staged_classes) AND s.state = 'open'"
            " AND s.expiry > %s AND (s.price_date IS NULL OR s.price_date <> %s)"
            " AND EXISTS (SELECT 1 FROM book_position p WHERE p.series_id = s.id)"
            " EXCEPT SELECT id FROM staged_series_ids) AS unpriced",
            [self.job.as_of, self.job.as_of],
        )
        if count:
            self.outcome.warnings.append(
                _("Series of these classes with positions but no price for the day: %(count)s.")
                % {"count": count}
            )
