"""Temporary tables that hold a file while SQL compares it with the book.

Rows carry the reader's numbers for their series and account. Those that the book does not have
get the id ``-1 - number``, so that a preview needs to write nothing.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from django.db import Error, connection

from adjustments.book import sql
from common.database import one_session

_TABLES = {
    # A provisional price has no date, so that no action takes it for a settlement price.
    "staged_classes": "id bigint PRIMARY KEY, close_id bigint, price_date date",
    "staged_series": "number integer PRIMARY KEY, class_id bigint, generation integer,"
    ' expiry date, strike bigint, "right" varchar(1)',
    "staged_series_ids": "number integer PRIMARY KEY, id bigint, class_id bigint",
    "staged_accounts": "number integer PRIMARY KEY, member_id bigint, code varchar(64)",
    "staged_account_ids": "number integer PRIMARY KEY, id bigint",
    "staged_positions": "series integer, account integer, long bigint, short bigint",
    "staged_totals": "series integer, long bigint, short bigint",
    "staged_prices": "series integer PRIMARY KEY, price bigint",
    "staged_traces": "trial integer, posting_id bigint, series_id bigint, place_before integer,"
    " place_after integer, telling boolean, factor bigint, divisor bigint",
    "staged_watched": "series integer, account_id bigint, long bigint, short bigint,"
    " in_book integer",
    "staged_cum_series": "id bigint PRIMARY KEY, number integer, class_id bigint,"
    " posting_id bigint, symbol varchar(32), version integer, expiry date, strike bigint,"
    ' "right" varchar(1)',
    "staged_corrected": "class_id bigint, series_id bigint, account_id bigint, long bigint,"
    " short bigint",
    "staged_changes": "place bigint, class_id bigint, series_id bigint, account_id bigint,"
    " book_long bigint, book_short bigint, long bigint, short bigint",
}
_SAME_SERIES = (
    "s.contract_class_id = f.class_id AND s.generation = f.generation AND s.expiry = f.expiry"
    """ AND s.strike = f.strike AND s."right" = f."right" AND s.state = 'open'"""
)
_SAME_ACCOUNT = "a.member_id = f.member_id AND a.code = f.code"
_NEW_SERIES = (
    "staged_series f JOIN staged_series_ids i ON i.number = f.number AND i.id < 0"
    " JOIN staged_classes k ON k.id = f.class_id"
)
_NEW_ACCOUNT = f"NOT EXISTS (SELECT 1 FROM book_account a WHERE {_SAME_ACCOUNT})"


@contextmanager
def tables() -> Iterator[None]:
    with one_session(), _tables():
        yield


@contextmanager
def _tables() -> Iterator[None]:
    # Made up front, since a read-only transaction may fill temporary tables but not create them.
    for name, columns in _TABLES.items():
        sql.execute(f"DROP TABLE IF EXISTS {name}")
        sql.execute(f"CREATE TEMPORARY TABLE {name} ({columns})")
    try:
        yield
    finally:
        with suppress(Error):
            for name in _TABLES:
                sql.execute(f"DROP TABLE {name}")


def fill(table: str, rows: Iterable[Sequence[Any]]) -> None:
    columns = [column.split()[0].strip('"') for column in _TABLES[table].split(",")]
    sql.insert_rows(table, columns, rows)


def fill_numbers(table: str, columns: sql.Numbers) -> None:
    """The same by columns, for a table of integers."""
    types = dict(column.split() for column in _TABLES[table].split(","))
    sizes = {name: 8 if kind == "bigint" else 4 for name, kind in types.items()}
    sql.insert_numbers(table, sizes, columns)


def analyse(*names: str) -> None:
    """PostgreSQL gathers no statistics on temporary tables by itself, and plans badly without."""
    if connection.vendor == "postgresql":
        sql.execute("SET LOCAL default_statistics_target = 10")
        sql.execute(f"ANALYZE {', '.join(names)}")


def match_series() -> None:
    """Find each series' id."""
    sql.execute("DELETE FROM staged_series_ids")
    sql.execute(
        "INSERT INTO staged_series_ids SELECT f.number, COALESCE(s.id, -1 - f.number), f.class_id"
        f" FROM staged_series f LEFT JOIN book_series s ON {_SAME_SERIES}"
    )
    analyse("staged_series_ids")


def new_series() -> dict[int, int]:
    """How many series the book lacks, in each of the staged classes."""
    return dict(sql.fetch(f"SELECT f.class_id, COUNT(*) FROM {_NEW_SERIES} GROUP BY 1"))


def list_new_series() -> None:
    """Add them to the book, and note that their closes did."""
    sql.execute(
        'INSERT INTO book_series (contract_class_id, generation, expiry, strike, "right", state)'
        f""" SELECT f.class_id, f.generation, f.expiry, f.strike, f."right", 'open'"""
        f" FROM {_NEW_SERIES} ORDER BY 1, 3, 4, 5"
    )
    listed = f"FROM {_NEW_SERIES} JOIN book_series s ON {_SAME_SERIES}"
    sql.execute(
        f"INSERT INTO imports_formerseries (close, series, listed) SELECT k.close_id, s.id, TRUE"
        f" {listed}"
    )
    sql.execute(
        "UPDATE staged_series_ids SET id = made.id"
        f" FROM (SELECT f.number, s.id {listed}) AS made"
        " WHERE made.number = staged_series_ids.number"
    )


def match_accounts() -> tuple[int, list[tuple[Any, ...]]]:
    """Find each account's id.

    Returns how many are new, and those among them that differ from a known one by zeros or case.
    """
    [(new,)] = sql.fetch(f"SELECT COUNT(*) FROM staged_accounts f WHERE {_NEW_ACCOUNT}")
    alike = sql.fetch(
        "SELECT MIN(fresh), MIN(known) FROM ("
        " SELECT member_id, code, code AS fresh, NULL AS known"
        f" FROM staged_accounts f WHERE {_NEW_ACCOUNT}"
        " UNION ALL SELECT member_id, code, NULL, code FROM book_account WHERE %s) AS accounts"
        " GROUP BY member_id, LOWER(LTRIM(code, '0'))"
        " HAVING COUNT(fresh) > 0 AND COUNT(known) > 0 ORDER BY 1 LIMIT 10",
        [bool(new)],
    )
    _find_accounts()
    return new, alike


def open_new_accounts() -> None:
    # An import of other classes may be adding the same accounts; the order avoids a deadlock.
    sql.execute(
        "INSERT INTO book_account (member_id, code) SELECT f.member_id, f.code"
        f" FROM staged_accounts f WHERE {_NEW_ACCOUNT} ORDER BY 1, 2 ON CONFLICT DO NOTHING"
    )
    _find_accounts()


def _find_accounts() -> None:
    sql.execute("DELETE FROM staged_account_ids")
    sql.execute(
        "INSERT INTO staged_account_ids SELECT f.number, COALESCE(a.id, -1 - f.number)"
        f" FROM staged_accounts f LEFT JOIN book_account a ON {_SAME_ACCOUNT}"
    )
    analyse("staged_account_ids")


@contextmanager
def bulk_work() -> Iterator[None]:
    """Settings for the rest of the transaction that suit a few very large statements."""
    if connection.vendor != "postgresql":
        yield
        return
    sql.expect_bulk()
    # The book's statistics may know nothing of rows that this transaction has just added, and a
    # nested loop chosen on that belief would take hours.
    sql.execute("SET LOCAL enable_nestloop = off")
    # Keys are then checked slice by slice, under the progress bar, and not all at the commit.
    sql.execute("SET CONSTRAINTS ALL IMMEDIATE")
    yield
    sql.execute("SET CONSTRAINTS ALL DEFERRED; SET LOCAL enable_nestloop TO DEFAULT")
