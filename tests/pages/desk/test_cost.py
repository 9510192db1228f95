"""The desk's pages cost the same on a large book as on a small one.

Work is counted by the database, not timed: rows read on PostgreSQL, and steps on SQLite.
"""

from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from adjustments.book import sql
from adjustments.book.columns import scale
from adjustments.book.models import Position, Series
from common.ui import paging
from tests.desk_support import EXPIRY
from tests.pages.desk.support import series_of, split


def work_of(job):
    if connection.vendor == "postgresql":
        read = (
            "SELECT SUM(seq_tup_read + idx_tup_fetch) FROM pg_stat_xact_user_tables"
            " WHERE relname IN ('book_series', 'book_position')"
        )
        ((before,),) = sql.fetch(read)
        job()
        return sql.fetch(read)[0][0] - before
    steps = []
    connection.connection.set_progress_handler(lambda: steps.append(1), 10)
    try:
        job()
    finally:
        connection.connection.set_progress_handler(None, 0)
    return len(steps)


def grow(desk, listed, strikes):
    listed.refresh_from_db()
    Series.objects.bulk_create(
        Series(
            contract_class=listed,
            generation=listed.generation,
            expiry=EXPIRY,
            strike=Decimal(strike),
            right="C",
        )
        for strike in strikes
    )
    sql.execute(
        'INSERT INTO book_position (series_id, account_id, "long", short)'
        " SELECT s.id, a.id, 1, 1 FROM book_series s, book_account a"
        " WHERE s.contract_class_id = %s AND s.strike >= %s",
        [listed.pk, scale(strikes[0])],
    )
    if connection.vendor == "postgresql":
        sql.execute("ANALYZE book_series, book_position, book_account, members_member")


@pytest.mark.long
def test_no_page_reads_more_of_a_book_ten_times_the_size(desk, staff, monkeypatch):
    monkeypatch.setattr(paging, "LOOK_AHEAD", 100)
    other, listed = desk.list_class("DEF"), desk.list_class("ABC")
    series = series_of(listed, 10)
    desk.run("ABC", split(1, 3))
    desk.approve(desk.enter("DEF", split(2, 1)))
    pages = [
        "/",
        "/calendar/?month=2026-01",
        "/search/?q=ABC",
        "/search/?q=ABC360620C00010000",
        "/lookup/?symbol=ABC&expiry=2036-06-20&strike=10",
        "/book/",
        "/book/classes/",
        f"/book/securities/{listed.underlying_id}/",
        f"/book/classes/{listed.pk}/",
        f"/book/classes/{listed.pk}/positions/",
        f"/book/series/{series.pk}/",
        f"/book/series/{series.pk}/positions/",
    ]

    def costs(strikes):
        for each in (other, listed):
            grow(desk, each, strikes)
        assert {staff.get(page).status_code for page in pages} == {200}
        measured = {page: work_of(lambda page=page: staff.get(page)) for page in pages}
        return measured, work_of(lambda: list(Position.objects.filter(long=7)))

    small, small_scan = costs(range(100, 600))
    large, large_scan = costs(range(600, 5100))
    assert large_scan > 8 * small_scan
    assert {p: (small[p], large[p]) for p in pages if large[p] > small[p] * 3 // 2 + 20} == {}


@pytest.mark.long
def test_each_page_makes_the_same_few_queries_however_much_it_lists(desk, staff):
    listed = desk.list_class("ABC")
    series = series_of(listed, 10)
    most = {
        "/": 26,
        "/calendar/?month=2026-01": 10,
        "/search/?q=AB": 11,
        "/lookup/?symbol=ABC": 8,
        "/book/": 6,
        "/book/classes/": 6,
        f"/book/securities/{listed.underlying_id}/": 13,
        f"/book/classes/{listed.pk}/": 10,
        f"/book/classes/{listed.pk}/positions/": 10,
        f"/book/series/{series.pk}/": 9,
        f"/book/series/{series.pk}/positions/": 11,
    }

    def counts(number):
        for name in (f"AB{number}{letter}" for letter in "WXYZ"):
            desk.list_class(name)
        desk.run(f"AB{number}W", split(1, 3))
        desk.submit(desk.enter(f"AB{number}X", split(2, 1)))
        desk.approve(desk.enter(f"AB{number}Y", split(2, 1), effective_date=None))
        desk.enter(f"AB{number}Z", split(2, 1))
        desk.enter("ABC", split(2 + number, 1))
        desk.add_series(listed, str(50 + number))
        found = {}
        for page in most:
            staff.get(page)
            with CaptureQueriesContext(connection) as queries:
                staff.get(page)
            found[page] = len(queries)
        return found

    few, many = counts(1), counts(2)
    assert many == few
    assert {page: n for page, n in many.items() if n > most[page]} == {}
