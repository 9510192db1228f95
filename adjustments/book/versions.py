"""A further version of a posting: the same terms, applied to a corrected close.

The caller holds the classes' locks. Positions pass from one posting to the next through a
temporary table, so that Python never loops over them.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from typing import Any

from adjustments.book import conversions, journal_sql, sql
from adjustments.book.columns import unscale
from adjustments.book.models import ClassChange, Posting, Series
from adjustments.book.outcome import Group
from adjustments.book.posting import series_rows
from adjustments.book.series_rows import SeriesRow

CARRIED, _SERIES = "restated_positions", "restated_series"
_TABLES = {
    CARRIED: "series_id bigint, account_id bigint, long bigint, short bigint",
    _SERIES: "id bigint PRIMARY KEY, class_id bigint, generation integer, expiry date,"
    " strike bigint, price bigint, state varchar(8)",
}
_OF_CLASSES = "SELECT series_id FROM book_serieschange WHERE posting_id = %s AND class_before_id"


def journalled_series(posting_id: int, class_id: int, side: str = "before") -> list[SeriesRow]:
    """A class's open series on one side of a posting."""
    return [
        SeriesRow._make(row)
        for row in sql.fetch(
            f"""SELECT c.series_id, c.expiry_{side}, c.strike_{side}, s."right", c.price_{side},
                EXISTS (SELECT 1 FROM book_positionchange j WHERE j.posting_id = c.posting_id
                        AND j.series_id = c.series_id AND j.long_{side} + j.short_{side} > 0)
            FROM book_serieschange c JOIN book_series s ON s.id = c.series_id
            WHERE c.posting_id = %s AND c.class_{side}_id = %s AND c.state_{side} = 'open'""",
            [posting_id, class_id],
        )
    ]


@contextmanager
def workspace() -> Iterator[None]:
    """Use it inside a transaction, whose rollback removes the tables too."""
    for name, columns in _TABLES.items():
        sql.execute(f"CREATE TEMPORARY TABLE {name} ({columns})")
    yield
    for name in _TABLES:
        sql.execute(f"DROP TABLE {name}")


def series_left_open(posting_id: int, class_id: int) -> frozenset[int]:
    return frozenset(row.id for row in journalled_series(posting_id, class_id, "after"))


def reserve_ids(class_id: int, rows: Sequence[SeriesRow]) -> dict[int, int]:
    """Give an id to each series that the book lacks. It stays out of use until written back."""
    new = [row for row in rows if row.id < 0]
    made = Series.objects.bulk_create(
        Series(
            contract_class_id=class_id,
            generation=0,
            expiry=row.expiry,
            strike=unscale(row.strike),
            right=row.right,
            state=Series.State.DROPPED,
        )
        for row in new
    )
    return {row.id: series.pk for row, series in zip(new, made, strict=True)}


def carry(query: str, parameters: Sequence[object], new_ids: Mapping[int, int]) -> None:
    """Take in a corrected close: rows of series, account, long and short."""
    sql.execute(f"DELETE FROM {_SERIES}")
    sql.insert_rows(_SERIES, ["id", "class_id"], new_ids.items())
    sql.execute(
        f"""INSERT INTO {CARRIED} SELECT COALESCE(n.class_id, f.series_id), f.account_id,
        f.long, f.short FROM ({query}) AS f LEFT JOIN {_SERIES} n ON n.id = f.series_id""",
        parameters,
    )


def carry_as_journalled(posting: Posting, class_ids: Collection[int]) -> None:
    """Take in the positions that the posting found in these classes."""
    _replace_carried(f"{_OF_CLASSES} IN {sql.ids(class_ids)}", posting.pk, "before")


def write_version(
    original: Posting,
    groups: Sequence[Group],
    converted: Sequence[conversions.Conversion],
    now: datetime,
) -> Posting:
    """Journal these groups anew, and the posting's other classes as they were.

    Their positions are those taken in, or left by the last version written. Only an amendment has
    ``converted``.
    """
    old = original.standing
    new = Posting.objects.create(
        effective_date=original.effective_date, posted_at=now, restates=original
    )
    changes = list(original.class_changes.order_by("pk"))
    for change in changes:
        change.pk, change.posting = None, new
    ClassChange.objects.bulk_create(changes)
    redone = [move.contract_class.pk for group in groups for move in group.moves]
    copied = ", ".join([*journal_sql.SERIES_COLUMNS[1:], "divisor"])
    sql.execute(
        f"INSERT INTO book_serieschange (posting_id, {copied}) SELECT %s, {copied}"
        f" FROM book_serieschange WHERE posting_id = %s"
        f" AND class_before_id NOT IN {sql.ids(redone)}",
        [new.pk, old.pk],
    )
    figures = "series_id, account_id, long_before, short_before, long_after, short_after, paid_on"
    sql.execute(
        f"INSERT INTO book_positionchange (posting_id, {figures}) SELECT %s, {figures}"
        " FROM book_positionchange WHERE posting_id = %s"
        f" AND series_id {sql.among(f'{_OF_CLASSES} NOT IN {sql.ids(redone)}')}",
        [new.pk, old.pk, old.pk],
    )
    if converted:
        conversions.journal(new, groups, converted)
    else:
        rows = (row for group in groups for row in series_rows(new, group))
        sql.insert_rows("book_serieschange", journal_sql.SERIES_COLUMNS, rows)
        journal_sql.journal_positions(new.pk, CARRIED)
    _replace_carried(f"{_OF_CLASSES} IN {sql.ids(redone)}", new.pk, "after")
    return new


def _replace_carried(series: str, posting_id: int, side: str) -> None:
    sql.execute(f"DELETE FROM {CARRIED} WHERE series_id IN ({series})", [posting_id])
    sql.execute(
        f"""INSERT INTO {CARRIED} SELECT series_id, account_id, long_{side}, short_{side}
        FROM book_positionchange WHERE posting_id = %s AND series_id {sql.among(series)}
        AND long_{side} + short_{side} > 0""",
        [posting_id] * 2,
    )


def moves_strikes_otherwise(old: Posting, new: Posting) -> bool:
    """Whether a series that both carry over ends on other terms."""
    query = """SELECT series_id, MIN(strike_after) <> MAX(strike_after)
        OR MIN(expiry_after) <> MAX(expiry_after) FROM book_serieschange
        WHERE posting_id IN (%s, %s) AND state_after IN ('open', 'merged') GROUP BY 1"""
    return any(differs for _series, differs in sql.fetch(query, [old.pk, new.pk]))


def members_restated(old: Posting, new: Posting) -> set[int]:
    """The ids of the firms whose contracts, payments or reference prices differ between the two."""
    lines = """SELECT j.series_id, j.account_id, j.long_before, j.short_before, j.long_after,
            j.short_after, j.paid_on, c.cash,
            CASE WHEN c.strike_before = 0 THEN c.price_before END AS price
        FROM book_positionchange j JOIN book_serieschange c
          ON c.posting_id = j.posting_id AND c.series_id = j.series_id
        WHERE j.posting_id = %s AND c.posting_id = %s"""
    return {
        member
        for one, other in ((old, new), (new, old))
        for (member,) in sql.fetch(
            f"SELECT DISTINCT a.member_id FROM ({lines} EXCEPT {lines}) AS d"
            " JOIN book_account a ON a.id = d.account_id",
            [one.pk, one.pk, other.pk, other.pk],
        )
    }


def write_back(
    versions: Mapping[Posting, Collection[int]],
    *,
    whole: Collection[int],
    listing: Collection[int],
    priced: Collection[int],
    new_ids: Collection[int],
    moves_positions: bool,
) -> None:
    """Bring the book up to the last of these versions, as far as nothing later has replaced it.

    Each version counts for the classes beside it. Those in ``whole`` get their series and
    positions, those in ``listing`` only the series that are new, and those in ``priced`` prices.
    """
    ends: dict[int, tuple[Any, ...]] = {}
    for version, class_ids in versions.items():
        ends |= {
            row[0]: row
            for row in sql.fetch(
                f"""SELECT c.series_id, c.class_after_id, c.generation_after, c.expiry_after,
                    c.strike_after, c.price_after, c.state_after, s."right"
                FROM book_serieschange c JOIN book_series s ON s.id = c.series_id
                WHERE c.posting_id = %s AND c.state_after <> 'expired'
                  AND c.class_before_id IN {sql.ids(class_ids)}""",
                [version.pk],
            )
        }
    today = {
        (row[1], *row[2:5]): (row[0], row[5])
        for row in sql.fetch(
            'SELECT id, contract_class_id, expiry, strike, "right", price FROM book_series'
            f" WHERE state = 'open' AND contract_class_id IN {sql.ids({*whole, *listing, *priced})}"
        )
    }
    written, prices, displaced = [], [], []
    for pk, class_id, generation, expiry, strike, price, state, right in ends.values():
        # A later file may have listed a series on the terms that this one comes to have.
        there, price_there = today.get((class_id, expiry, strike, right), (None, None))
        there = there if state == Series.State.OPEN else None
        if class_id in whole or (class_id in listing and pk in new_ids and there is None):
            kept = price if class_id in priced or state != Series.State.OPEN else price_there
            written.append((pk, class_id, generation, expiry, strike, kept, state))
            displaced += [there] if there and there not in ends else []
        elif class_id in priced and there and price != price_there:
            prices.append((there, price))
    _write_series(written, prices, displaced)
    if not moves_positions:
        return
    mine = f"SELECT id FROM {_SERIES} WHERE class_id IN {sql.ids(whole)}"
    sql.execute(f"DELETE FROM book_position WHERE series_id {sql.among(mine)}")
    sql.execute(
        "INSERT INTO book_position (series_id, account_id, long, short)"
        f" SELECT * FROM {CARRIED} WHERE series_id IN ({mine})"
    )


def _write_series(
    written: Sequence[tuple[Any, ...]], prices: list[tuple[int, int]], displaced: list[int]
) -> None:
    sql.execute(f"DELETE FROM {_SERIES}")
    sql.insert_rows(_SERIES, ["id", "price"], dict(prices).items())
    sql.execute(f"UPDATE book_series AS s SET price = n.price FROM {_SERIES} n WHERE n.id = s.id")
    sql.execute(f"DELETE FROM {_SERIES}")
    columns = ["id", "class_id", "generation", "expiry", "strike", "price", "state"]
    sql.insert_rows(_SERIES, columns, written)
    sql.execute(f"UPDATE book_series SET state = 'merged' WHERE id IN {sql.ids(displaced)}")
    # One may take the terms that another is leaving, so all let go of theirs first.
    sql.execute(f"UPDATE book_series SET state = 'dropped' WHERE id IN (SELECT id FROM {_SERIES})")
    sql.execute(
        f"""UPDATE book_series AS s SET contract_class_id = n.class_id, generation = n.generation,
            expiry = n.expiry, strike = n.strike, price = n.price, state = n.state
        FROM {_SERIES} n WHERE n.id = s.id"""
    )


def undated(series_ids: Collection[int], day: date) -> list[int]:
    """Those that have no settlement price for the day or a later one."""
    query = f"SELECT id FROM book_series WHERE id IN {sql.ids(series_ids)}"
    rows = sql.fetch(f"{query} AND (price_date IS NULL OR price_date < %s)", [day])
    return [pk for (pk,) in rows]


def date_prices(series_ids: Collection[int], day: date) -> None:
    sql.execute(f"UPDATE book_series SET price_date = %s WHERE id IN {sql.ids(series_ids)}", [day])
