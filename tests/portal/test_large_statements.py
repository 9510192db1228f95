"""A long statement is paged, and its files are made a part at a time."""

import io
import json
import tracemalloc
from datetime import date

import pytest
from python_calamine import CalamineWorkbook

from adjustments.book import sql
from adjustments.book.models import Account
from common import spreadsheets
from members.models import Member
from notices.portal import reach, statement_files
from tests.portal.support import client_of, member
from tests.portal.test_statements import DIVIDEND, lines, statement


def test_a_statements_page_pages_its_lines_and_its_payments(desk, django_assert_num_queries):
    action = crowd(desk, 130)
    client, address = client_of(member("ALDER")), f"/statements/{action.pk}/"
    reach.catch_up()
    with django_assert_num_queries(15):
        assert len(client.get(address).context["lines"]) == 100
    assert len(client.get(address, {"page": 2}).context["lines"]) == 30
    shown = client.get(address, {"page": 2, "show": "payments"})
    assert [each.account for each in shown.context["page"]][::29] == ["000100", "000129"]
    assert "-84.50" in shown.text


def test_a_workbook_past_the_limit_is_refused_with_the_way_out(desk, monkeypatch):
    monkeypatch.setattr(spreadsheets, "MAX_DOWNLOAD_ROWS", 2)
    action = crowd(desk, 3)
    answer = client_of(member("ALDER")).get(f"/statements/{action.pk}/xlsx/", follow=True)
    assert "at most 2 rows. Download CSV instead" in answer.text


def crowd(desk, accounts, symbol="ABC"):
    """An applied dividend on which so many of ALDER's accounts each pay 0.65."""
    listed = desk.list_class(symbol, [], rulebook="eurex")
    series = desk.add_series(listed, "20", contracts=0)
    firm = Member.objects.get_or_create(code="ALDER")[0]
    codes = [f"{n:06}" for n in range(accounts)]
    Account.objects.bulk_create(
        (Account(member=firm, code=c) for c in codes), ignore_conflicts=True
    )
    held = Account.objects.filter(code__lte=codes[-1]).values_list("pk", flat=True)
    columns = ("series_id", "account_id", "long", "short")
    sql.insert_rows("book_position", columns, [(series.pk, pk, 1, 0) for pk in held])
    return desk.run(symbol, DIVIDEND)


@pytest.mark.long
@pytest.mark.parametrize("kind", statement_files.MEDIA_TYPES)
def test_the_memory_that_a_file_takes_does_not_follow_its_length(desk, monkeypatch, kind):
    for module in ("statements", "statement_files", "payments"):
        monkeypatch.setattr(f"notices.portal.{module}.ROWS_AT_ONCE", 50)
    monkeypatch.setattr("common.streams.ROWS_AT_ONCE", 50)

    def peak(action):
        tracemalloc.start()
        for _ in statement_files.chunks(statement(action), kind):
            pass
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    small, large = crowd(desk, 150), crowd(desk, 900, "DEF")
    peak(small)  # fills the caches
    assert peak(large) < 1.5 * peak(small)


def test_a_file_made_in_parts_loses_and_doubles_no_line(desk, monkeypatch):
    for module in ("notices.portal.statement_files", "common.streams"):
        monkeypatch.setattr(f"{module}.ROWS_AT_ONCE", 4)
    action, accounts = crowd(desk, 13), [f"{n:06}" for n in range(13)]
    assert lines(action, "account") == accounts
    document = json.loads(b"".join(statement_files.chunks(statement(action), "json")))
    assert [[row["account"] for row in document[key]] for key in ("lines", "payments")] == [
        accounts
    ] * 2
    (workbook,) = statement_files.chunks(statement(action), "xlsx")
    rows = CalamineWorkbook.from_filelike(io.BytesIO(workbook)).get_sheet_by_index(0).to_python()
    assert [row[0] for row in rows[1:]] == accounts
    assert rows[1][3:5] == [date(2036, 6, 20), 20]
