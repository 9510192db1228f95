"""Temporary tables that hold a file while SQL compares it with the book.

Rows carry the reader's numbers for their series and account. Those that the book does not have
get the id ``-1 - number``, so that a preview needs to write nothing.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from django.db import Error, connection

from adjustments.book import sql

_TABLES = {
    "staged_classes": "id bigint PRIMARY KEY",
    "staged_series": "number integer PRIMARY KEY, class_id bigint, generation integer,"
    ' expiry date, strike bigint, "right" varchar(1)',
    "staged_series_ids": "number integer PRIMARY KEY, id bigint, class_id bigint",
    "staged_accounts": "number integer PRIMARY KEY, member_id bigint, code varchar(64)",
    "staged_account_ids": "number integer PRIMARY KEY, id bigint",
    "staged_positions": "series integer, account integer, long bigint, short bigint",
    "staged_prices": "series integer PRIMARY KEY, price bigint",
    "staged_changes": "place bigint, class_id bigint, series_id bigint, account_id bigint,"
    " book_long bigint, book_short bigint, long bigint, short bigint",
}
_SAME_SERIES = (
    "s.contract_class_id = f.class_id AND s.generation = f.generation AND s.expiry = f.expiry"
    """ AND s.strike = f.strike AND s."right" = f."right" AND s.state = 'open'"""
)
_SAME_ACCOUNT = "a.member_id = f.member_id AND a.code = f.code"


@contextmanager
def tables() -> Iterator[None]:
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


def analyse(*names: str) -> None:
    """PostgreSQL gathers no statistics on temporary tables by itself, and plans badly without."""
    if connection.vendor == "postgresql":
        sql.execute("SET LOCAL default_statistics_target = 10")
        sql.execute(f"ANALYZE {', '.join(names)}")


def match_series(*, create: bool) -> dict[int, int]:
    """Find each series' id, and return how many are new in each class."""
    missing = (
        f"FROM staged_series f WHERE NOT EXISTS (SELECT 1 FROM book_series s WHERE {_SAME_SERIES})"
    )
    new = dict(sql.fetch(f"SELECT f.class_id, COUNT(*) {missing} GROUP BY 1"))
    if create and new:
        sql.execute(
            "INSERT INTO book_series"
            ' (contract_class_id, generation, expiry, strike, "right", state)'
            f""" SELECT f.class_id, f.generation, f.expiry, f.strike, f."right", 'open' {missing}"""
            " ORDER BY 1, 3, 4, 5"
        )
    sql.execute(
        "INSERT INTO staged_series_ids SELECT f.number, COALESCE(s.id, -1 - f.number), f.class_id"
        f" FROM staged_series f LEFT JOIN book_series s ON {_SAME_SERIES}"
    )
    analyse("staged_series_ids")
    return new


def match_accounts(*, create: bool) -> tuple[int, list[tuple[Any, ...]]]:
    """Find each account's id.

    Returns how many are new, and those among them that differ from a known one by zeros or case.
    """
    missing = f"NOT EXISTS (SELECT 1 FROM book_account a WHERE {_SAME_ACCOUNT})"
    [(new,)] = sql.fetch(f"SELECT COUNT(*) FROM staged_accounts f WHERE {missing}")
    alike = sql.fetch(
        "SELECT MIN(fresh), MIN(known) FROM ("
        " SELECT member_id, code, code AS fresh, NULL AS known"
        f" FROM staged_accounts f WHERE {missing}"
        " UNION ALL SELECT member_id, code, NULL, code FROM book_account WHERE %s) AS accounts"
        " GROUP BY member_id, LOWER(LTRIM(code, '0'))"
        " HAVING COUNT(fresh) > 0 AND COUNT(known) > 0 ORDER BY 1 LIMIT 10",
        [bool(new)],
    )
    if create and new:
        # An import of other classes may be adding the same accounts; the order avoids a deadlock.
        sql.execute(
            "INSERT INTO book_account (member_id, code) SELECT f.member_id, f.code"
            f" FROM staged_accounts f WHERE {missing} ORDER BY 1, 2 ON CONFLICT DO NOTHING"
        )
    sql.execute(
        "INSERT INTO staged_account_ids SELECT f.number, COALESCE(a.id, -1 - f.number)"
        f" FROM staged_accounts f LEFT JOIN book_account a ON {_SAME_ACCOUNT}"
    )
    analyse("staged_account_ids")
    return new, alike


@contextmanager
def bulk_work() -> Iterator[None]:
    """Settings for the rest of the transaction that suit a few very large statements."""
    if connection.vendor != "postgresql":
        yield
        return
    # The book's statistics may know nothing of rows that this transaction has just added, and a
    # nested loop chosen on that belief would take hours.
    sql.execute("SET LOCAL work_mem = '64MB'; SET LOCAL jit = off; SET LOCAL enable_nestloop = off")
    # Keys are then checked slice by slice, under the progress bar, and not all at the commit.
    sql.execute("SET CONSTRAINTS ALL IMMEDIATE")
    yield
    sql.execute("SET CONSTRAINTS ALL DEFERRED; SET LOCAL enable_nestloop TO DEFAULT")
