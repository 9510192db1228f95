"""What each kind of adjustment does to the book, and that a reversal undoes it."""

from datetime import date
from decimal import Decimal

import pytest

from adjustments.book import sql
from adjustments.book.deliverables import in_words
from adjustments.book.models import ContractClass, Position, Posting, Security, Series, SeriesChange
from adjustments.book.seals import sealing
from adjustments.workflow import drafting, todo
from common.refusals import Refused
from tests.desk_support import EFFECTIVE, EXPIRY, LAST_CUM, book_state
from tests.engine.documents import cash, split

RIGHTS = {"kind": "rights", "new": "1", "held": "4", "subscription_price": "5"}


def classes():
    return {
        c.label: (str(c.multiplier), c.closing_only)
        for c in ContractClass.objects.filter(active=True)
    }


def held(symbol, firm="ALDER"):
    rows = Position.objects.filter(
        series__contract_class__symbol=symbol, series__state="open", account__member__code=firm
    )
    return sorted((str(p.series.strike), p.series.right, p.long) for p in rows)


@pytest.mark.long
def test_a_moved_class_drops_unheld_series_and_the_standard_class_is_relisted(desk):
    listed = desk.list_class("ABC", ["10"], position_limit=900)
    unheld = desk.add_series(listed, "30", contracts=0)
    expired = desk.add_series(listed, "10", expiry=LAST_CUM)
    before = book_state()
    action = desk.run(
        "ABC",
        split(1, 4),
        new_series_position_limit="300",
        securities={"ABC": {"cusip": "440447118"}},
    )
    assert classes() == {"ABC": ("100", False), "ABC1": ("25", True)}
    assert [c.position_limit for c in ContractClass.objects.all()] == [300, 900]
    assert held("ABC1") == [("40.00", "C", 10), ("40.00", "P", 10)]
    assert [Series.objects.get(pk=s.pk).state for s in (unheld, expired)] == ["dropped", "expired"]
    assert Security.objects.get().cusip == "440447118"
    desk.reverse(action)
    action.refresh_from_db()
    assert (book_state(), action.status, Security.objects.get().cusip) == (before, "reversed", "")


@pytest.mark.long
def test_merged_series_add_up_their_positions_and_a_reversal_parts_them(desk):
    desk.list_class("ABC", ["10.01", "10.02"])
    lone = Series.objects.get(strike=Decimal("10.02"), right="C")
    with sealing([lone.contract_class_id]):
        Position.objects.create(series=lone, account=desk.account("CEDAR"), long=3, short=3)
    before = book_state()
    action = desk.run(
        "ABC", split(2, 1), overrides=[{"what": "merge", "class": "ABC", "reason": "Thin."}]
    )
    assert held("ABC") == [("5.01", "C", 40), ("5.01", "P", 40)]
    assert held("ABC", "CEDAR") == [("5.01", "C", 6)]
    desk.reverse(action)
    assert book_state() == before


@pytest.mark.long
def test_lapsed_rights_return_the_class_to_its_root_and_merge_identical_series(desk):
    desk.list_class("ABC")
    parent = desk.run(
        "ABC",
        RIGHTS | {"security": "ABC.RT", "rights_per_share": "1"},
        rights_lapse_on="2026-02-13",
    )
    (due,) = todo.follow_ups_due()
    assert (due.kind, due.day, due.parent) == ("rights_expiry", date(2026, 2, 13), parent)
    desk.add_series(ContractClass.objects.get(symbol="ABC"), "10", contracts=5)
    before = book_state()
    expiry = desk.run("ABC", {"kind": "rights_expiry", "security": "ABC.RT"}, parent=parent)
    assert classes() == {"ABC": ("100", False)}
    assert held("ABC") == [
        ("10.00", "C", 15),
        ("10.00", "P", 10),
        ("20.00", "C", 10),
        ("20.00", "P", 10),
    ]
    assert todo.follow_ups_due() == []
    desk.reverse(expiry)
    assert book_state() == before


def test_all_cash_brings_expiry_forward_and_merges_what_becomes_identical(desk):
    listed = desk.list_class("ABC", ["10"], rulebook="occ")
    desk.add_series(listed, "10", expiry=date(2027, 1, 15), contracts=7)
    desk.run("ABC", {"kind": "merger", "cash": "12"}, new_expiry="2026-02-20")
    assert held("ABC") == [("10.00", "C", 17), ("10.00", "P", 10)]
    assert {s.expiry for s in Series.objects.filter(state="open")} == {date(2026, 2, 20)}


@pytest.mark.long
def test_eurex_versions_share_a_symbol_and_option_holders_are_equalised(desk):
    desk.list_class("ABC", ["20"], rulebook="eurex")
    action = desk.run("ABC", cash("4.74", ordinary="0.76", cum_price="37.90"))
    assert {c.cash for c in SeriesChange.objects.all()} == {Decimal("-0.65")}  # 2.00 × 0.323102
    assert action.application.report["parts"][0]["classes"][0]["payments"][0]["to_long"] == "-0.65"
    desk.run("ABC", split(2, 1))
    assert classes() == {"ABC": ("100", False), "ABC v1": ("200", False), "ABC v2": ("230", False)}


@pytest.mark.long
def test_a_close_out_waits_for_fair_values_then_pays_and_closes(desk):
    desk.list_class("ABC", ["10"], rulebook="euronext")
    desk.list_class("ABF", ["11.50"], share="ABC", rulebook="euronext", product="future")
    before = book_state()
    action = desk.approve(desk.enter("ABC", {"kind": "merger", "cash": "12"}))
    assert action.status == "preliminary"
    call, put, future = Series.objects.order_by("pk")
    desk.finish(
        desk.revise(action, fair_values={call.pk: "2.105", put.pk: "0", future.pk: "12.02"})
    )
    assert [c.cash for c in SeriesChange.objects.order_by("series")] == [Decimal("210.50"), 0, 52]
    assert (classes(), Position.objects.count()) == ({}, 0)
    desk.reverse(action)
    assert book_state() == before


@pytest.mark.long
def test_one_action_adjusts_classes_under_two_rulebooks_and_in_two_currencies(desk):
    desk.list_class("ABC", ["10"])
    desk.list_class("ABE", ["10"], share="ABC", rulebook="euronext", currency="EUR")
    action = desk.approve(desk.enter("ABC", cash("1", cum_price="8")))
    assert [w["field"] for w in desk.report(action)["waiting"]] == ["fx_rates.EUR"]
    desk.finish(desk.revise(action, fx_rates={"EUR": "0.62"}))
    assert (held("ABC")[0][0], held("ABE")[0][0]) == ("9.00", "8.75")
    assert classes() == {"ABC": ("100", False), "ABE": ("114", False), "ABE1": ("100", False)}


@pytest.mark.long
def test_a_rename_carries_a_waiting_fraction_and_the_identifiers(desk):
    desk.list_class("ABC", rulebook="occ")
    parent = desk.run("ABC", split(1, 3), securities={"ABC": {"isin": "GB0001500809"}})
    [part] = desk.report(desk.enter("ABC", split(2, 1)))["parts"]
    assert [one["before"]["label"] for one in part["classes"] if one.get("deferred")] == ["ABC1"]
    desk.run("ABC", {"kind": "rename", "into": "NEW"})
    assert set(classes()) == {"NEW", "NEW1"}
    assert Security.objects.get(symbol="NEW").isin == "GB0001500809"
    (due,) = todo.follow_ups_due()
    desk.run(
        due.security.symbol, {"kind": "cash_in_lieu", "prices": {"NEW": "30"}}, parent=due.parent
    )
    assert ContractClass.objects.get(symbol="NEW1").deliverable["cash"] == "10.00"
    assert parent.status == "applied"


@pytest.mark.long
def test_a_later_action_blocks_a_reversal_until_it_is_reversed_itself(desk):
    desk.list_class("ABC")
    before = book_state()
    first, second = desk.run("ABC", split(2, 1)), desk.run("ABC", cash("1"))
    with pytest.raises(
        Refused, match=f"{second.reference} depends on it. Enter a correcting action"
    ):
        drafting.reverse(actor=desk.operator, action=first, reason="Wrong.", now=desk.now)
    desk.reverse(second)
    desk.reverse(first)
    assert book_state() == before


@pytest.mark.long
def test_after_a_trade_a_correction_mends_what_cannot_be_reversed(desk):
    desk.list_class("ABC")
    wrong = desk.run("ABC", {"kind": "merger", "securities": {"NEW": "0.11"}, "cash": "10"})
    desk.add_series(ContractClass.objects.get(symbol="ABC1"), "10", expiry=EXPIRY.replace(day=19))
    with pytest.raises(Refused, match="change of positions in ABC1"):
        drafting.reverse(actor=desk.operator, action=wrong, reason="Wrong.", now=desk.now)
    stated = {
        "ABC1": {"deliverable": {"shares": {"NEW": "1"}, "cash": "1000"}, "price_shift": "-0.5"}
    }
    desk.run(
        "ABC",
        {"kind": "correction", "classes": stated},
        parent=wrong,
        reason="Ten times too many.",
        effective_date=EFFECTIVE,
    )
    assert ContractClass.objects.get(symbol="ABC1").deliverable["shares"] == {"NEW": "1"}
    assert {strike for strike, *_ in held("ABC1")} == {"9.50", "19.50"}


@pytest.mark.django_db
def test_rows_can_be_streamed_from_a_source_that_queries_the_database():
    def rows():
        for _ in range(2):
            yield "2027-01-15", "2027-01-14 23:00:00", *sql.fetch("SELECT NULL")[0]

    sql.insert_rows("book_posting", ["effective_date", "posted_at", "reverses_id"], rows())
    assert [p.effective_date for p in Posting.objects.all()] == [date(2027, 1, 15)] * 2


def test_the_book_calls_rights_in_a_deliverable_rights(desk):
    listed = desk.list_class("ABC")
    desk.run("ABC", RIGHTS | {"security": "ABC.RT", "rights_per_share": "1"})
    listed.refresh_from_db()
    assert in_words(listed.terms.deliverable, "CAD") == "100 shares of ABC + 100 ABC.RT rights"
