"""Work on a new posting, of which PostgreSQL's statistics know nothing, must stay linear."""

import pytest

from adjustments.book import seals, sql
from adjustments.book.models import Position, Series
from tests.assurance.history import faults
from tests.desk_support import EXPIRY
from tests.engine.documents import split

ROWS_READ = """
    SELECT SUM(seq_tup_read + COALESCE(idx_tup_fetch, 0)) FROM pg_stat_xact_user_tables
    WHERE relname IN ('book_position', 'book_positionchange', 'book_series', 'book_serieschange')
"""


@pytest.mark.on_postgres
def test_a_reversal_and_verify_read_each_row_only_a_few_times(desk):
    listed, accounts = desk.list_class("ABC", []), [desk.account("ALDER", n) for n in "12345"]
    series = Series.objects.bulk_create(
        Series(contract_class=listed, generation=0, expiry=EXPIRY, strike=12 * n, right="C")
        for n in range(1, 401)
    )
    positions = Position.objects.bulk_create(
        Position(series=one, account=a, long=1, short=1) for one in series for a in accounts
    )
    seals.seal_as_found([listed.pk])
    first = desk.run("ABC", split(2, 1))
    sql.execute("ANALYZE book_position, book_positionchange, book_series, book_serieschange")
    [(start,)] = sql.fetch(ROWS_READ)
    desk.reverse(first)
    [(reversed_,)] = sql.fetch(ROWS_READ)
    assert faults() == []
    [(verified,)] = sql.fetch(ROWS_READ)
    assert len(positions) < reversed_ - start < 40 * len(positions)
    assert len(positions) < verified - reversed_ < 40 * len(positions)
