"""The statements that journal and move positions. Python never loops over a position."""

from datetime import date

from django.db import connection

from adjustments.book import sql

PAIRS = ("class_%s_id", "generation_%s", "expiry_%s", "strike_%s", "price_%s", "state_%s")
SERIES_COLUMNS = (
    "posting_id",
    "series_id",
    *(pair % side for pair in PAIRS for side in ("before", "after")),
    "merged_into_id",
    "factor",
    "cash",
    "regrouped",
)
_INTO_JOURNAL = """
    INSERT INTO book_positionchange
        (posting_id, series_id, account_id, long_before, short_before, long_after, short_after)
"""
_POSITIONS = """
    FROM book_serieschange c JOIN book_position p ON p.series_id = c.series_id
    WHERE c.posting_id = %s
"""
_REGROUPED = "SELECT series_id FROM book_serieschange WHERE posting_id = %s AND regrouped"
_MULTIPLIED = "FROM book_serieschange WHERE posting_id = %s AND NOT regrouped AND factor <> 1"


def open_interest_promised(posting_id: int) -> tuple[int, int]:
    """Long and short of the series whose positions move, times each one's contract factor."""
    return _totals(
        f"SELECT SUM(p.long * c.factor), SUM(p.short * c.factor) {_POSITIONS}", posting_id
    )


def open_interest_found(posting_id: int) -> tuple[int, int]:
    return _totals(f"SELECT SUM(p.long), SUM(p.short) {_POSITIONS}", posting_id)


def _totals(query: str, posting_id: int) -> tuple[int, int]:
    ((long, short),) = sql.fetch(f"{query} AND (c.regrouped OR c.factor <> 1)", [posting_id])
    return int(long or 0), int(short or 0)


def journal_positions(posting_id: int, table: str = "book_position") -> None:
    positions = _POSITIONS.replace("book_position", table)
    sql.execute(
        f"""{_INTO_JOURNAL}
        SELECT c.posting_id, p.series_id, p.account_id,
               p.long, p.short, p.long * c.factor, p.short * c.factor
        {positions} AND NOT c.regrouped AND c.state_after = 'open'""",
        [posting_id],
    )
    # A regrouped position leaves its own series, and arrives in the one that survives.
    sql.execute(
        f"""{_INTO_JOURNAL}
        SELECT %s, series_id, account_id, SUM(lb), SUM(sb), SUM(la), SUM(sa) FROM (
            SELECT p.series_id, p.account_id, p.long AS lb, p.short AS sb, 0 AS la, 0 AS sa
            {positions} AND c.regrouped
            UNION ALL
            SELECT COALESCE(c.merged_into_id, p.series_id), p.account_id,
                   0, 0, p.long * c.factor, p.short * c.factor
            {positions} AND c.regrouped
        ) AS halves GROUP BY series_id, account_id""",
        [posting_id] * 3,
    )


def journal_reversal(posting_id: int, original_id: int) -> None:
    """The original turned round. A price that it left alone stays as later files have it."""
    swapped = ", ".join(
        f"c.{pair % side}" for pair in PAIRS if pair != "price_%s" for side in ("after", "before")
    )
    columns = [name for name in SERIES_COLUMNS if not name.startswith("price_")]
    into = f"INSERT INTO book_serieschange ({', '.join(columns)}, price_before, price_after)"
    sql.execute(
        f"""{into}
        SELECT %s, c.series_id, {swapped}, NULL, 1, -c.cash, c.regrouped OR c.factor <> 1, s.price,
            CASE WHEN c.price_before = c.price_after AND c.strike_before = c.strike_after
                 THEN s.price ELSE c.price_before END
        FROM book_serieschange c JOIN book_series s ON s.id = c.series_id
        WHERE c.posting_id = %s""",
        [posting_id, original_id],
    )
    # Series listed since, which nobody holds, are on terms that no longer stand.
    sql.execute(
        f"""{into}
        SELECT %s, s.id, s.contract_class_id, s.contract_class_id, s.generation, s.generation,
            s.expiry, s.expiry, s.strike, s.strike, 'open', 'dropped', NULL, 1, 0, FALSE,
            s.price, s.price
        FROM book_series s WHERE s.state = 'open' AND s.contract_class_id IN (
            SELECT contract_class_id FROM book_classchange WHERE posting_id = %s)
        AND NOT EXISTS (
            SELECT 1 FROM book_serieschange c WHERE c.posting_id = %s AND c.series_id = s.id)""",
        [posting_id, original_id, original_id],
    )
    sql.execute(
        f"""{_INTO_JOURNAL.replace("short_after)", "short_after, paid_on)")}
        SELECT %s, series_id, account_id, long_after, short_after, long_before, short_before,
            paid_on FROM book_positionchange WHERE posting_id = %s""",
        [posting_id, original_id],
    )


def date_restored_prices(posting_id: int, day: date) -> None:
    """A price that a reversal put back must not pass for that of a later file."""
    sql.execute(
        """UPDATE book_series AS s SET price_date = %s FROM book_serieschange c
        WHERE c.posting_id = %s AND c.series_id = s.id AND s.price_date > %s
          AND COALESCE(c.price_after, -1) <> COALESCE(c.price_before, -1)""",
        [day, posting_id, day],
    )


def write_positions(posting_id: int) -> None:
    # Naming the key as changed stops PostgreSQL from searching each full index page for dead
    # versions before it splits it. They are this transaction's own, so it could remove none.
    same_key = ", series_id = series_id, account_id = account_id"
    for (factor,) in sql.fetch(f"SELECT DISTINCT factor {_MULTIPLIED}", [posting_id]):
        with sql.page_by_page():
            sql.execute(
                f"""UPDATE book_position SET long = long * %s, short = short * %s
                {same_key if connection.vendor == "postgresql" else ""}
                WHERE series_id {sql.among(f"SELECT series_id {_MULTIPLIED} AND factor = %s")}""",
                [factor, factor, posting_id, factor],
            )
    sql.execute(f"DELETE FROM book_position WHERE series_id IN ({_REGROUPED})", [posting_id])
    # Not a join: PostgreSQL expects one row of a new posting, and would reread it for each series.
    sql.execute(
        f"""INSERT INTO book_position (series_id, account_id, long, short)
        SELECT series_id, account_id, long_after, short_after FROM book_positionchange
        WHERE posting_id = %s AND series_id {sql.among(_REGROUPED)}
          AND long_after + short_after > 0""",
        [posting_id] * 2,
    )


def write_series(posting_id: int) -> None:
    sql.execute(
        """UPDATE book_series AS s
        SET contract_class_id = c.class_after_id, generation = c.generation_after,
            expiry = c.expiry_after, strike = c.strike_after, price = c.price_after,
            state = c.state_after
        FROM book_serieschange c
        WHERE c.posting_id = %s AND c.series_id = s.id
          AND (c.generation_after <> c.generation_before OR c.class_after_id <> c.class_before_id
               OR c.state_after <> c.state_before
               OR COALESCE(c.price_after, -1) <> COALESCE(c.price_before, -1))""",
        [posting_id],
    )
