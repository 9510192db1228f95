"""The rulebooks of India, China, Australia, Japan and ICE, from the form to the book and notice."""

from datetime import date
from decimal import Decimal

import pytest

from adjustments.book.models import ContractClass, Position, SeriesChange
from adjustments.workflow import applying
from tests.desk_support import EFFECTIVE, EXPIRY
from tests.imports.nights import FRI, MON, THU, Nights, book, pair, price
from tests.pages.actions.published import assert_says, data_of, listed_classes

SPIN_OFF = {"event.securities-0-key": "NEW", "event.securities-0-value": "1"}


@pytest.mark.long
@pytest.mark.parametrize(
    ("rulebook", "currency", "kind", "typed", "classes", "held", "phrases"),
    [
        (
            "nse",
            "INR",
            "stock_dividend",
            {"event.new": "1", "event.held": "3"},
            {"ABC": ("133", "133")},
            {("ABC", "75"): 10},
            ["Adjustment factor 1.333333", "₹75.00", "No second class is listed"],
        ),
        (
            "nse",
            "INR",
            "cash_distribution",
            {"event.amount": "2", "event.ordinary": "1", "event.announcement_price": "140"},
            {"ABC": ("100", "100")},
            {("ABC", "97"): 10},
            ["and counts too", "₹140.00 when the dividend was announced"],
        ),
        (
            "sse",
            "CNY",
            "cash_distribution",
            {"event.amount": "5", "event.cum_price": "100"},
            {"ABC": ("100", "100"), "ABC v1": ("105", "100")},
            {("ABC v1", "95.238"): 10},
            ["old strike × 100 ÷ 105", "None is listed in the adjusted class", "CN¥95.238"],
        ),
        (
            "asx",
            "AUD",
            "cash_distribution",
            {"event.amount": "1", "event.cum_price": "100"},
            {"ABC": ("100", "100")},
            {("ABC", "99"): 10},
            ["Theoretical contract size 101.0101", "paid by shorts to longs", "A$2.00"],
        ),
        (
            "ose",
            "JPY",
            "lot_change",
            {"event.old": "100", "event.new": "10"},
            {"ABC": ("10", "10")},
            {("ABC", "100"): 100},
            ["Change of board lot, from 100 to 10", "Japanese yen (JPY)"],
        ),
        (
            "ose",
            "JPY",
            "split",
            {"event.new": "1", "event.old": "5"},
            {"ABC": ("100", "100"), "ABC v1": ("20", "100")},
            {("ABC v1", "500"): 10},
            ["JP¥100 JP¥500 "],
        ),
        (
            "ice",
            "GBX",
            "split",
            {"event.new": "2", "event.old": "1"},
            {"ABC": ("200", "100"), "ABC1": ("100", "100")},
            {("ABC", "50"): 10},
            ["Ratio 0.50000"],
        ),
    ],
)
def test_an_event_reaches_the_book_and_the_notice(
    desk, operator, finish, rulebook, currency, kind, typed, classes, held, phrases
):
    desk.list_class("ABC", ["100"], rulebook=rulebook, currency=currency)
    action = finish(operator.preview("ABC", kind, typed))
    assert (listed_classes(), book()) == (classes, held)
    assert_says(action, *phrases)
    desk.reverse(action)
    assert (listed_classes(), book()) == ({"ABC": ("100", "100")}, {("ABC", "100"): 10})


@pytest.mark.long
def test_a_demerger_in_india_expires_contracts_at_the_close_and_lists_new_ones(
    desk, operator, finish
):
    options = desk.list_class("ABC", ["100"], rulebook="nse", currency="INR")
    desk.list_class("ABC", ["111"], rulebook="nse", currency="INR", product="future")
    waiting = operator.preview("ABC", "spin_off", SPIN_OFF)
    assert "expire at the last cum close of ABC" in waiting.text
    assert "fair value" not in waiting.text.lower()

    action = finish(waiting.fill({"event.cum_price": "110.50"}))
    paid = {change.series.right: change.cash for change in SeriesChange.objects.all()}
    assert paid == {"C": 1050, "P": 0, "": -50}
    fresh = ContractClass.objects.filter(active=True)
    assert sorted(fresh.values_list("symbol", "product")) == [("ABC", "future"), ("ABC", "option")]
    assert options not in fresh
    assert not Position.objects.filter(series__state="open").exists()
    assert_says(action, "Payment per call = (₹110.50 − strike) × 100", "New contracts are listed")


def test_an_indian_future_is_carried_at_its_old_value(desk):
    desk.list_class("ABC", ["100.05"], rulebook="nse", currency="INR", product="future")
    action = desk.run("ABC", {"kind": "stock_dividend", "new": "1", "held": "3"})
    (row,) = data_of(action)["classes"][0]["futures"]
    assert (row["new"], row["carried_value"]) == ("75.05", "10005.00")
    assert_says(action, "Carried forward at", "rounding moves no money")


@pytest.mark.long
def test_australian_rights_wait_for_the_ex_days_price_and_apply_to_its_close(desk):
    nights = Nights(desk)
    nights.list("ABC", rulebook="asx", currency="AUD")
    nights.positions(THU, pair("ABC", "10", 5))
    rights = {"kind": "rights", "new": "1", "held": "4", "subscription_price": "5"}
    action = nights.sign("ABC", rights)
    assert_says(action, "Ex-date 16 January 2026", "the price of ABC on the ex-date", "ex price")

    job = nights.positions(FRI, pair("ABC", "10", 7))
    nights.prices(FRI, price("ABC", "10", "0.4051"))
    assert (job.closes.get().state, book()) == ("loaded", {("ABC", "10"): 7})
    desk.approve(desk.revise(action, event=rights | {"ex_price": "8.75"}))
    report = action.sign_off.report
    assert not report.get("late")
    assert desk.apply(action) == applying.APPLIED
    change = SeriesChange.objects.get()
    assert (change.cash, change.price_after) == (Decimal("0.29"), Decimal("0.4051"))
    assert (data_of(action)["ex_date"], action.effective_date) == (FRI.isoformat(), MON)

    nights.positions(FRI, pair("ABC", "10", 8))
    assert book() == {("ABC", "9.03"): 8}
    nights.positions(MON, pair("ABC", "9.03", 9))
    assert book() == {("ABC", "9.03"): 9}


@pytest.mark.long
def test_a_dividend_on_the_same_ex_date_does_not_wait_for_those_rights(desk):
    desk.list_class("ABC", rulebook="asx", currency="AUD")
    terms = {"kind": "rights", "new": "1", "held": "4", "subscription_price": "5"}
    desk.approve(desk.enter("ABC", terms))
    dividend = desk.enter("ABC", {"kind": "cash_distribution", "amount": "1", "cum_price": "10"})
    assert desk.apply(desk.approve(dividend)) == applying.APPLIED


@pytest.mark.long
def test_a_lepo_shares_its_symbol_keeps_its_strike_and_has_its_own_lot(desk, operator, finish):
    desk.list_class("ABC", ["30"], rulebook="eurex-pre-2025", currency="EUR")
    lepo = desk.list_class("ABC", ["0.01"], rulebook="eurex-pre-2025", currency="EUR", lepo=True)
    typed = {"event.new": "5", "event.old": "1", "event.cum_price": "40.26"}
    preview = operator.preview("ABC", "split", typed)
    assert "Rule applied: Whole split" in preview.text
    action = finish(preview)
    lepo.refresh_from_db()
    assert (lepo.version, lepo.multiplier) == (1, Decimal("500.4974"))
    assert book() == {("ABC v1", "6"): 10, ("ABC v1", "0.01"): 10}
    assert_says(action, "The strike stays")


@pytest.mark.parametrize(
    ("effective", "expiry"),
    [(date(2026, 2, 17), date(2026, 2, 20)), (date(2026, 2, 18), date(2026, 3, 20))],
)
def test_after_the_tuesday_of_expiry_week_expiry_comes_to_the_next_month(desk, effective, expiry):
    desk.list_class("ABC", rulebook="occ", currency="USD")
    action = desk.enter("ABC", {"kind": "merger", "cash": "30"}, effective_date=effective)
    assert desk.report(action)["parts"][0]["classes"][0]["new_expiry"] == expiry.isoformat()


@pytest.mark.parametrize(
    ("right", "expiry", "collides"),
    [("C", EXPIRY, True), ("P", EXPIRY, False), ("C", EFFECTIVE.replace(year=2030), False)],
)
def test_strikes_collide_only_within_an_expiry_and_right(desk, right, expiry, collides):
    listed = desk.list_class("ABC", [], rulebook="occ", currency="USD")
    desk.add_series(listed, "106.49")
    desk.add_series(listed, "106.50", right, expiry=expiry)
    report = desk.report(desk.enter("ABC", {"kind": "split", "new": "2", "old": "1"}))
    assert bool(report["blockers"]) == collides


def test_a_flex_class_avoids_a_flex_symbol_that_the_book_has(desk):
    desk.list_class("2HON1", share="OLD", rulebook="occ", flex=True)
    desk.list_class("HON", rulebook="occ")
    desk.list_class("2HON", share="HON", rulebook="occ", flex=True)
    desk.run("HON", {"kind": "spin_off", "securities": {"ASIX": "0.04"}})
    assert listed_classes().keys() == {"2HON1", "HON", "HON2", "2HON2"}


@pytest.mark.parametrize(
    ("rulebook", "kind", "shown", "absent"),
    [
        ("cdcc", "split", "round_cash_up", "event.cum_price new_expiry fx_rates-0-key reason"),
        ("occ", "merger", "new_expiry event.main_security", "event.cum_price"),
        ("eurex", "rights", "event.cum_price", "event.security event.ex_price round_cash_up"),
        ("asx", "rights", "event.ex_price", "event.cum_price new_series_position_limit"),
        ("nse", "cash_distribution", "event.announcement_price", "event.prices-0-key"),
        ("cdcc", "rename", "event.into", "event.currency settlement_allocation-0-part"),
    ],
)
def test_the_form_shows_only_what_applies(desk, operator, rulebook, kind, shown, absent):
    desk.list_class("ABC", rulebook=rulebook)
    names = set(operator.open("new", security="ABC", kind=kind).tree.xpath("//*/@name"))
    assert names >= set(shown.split())
    assert names.isdisjoint(absent.split())


def test_a_term_is_shown_once_a_draft_has_it_or_staff_depart_from_the_rulebook(desk, operator):
    desk.list_class("ABC")
    draft = desk.enter("ABC", {"kind": "split", "new": "2", "old": "1", "cum_price": "9"})
    assert operator.open("edit", draft).value("event.cum_price") == "9"
    chosen = {"overrides-0-what": "method", "overrides-0-method": "ratio"}
    page = operator.preview("ABC", "spin_off", SPIN_OFF | chosen)
    assert page.tree.xpath("//*[@name='event.cum_price']")
