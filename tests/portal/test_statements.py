"""A firm's statement gives the journal's figures, and only its own."""

import io
import json
import re
from datetime import date
from decimal import Decimal

import pytest
from python_calamine import CalamineWorkbook

from adjustments.book.models import ContractClass, Position, Series
from members.models import Member
from notices.portal import reach, statement_files, statements
from tests.desk_support import make_user
from tests.engine.documents import cash, split
from tests.portal.support import client_of, csv_rows, hold, member

MERGE = [{"what": "merge", "class": "ABC", "reason": "Thin."}]
# Under Eurex's rules R is 0.87237480, and a lot of 100 becomes 115.
DIVIDEND = cash("4.74", ordinary="0.76", cum_price="37.90")
QUANTITIES = "long_before short_before long_after short_after"


def statement(action, firm="ALDER"):
    return statements.statement_for(Member.objects.get(code=firm), action.pk)


def lines(action, columns, firm="ALDER"):
    """Some columns of the CSV file, a string to a row."""
    rows = csv_rows(b"".join(statement_files.chunks(statement(action, firm), "csv")))
    return [" ".join(row[name] or "-" for name in columns.split()) for row in rows]


def payments(action, firm="ALDER"):
    return [f"{p.account} {p.payment} {p.currency}" for p in statement(action, firm).payments]


def test_a_split_shows_each_account_before_and_after_with_long_and_short_apart(desk):
    desk.list_class("ABC", ["10"])
    hold(desk, Series.objects.get(right="C"), "ALDER", "007", long=3, short=5)
    action = desk.run("ABC", split(2, 1))
    assert lines(action, f"account right strike_before strike_after {QUANTITIES} payment") == [
        "0001 C 10.00 5.00 10 0 20 0 -",
        "0001 P 10.00 5.00 10 0 20 0 -",
        "007 C 10.00 5.00 3 5 6 10 -",
    ]
    assert (payments(action), statement(action).totals) == ([], {})


@pytest.mark.long
def test_a_statement_stays_as_it_was_after_later_adjustments_and_trading(desk):
    desk.list_class("ABC", ["10"])
    first = desk.run("ABC", split(2, 1))
    before = b"".join(statement_files.chunks(statement(first), "json"))
    second = desk.run("ABC", split(1, 4))
    Position.objects.all().delete()
    assert b"".join(statement_files.chunks(statement(first), "json")) == before
    assert lines(second, "class_before class_after strike_before long_after")[0] == (
        "ABC ABC1 5.00 20"
    )
    assert statement(second).terms()[0][:6] == (
        "ABC",
        100,
        "100 shares of ABC",
        "ABC1",
        25,
        "25 shares of ABC",
    )


@pytest.mark.long
def test_merged_series_show_where_the_contracts_went_and_a_reversal_parts_them(desk):
    desk.list_class("ABC", [])
    listed = ContractClass.objects.get()
    desk.add_series(listed, "10.01")
    hold(desk, desk.add_series(listed, "10.02", contracts=4), "CEDAR", "9", long=3, short=1)
    action = desk.run("ABC", split(2, 1), overrides=MERGE)
    columns = f"strike_before strike_after {QUANTITIES} outcome"
    assert lines(action, columns) == [
        "10.01 5.01 10 0 28 0 merged_into",
        "10.02 5.01 4 0 0 0 merged",
    ]
    assert lines(action, columns, "CEDAR") == [
        "10.01 5.01 0 0 6 2 merged_into",
        "10.02 5.01 3 1 0 0 merged",
    ]
    assert lines(desk.reverse(action), columns) == [
        "5.01 10.01 28 0 10 0 restored",
        "5.01 10.02 0 0 4 0 restored",
    ]


@pytest.mark.long
def test_lapsed_rights_show_the_return_to_the_root(desk):
    desk.list_class("ABC", ["10"])
    rights = {"kind": "rights", "new": "1", "held": "4", "subscription_price": "5"}
    parent = desk.run("ABC", rights | {"security": "ABC.RT", "rights_per_share": "1"})
    desk.add_series(ContractClass.objects.get(symbol="ABC"), "10", contracts=5)
    expiry = desk.run("ABC", {"kind": "rights_expiry", "security": "ABC.RT"}, parent=parent)
    columns = "right class_before class_after long_before long_after"
    assert lines(expiry, columns) == ["C ABC1 ABC 10 0", "P ABC1 ABC 10 10", "C ABC ABC 5 15"]
    assert sorted(lines(desk.reverse(expiry), columns)) == [
        "C ABC ABC 15 5",
        "C ABC ABC1 0 10",
        "P ABC ABC1 10 10",
    ]


@pytest.mark.long
def test_equalisation_is_paid_on_each_accounts_net_and_a_reversal_pays_it_back(desk):
    desk.list_class("ABC", ["20"], rulebook="eurex", currency="EUR")
    hold(desk, Series.objects.get(right="C"), "ALDER", "0002", long=1, short=8)
    action = desk.run("ABC", DIVIDEND)
    assert lines(action, "account class_after payment_kind payment_per_long payment") == [
        "0001 ABC v1 equalisation -0.65 -6.50",
        "0001 ABC v1 equalisation -0.65 -6.50",
        "0002 ABC v1 equalisation -0.65 4.55",
    ]
    assert payments(action) == ["0001 -13.00 EUR", "0002 4.55 EUR"]
    assert statement(action).totals == {"EUR": Decimal("-8.45")}
    assert payments(action, "BIRCH") == ["0001 13.00 EUR"]
    assert payments(desk.reverse(action)) == ["0001 13.00 EUR", "0002 -4.55 EUR"]


@pytest.mark.long
def test_merged_series_are_each_equalised_at_their_own_price(desk):
    listed = desk.list_class("ABC", [], rulebook="eurex")
    desk.add_series(listed, "20.00", price="2.00")
    desk.add_series(listed, "20.01", price="10.00", contracts=4)
    # R is 0.3 and the lot becomes 333, so a long is owed a tenth of the price.
    action = desk.run("ABC", cash("7", cum_price="10"), overrides=MERGE)
    assert lines(action, "long_before long_after payment_per_long payment") == [
        "10 14 0.20 2.00",
        "4 0 1.00 4.00",
    ]
    assert payments(action) == ["0001 6.00 CAD"]
    assert payments(desk.reverse(action)) == ["0001 -6.00 CAD"]


@pytest.mark.long
def test_futures_give_each_account_its_reference_price(desk):
    desk.list_class("ABF", ["11.50", "12"], share="ABC", rulebook="euronext", product="future")
    action = desk.run("ABC", cash("1", cum_price="8"))
    assert lines(action, "right strike_after price_before price_after long_after") == [
        "- - 11.50 10.0625 10",
        "- - 12.00 10.50 10",
    ]
    page = client_of(member("ALDER")).get(f"/statements/{action.pk}/").text
    assert ("Reference price" in page, "10.0625" in page, "Strike" in page) == (True, True, False)


@pytest.mark.long
def test_a_close_out_pays_fair_values_and_keeps_currencies_apart(desk):
    desk.list_class("ABC", ["10"], rulebook="euronext")
    desk.list_class(
        "ABF", ["11.50"], share="ABC", rulebook="euronext", product="future", currency="EUR"
    )
    call, put, future = Series.objects.order_by("pk")
    values = {call.pk: "2.105", put.pk: "0", future.pk: "11.48"}
    action = desk.run(
        "ABC", {"kind": "merger", "cash": "12"}, fair_values=values, fx_rates={"EUR": "0.9"}
    )
    columns = "right long_before long_after outcome payment_kind payment currency"
    assert lines(action, columns) == [
        "C 10 0 closed_out close_out 2105.00 CAD",
        "P 10 0 closed_out - - CAD",
        "- 10 0 closed_out close_out -20.00 EUR",
    ]
    assert payments(action, "BIRCH") == ["0001 -2105.00 CAD", "0001 20.00 EUR"]
    assert {(t.multiplier_after, t.deliverable_after) for t in statement(action).terms()} == {
        (None, "")
    }
    reversal = desk.reverse(action)
    assert lines(reversal, columns)[0] == "C 0 10 restored close_out -2105.00 CAD"
    assert statement(reversal).terms()[0][1:6] == (None, "", "ABC", 100, "100 shares of ABC")


def test_a_payment_too_large_for_a_scaled_integer_is_still_exact(desk):
    listed = desk.list_class("ABC", [], rulebook="euronext")
    series = desk.add_series(listed, "10", contracts=900_000_001)
    action = desk.run("ABC", {"kind": "merger", "cash": "12"}, fair_values={series.pk: "999.9999"})
    assert payments(action) == ["0001 89999991099999.99 CAD"]


def test_the_three_files_agree_and_an_accounts_name_stays_text(desk):
    desk.list_class("ABC", ["20"], rulebook="eurex")
    hold(desk, Series.objects.get(right="C"), "ALDER", "=1+1", short=2)
    action, client = desk.run("ABC", DIVIDEND), client_of(member("ALDER"))
    got = {k: client.get(f"/statements/{action.pk}/{k}/") for k in ("csv", "xlsx", "json")}
    assert f"statement-{action.reference}-ALDER.csv" in got["csv"]["Content-Disposition"]
    document = json.loads(got["json"].getvalue())
    assert document.pop("lines")[2] == {
        "account": "=1+1",
        "right": "C",
        "class_before": "ABC",
        "expiry_before": "2036-06-20",
        "strike_before": "20.00",
        "long_before": 0,
        "short_before": 2,
        "class_after": "ABC v1",
        "expiry_after": "2036-06-20",
        "strike_after": "17.45",
        "long_after": 0,
        "short_after": 2,
        "outcome": "adjusted",
        "price_before": None,
        "price_after": None,
        "payment_kind": "equalisation",
        "payment_per_long": "-0.65",
        "payment": "1.30",
        "currency": "CAD",
        "venue": "EUREX",
        "multiplier_before": "100",
        "multiplier_after": "115",
    }
    assert document["payments"] == [
        {"account": "0001", "currency": "CAD", "payment": "-13.00"},
        {"account": "=1+1", "currency": "CAD", "payment": "1.30"},
    ]
    assert (document["action"], document["classes"][0]["class_after"]) == (
        action.reference,
        "ABC v1",
    )
    assert (document["member"], document["totals"]) == ("ALDER", {"CAD": "-11.70"})
    assert [row["account"] for row in csv_rows(got["csv"].getvalue())] == ["0001", "0001", "'=1+1"]
    book = CalamineWorkbook.from_filelike(io.BytesIO(got["xlsx"].getvalue()))
    assert book.get_sheet_by_name("payments").to_python()[1:] == [
        ["0001", "CAD", -13],
        ["=1+1", "CAD", 1.3],
    ]


@pytest.mark.long
def test_a_member_never_reaches_another_firms_statement(desk):
    desk.list_class("ABC", ["10"])
    hold(desk, Series.objects.first(), "BIRCH", "BIRCH-ONLY", long=77)
    action = desk.run("ABC", split(2, 1))
    alder, cedar = client_of(member("ALDER")), client_of(member("CEDAR"))
    auditor = client_of(make_user("auditor", "auditor"))
    for tail in ("", "csv/", "json/"):
        address = f"/statements/{action.pk}/{tail}"
        own = alder.get(address).getvalue()
        assert (b"0001" in own, b"BIRCH" in own) == (True, False)
        assert alder.get(address, {"member": "BIRCH"}).status_code == 404
        assert cedar.get(address).status_code == 404
        assert b"BIRCH-ONLY" in auditor.get(address, {"member": "BIRCH"}).getvalue()
    assert "Nothing matches" in alder.get(f"/statements/{action.pk}/?account=BIRCH-ONLY").text
    assert alder.get("/statements/?member=BIRCH").status_code == 404
    assert action.reference in alder.get("/statements/").text
    assert action.reference not in cedar.get("/statements/").text


@pytest.mark.long
def test_there_is_no_statement_until_the_book_has_changed(desk):
    desk.list_class("ABC")
    action = desk.approve(desk.enter("ABC", split(2, 1)))
    assert statement(action) is None
    desk.finish(desk.revise(action, book="already_adjusted"))
    reach.catch_up()
    assert statement(action) is None


@pytest.mark.long
def test_the_list_of_statements_reads_no_journal_once_the_sweep_has_run(
    desk, django_assert_num_queries
):
    for symbol in ("ABC", "DEF", "GHI"):
        desk.list_class(symbol, ["10"])
        desk.run(symbol, split(2, 1))
    client = client_of(member("ALDER"))
    reach.catch_up()
    with django_assert_num_queries(8) as made:
        assert client.get("/statements/").context["listing"].page.paginator.count == 3
    assert not [query for query in made if "book_positionchange" in query["sql"]]


def test_lines_tell_apart_two_lots_of_one_symbol(desk):
    for day, lot in ((date(2036, 6, 20), 100), (date(2036, 7, 18), 150)):
        values = {"expiries": [day.isoformat()], "multiplier": Decimal(lot)}
        desk.add_series(desk.list_class("ABC", [], rulebook="nse", **values), "10", expiry=day)
    action = desk.run("ABC", split(2, 1))
    assert lines(action, "venue class_after expiry_after multiplier_before multiplier_after") == [
        "NSE ABC 2036-06-20 100 200",
        "NSE ABC 2036-07-18 150 300",
    ]
    page = client_of(member("ALDER")).get(f"/statements/{action.pk}/").text
    assert re.findall(r"</span>× (\d+)", page) == ["100", "200", "150", "300"]
