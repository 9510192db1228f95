"""Holds a file for the last cum day of an applied action against what the action used."""

from collections.abc import Iterator, Mapping

from adjustments.book import sql
from adjustments.book.series_rows import SeriesRow
from adjustments.book.versions import journalled_series
from adjustments.imports import staging
from adjustments.imports.actions import Correction
from adjustments.imports.catalogue import Catalogue, Place
from adjustments.imports.models import Close
from adjustments.imports.outcome import CHANGES_KEPT, Outcome

_NO_ACCOUNT = ("", "", None, None, None, None)
_DIFFERENCES = """
    WITH both_sides AS (
        SELECT series_id, account_id, 0 AS was_long, 0 AS was_short, long, short
        FROM staged_corrected
        UNION ALL SELECT j.series_id, j.account_id, j.long_before, j.short_before, 0, 0
        FROM staged_cum_series s
        JOIN book_positionchange j ON j.posting_id = s.posting_id AND j.series_id = s.id
        WHERE j.posting_id IN ({postings})
    ), paired (series_id, account_id, was_long, was_short, long, short) AS (
        SELECT series_id, account_id, MAX(was_long), MAX(was_short), MAX(long), MAX(short)
        FROM both_sides GROUP BY series_id, account_id
    ), differences AS (
        SELECT * FROM paired JOIN staged_cum_series s ON s.id = series_id
        WHERE was_long <> long OR was_short <> short
    )
"""


class CumSeries:
    """A class's series as its action had them, with those that only the file has.

    Series that expired before the action took effect are none of its business.
    """

    def __init__(self, close: Close, catalogue: Catalogue, places: list[tuple[Place, int]]) -> None:
        assert close.posting is not None
        self.close, self.posting_id = close, close.posting.standing.pk
        self.listed = catalogue.then(catalogue.classes[close.contract_class_id])
        known = {row[1:4]: row for row in journalled_series(self.posting_id, self.listed.pk)}
        self.numbers: dict[int, int] = {}
        for place, number in places:
            if place.expiry >= close.posting.effective_date:
                new = SeriesRow(-1 - number, place.expiry, place.strike, place.right, None, False)
                row = known.setdefault(place[1:4], new)
                self.numbers[row.id] = number
        self.rows = list(known.values())

    @property
    def has_new(self) -> bool:
        return any(row.id < 0 for row in self.rows)


def of_positions(cum: list[Close], catalogue: Catalogue, outcome: Outcome) -> list[Correction]:
    found = list(_series(cum, catalogue))
    staging.fill(
        "staged_cum_series",
        (
            (row.id, c.numbers.get(row.id), c.listed.pk, c.posting_id, *_name(c), *row[1:4])
            for c in found
            for row in c.rows
        ),
    )
    staging.analyse("staged_cum_series")
    sql.execute(
        """INSERT INTO staged_corrected SELECT s.class_id, s.id, a.id, f.long, f.short
        FROM staged_positions f JOIN staged_cum_series s ON s.number = f.series
        JOIN staged_account_ids a ON a.number = f.account WHERE f.long + f.short > 0"""
    )
    staging.analyse("staged_corrected")
    differences = _DIFFERENCES.format(postings=", ".join(str(c.posting_id) for c in found))
    counts = {
        pk: tuple(map(int, rest))
        for pk, *rest in sql.fetch(
            f"""{differences} SELECT class_id, COUNT(*) FILTER (WHERE was_long + was_short = 0),
                COUNT(*) FILTER (WHERE was_long + was_short > 0 AND long + short > 0),
                COUNT(*) FILTER (WHERE long + short = 0), SUM(long - was_long)
            FROM differences GROUP BY 1"""
        )
    }
    outcome.lines += sql.fetch(
        f"""{differences} SELECT FALSE, d.symbol, d.version, d.expiry, NULLIF(d.strike, 0),
            d."right", m.code, COALESCE(a.code, fa.code), was_long, was_short, long, short,
            NULL, NULL
        FROM differences d LEFT JOIN book_account a ON a.id = d.account_id
        LEFT JOIN staged_accounts fa ON fa.number = -1 - d.account_id
        JOIN members_member m ON m.id = COALESCE(a.member_id, fa.member_id)
        ORDER BY 2, 3, 4, 5, 6, 7, 8 LIMIT {CHANGES_KEPT}"""
    )
    held = {pk for (pk,) in sql.fetch("SELECT DISTINCT series_id FROM staged_corrected")}
    for c in found:
        outcome.count_positions(c.close.label, counts.get(c.listed.pk), c.close.long or 0)
    return [
        Correction(c.close, [row._replace(held=row.id in held) for row in c.rows])
        for c in found
        if c.listed.pk in counts or c.has_new
    ]


def of_prices(
    cum: list[Close], catalogue: Catalogue, outcome: Outcome, prices: Mapping[int, int]
) -> tuple[list[Correction], list[int]]:
    """Also gives the series of the other classes, whose prices the file only confirms."""
    corrections: list[Correction] = []
    confirmed: list[int] = []
    for c in _series(cum, catalogue):
        given = {pk: prices[number] for pk, number in c.numbers.items()}
        differing = [row for row in c.rows if given.get(row.id, row.price) != row.price]
        added = sum(row.price is None for row in differing)
        outcome.count_prices(c.close.label, added, len(differing) - added)
        outcome.lines += [
            (False, *_name(c), expiry, strike or None, right, *_NO_ACCOUNT, price, given[pk])
            for pk, expiry, strike, right, price, _held in differing[:CHANGES_KEPT]
        ]
        if differing:
            rows = [row._replace(price=given.get(row.id, row.price)) for row in c.rows]
            corrections.append(Correction(c.close, rows, frozenset(given)))
        else:
            confirmed += given
    return corrections, confirmed


def _name(c: CumSeries) -> tuple[str, int]:
    return c.listed.symbol, c.listed.version


def _series(cum: list[Close], catalogue: Catalogue) -> Iterator[CumSeries]:
    places: dict[int, list[tuple[Place, int]]] = {close.contract_class_id: [] for close in cum}
    for item, home in zip(catalogue.places.items(), catalogue.homes, strict=True):
        if home.pk in places:
            places[home.pk].append(item)
    return (CumSeries(close, catalogue, places[close.contract_class_id]) for close in cum)
