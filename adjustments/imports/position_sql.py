"""Compares staged positions with the book and writes the difference, all by set-based SQL."""

from datetime import date
from typing import Any

from django.db import connection

from adjustments.book import seals, sql
from adjustments.imports import staging
from adjustments.imports.claims import Progress

_SLICES = 12
_SMALLEST_SLICE = 20_000
_IN_BOOK = "(c.book_long > 0 OR c.book_short > 0)"
_IN_FILE = "(c.long > 0 OR c.short > 0)"
# Two ways to pair the sides. PostgreSQL hashes a full join, which SQLite lacks before 3.39.
_FULL_JOIN = """
    SELECT COALESCE(f.class_id, b.class_id), series_id, account_id,
           COALESCE(b.long, 0), COALESCE(b.short, 0), COALESCE(f.long, 0), COALESCE(f.short, 0)
    FROM in_file f FULL JOIN in_book b USING (series_id, account_id)
"""
_GROUPED_UNION = """
    SELECT MAX(class_id), series_id, account_id,
           MAX(was_long), MAX(was_short), MAX(long), MAX(short)
    FROM (SELECT *, 0 AS was_long, 0 AS was_short FROM in_file
          UNION ALL SELECT class_id, series_id, account_id, 0, 0, long, short FROM in_book)
    GROUP BY series_id, account_id
"""


def find_changes(*, live_on: date | None) -> None:
    """Stage each account and series in which file and book differ."""
    # A series that expired at the close which an adjustment used is gone, though its day is not.
    unexpired = "(s.expiry >= %s AND s.state <> 'expired')"
    live = f"WHERE {unexpired} OR s.id IN (SELECT id FROM staged_series_ids)" if live_on else ""
    pairing = _FULL_JOIN if connection.vendor == "postgresql" else _GROUPED_UNION
    sql.execute(
        f"""
        INSERT INTO staged_changes
        WITH in_file AS (
            SELECT s.class_id, s.id AS series_id, a.id AS account_id, f.long, f.short
            FROM staged_positions f
            CROSS JOIN staged_series_ids s CROSS JOIN staged_account_ids a
            WHERE s.number = f.series AND a.number = f.account
              AND s.class_id IN (SELECT id FROM staged_classes)
        ), in_book AS (
            SELECT s.contract_class_id AS class_id, p.series_id, p.account_id, p.long, p.short
            FROM book_series s JOIN book_position p ON p.series_id = s.id
             AND s.contract_class_id IN (SELECT id FROM staged_classes) {live}
        ), paired (class_id, series_id, account_id, book_long, book_short, long, short) AS (
            {pairing}
        )
        SELECT ROW_NUMBER() OVER (), * FROM paired WHERE book_long <> long OR book_short <> short
        """,
        [live_on] if live_on else [],
    )
    staging.analyse("staged_changes")


def counts_by_class() -> dict[int, tuple[int, ...]]:
    """Positions added, changed and removed, and the long contracts gained."""
    rows = sql.fetch(
        f"""
        SELECT c.class_id, COUNT(*) FILTER (WHERE NOT {_IN_BOOK}),
               COUNT(*) FILTER (WHERE {_IN_BOOK} AND {_IN_FILE}),
               COUNT(*) FILTER (WHERE NOT {_IN_FILE}), SUM(c.long - c.book_long)
        FROM staged_changes c GROUP BY 1
        """
    )
    return {pk: tuple(map(int, counts)) for pk, *counts in rows}


def add_up() -> dict[int, tuple[int, ...]]:
    """The file's longs, shorts and series in which the two differ, by class."""
    rows = sql.fetch(
        "SELECT s.class_id, SUM(f.long), SUM(f.short), COUNT(*) FILTER (WHERE f.long <> f.short)"
        " FROM staged_totals f JOIN staged_series s ON s.number = f.series GROUP BY 1"
    )
    return {pk: tuple(map(int, totals)) for pk, *totals in rows}


def imbalances(limit: int) -> tuple[int, list[tuple[Any, ...]]]:
    """How many of the file's series have longs that differ from their shorts, and the first."""
    rows = sql.fetch(
        """
        SELECT COUNT(*) OVER (), TRUE, k.symbol, k.version, s.expiry, NULLIF(s.strike, 0),
               s."right", '', '', NULL, NULL, f.long, f.short, NULL, NULL
        FROM (SELECT * FROM staged_totals WHERE long <> short) AS f
        JOIN staged_series s ON s.number = f.series JOIN book_contractclass k ON k.id = s.class_id
        ORDER BY 3, 4, 5, 6, 7 LIMIT %s
        """,
        [limit],
    )
    return rows[0][0] if rows else 0, [row[1:] for row in rows]


def change_lines(limit: int) -> list[tuple[Any, ...]]:
    return sql.fetch(
        """
        SELECT FALSE, k.symbol, k.version, COALESCE(s.expiry, fs.expiry),
               NULLIF(COALESCE(s.strike, fs.strike), 0), COALESCE(s."right", fs."right"),
               m.code, COALESCE(a.code, fa.code),
               c.book_long, c.book_short, c.long, c.short, NULL, NULL
        FROM staged_changes c
        JOIN book_contractclass k ON k.id = c.class_id
        LEFT JOIN book_series s ON s.id = c.series_id
        LEFT JOIN staged_series fs ON fs.number = -1 - c.series_id
        LEFT JOIN book_account a ON a.id = c.account_id
        LEFT JOIN staged_accounts fa ON fa.number = -1 - c.account_id
        JOIN members_member m ON m.id = COALESCE(a.member_id, fa.member_id)
        WHERE c.place <= %s ORDER BY 2, 3, 4, 5, 6, 7, 8
        """,
        [limit],
    )


def write_changes(added: int, changed: int, removed: int, progress: Progress) -> None:
    """In slices only so that progress can be shown; the caller's transaction holds them all."""
    sql.execute(
        "INSERT INTO imports_formerposition (close, series, account, long, short)"
        " SELECT k.close_id, c.series_id, c.account_id, c.book_long, c.book_short"
        " FROM staged_changes c JOIN staged_classes k ON k.id = c.class_id ORDER BY 1, 2, 3"
    )
    seals.moved(
        "SELECT class_id, series_id, account_id, long - book_long, short - book_short"
        " FROM staged_changes"
    )
    if removed:
        sql.execute(
            "DELETE FROM book_position WHERE (series_id, account_id) IN"
            f" (SELECT c.series_id, c.account_id FROM staged_changes c WHERE NOT {_IN_FILE})"
        )
    # A plain insert is quicker, and the classes' locks keep out any row that it could meet.
    update = "ON CONFLICT (series_id, account_id)"
    update += " DO UPDATE SET long = excluded.long, short = excluded.short"
    endings = [f"NOT {_IN_BOOK}"] * bool(added) + [f"{_IN_BOOK} {update}"] * bool(changed)
    count = added + changed + removed
    size = max(_SMALLEST_SLICE, -(-count // _SLICES))
    for start in range(0, count, size):
        for ending in endings:
            sql.execute(
                "INSERT INTO book_position (series_id, account_id, long, short)"
                " SELECT c.series_id, c.account_id, c.long, c.short FROM staged_changes c"
                f" WHERE c.place > %s AND c.place <= %s AND {_IN_FILE} AND {ending}",
                [start, start + size],
            )
        progress((start + size) / count)
