"""A whole venue's daily file on a full book, and the plain SQL that it is held against."""

from datetime import timedelta
from pathlib import Path

from django.db import transaction

from adjustments.book import sql
from adjustments.book.models import Venue
from adjustments.imports import verbs
from adjustments.workflow import applying
from benchmarks import book
from benchmarks.databases import Reading, measured
from benchmarks.writing import copy_from, copy_to, expect

CHANGED_ONE_IN = 20
# So many of the venue's classes split the night before, so the file is held against the journal.
SPLITS = 5
_NEXT_EVENING = book.NOW + timedelta(days=1)


def prepare(positions: int, folder: Path) -> None:
    """Build the venue, and write the next day's file in order of account."""
    book.build(book.usual_classes(positions // book.PER_SERIES // book.USUAL_SERIES))
    for number in range(SPLITS):
        action = book.approved(book.usual_symbol(number), book.split(2, 1))
        expect(applying.apply(action_id=action.pk, now=book.NOW), applying.APPLIED)
    sql.execute("VACUUM ANALYZE")
    traded = f"(mod(s.id, {CHANGED_ONE_IN}) = 0)::int"
    copy_to(
        folder / "daily.csv",
        f"""(SELECT m.code AS member, a.code AS account, c.symbol AS class, s.expiry,
            round(s.strike / 1e8, 2) AS strike, s."right",
            p.long + sign(p.long)::int * {traded} AS long,
            p.short + sign(p.short)::int * {traded} AS short
        FROM book_position p JOIN book_series s ON s.id = p.series_id
        JOIN book_contractclass c ON c.id = s.contract_class_id
        JOIN book_account a ON a.id = p.account_id JOIN members_member m ON m.id = a.member_id
        ORDER BY m.code, a.code, p.series_id) TO STDOUT (FORMAT csv, HEADER)""",
    )


def plain_sql(folder: Path, positions: int) -> Reading:
    with measured() as reading, transaction.atomic():
        sql.expect_bulk()
        sql.execute("SET LOCAL default_statistics_target = 10")
        sql.execute(
            "CREATE TEMPORARY TABLE daily (member text, account text, class text, expiry date,"
            ' strike numeric, "right" text, long bigint, short bigint)'
        )
        copy_from(folder / "daily.csv", "daily FROM STDIN (FORMAT csv, HEADER)")
        sql.execute("ANALYZE daily")
        sql.execute(
            """CREATE TEMPORARY TABLE differences AS WITH in_file AS (
                SELECT s.id AS series_id, a.id AS account_id, f.long, f.short FROM daily f
                JOIN members_member m ON m.code = f.member
                JOIN book_account a ON a.member_id = m.id AND a.code = f.account
                JOIN book_contractclass c ON c.symbol = f.class
                JOIN book_series s ON s.contract_class_id = c.id AND s.expiry = f.expiry
                 AND s.strike = (f.strike * 1e8)::bigint AND s."right" = f."right"
            )
            SELECT series_id, account_id, f.long, f.short
            FROM in_file f FULL JOIN book_position p USING (series_id, account_id)
            WHERE (f.long, f.short) IS DISTINCT FROM (p.long, p.short)"""
        )
        sql.execute(
            "DELETE FROM book_position p USING differences d WHERE d.long IS NULL"
            " AND (d.series_id, d.account_id) = (p.series_id, p.account_id)"
        )
        written = sql.execute(
            "INSERT INTO book_position (series_id, account_id, long, short)"
            " SELECT * FROM differences WHERE long IS NOT NULL ON CONFLICT (series_id, account_id)"
            " DO UPDATE SET long = excluded.long, short = excluded.short"
        )
    expect(written, positions // CHANGED_ONE_IN)
    return reading


def reload(folder: Path, positions: int) -> Reading:
    venue = Venue.objects.get()
    with measured() as reading, (folder / "daily.csv").open("rb") as file:
        job = verbs.import_now(
            actor=None,
            kind="positions",
            name="daily.csv",
            file=file,
            as_of=book.EFFECTIVE,
            venue=venue,
            now=_NEXT_EVENING,
        )
    found = (job.status, job.summary["differences"], job.closes.filter(agreed=True).count())
    expect(found, ("loaded", positions // CHANGED_ONE_IN, SPLITS))
    return reading
