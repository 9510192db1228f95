"""The look-up's answers. The figures for TZQ and PRE2 are those of docs/rules.md."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from adjustments.book.history import find_series
from adjustments.book.models import ContractClass, Series
from adjustments.queries.inquiry import Inquiry
from adjustments.wording import spoken
from exdate.demo import events
from tests.desk_support import EFFECTIVE, EXPIRY, LAST_CUM
from tests.pages.desk.support import RIGHTS, cash, series_of, split

MONDAY = date(2026, 1, 19)


def ask(series, day=EFFECTIVE, contracts=1, **prices):
    prices = {name: Fraction(price) for name, price in prices.items()}
    inquiry = Inquiry(Series.objects.get(pk=series.pk))
    return spoken(inquiry.answer(day=day, prices=prices, contracts=contracts))


def terms(series, day):
    answer = ask(series, day)
    return answer["label"], answer["strike"], answer["multiplier"]


def found(symbol, strike=None, right="C"):
    return list(find_series(symbol, expiry=EXPIRY, strike=strike and Decimal(strike), right=right))


def run_on_monday(desk, *arguments, **more):
    desk.now = desk.now.replace(day=16)
    ContractClass.objects.update(positions_as_of=EFFECTIVE)
    return desk.run(*arguments, effective_date=MONDAY, **more)


@pytest.mark.long
def test_a_chain_gives_each_days_terms_and_answers_to_each_symbol(desk):
    call = series_of(desk.list_class("ABC", ["10", "20"]), 10)
    first = desk.run("ABC", split(2, 1))
    second = run_on_monday(desk, "ABC", split(1, 4))
    assert [terms(call, day) for day in (LAST_CUM, EFFECTIVE, date(2026, 1, 18), MONDAY)] == [
        ("ABC", "10.00", "100"),
        ("ABC", "5.00", "100"),
        ("ABC", "5.00", "100"),
        ("ABC1", "20.00", "25"),
    ]
    assert [ask(call, day)["contracts_per_original"] for day in (LAST_CUM, MONDAY)] == [1, 2]
    assert [action for _, action in Inquiry(call).chain()] == [first, second]
    assert found("abc", "5") == found("ABC1", "20") == [call]
    assert found("ABC1", "5") == found("ABC", "0.000000001") == []
    # The 20 call was the 10 call for a day.
    assert len(found("ABC", "10")) == 2


def test_tonights_adjustment_is_the_latest_day_before_it_takes_effect(desk):
    call = series_of(desk.list_class("ABC"), 10)
    assert Inquiry(call).latest_day(desk.now) == LAST_CUM
    desk.run("ABC", split(2, 1))
    assert Inquiry(call).latest_day(desk.now) == EFFECTIVE


@pytest.mark.long
def test_tzq_pays_for_its_fractions_by_the_position(desk):
    call = series_of(desk.list_class("TZQ", ["25"], share="TZH"), 25)
    merger = desk.run("TZH", **events.tzq(EFFECTIVE))
    waiting = ask(call, contracts=100)["exercise"]
    assert (waiting["cash"], waiting["waiting"]) == ("0.00", {"TZC": "73.1519", "XTR": "26.8481"})
    desk.run("TZH", parent=merger, **events.tzq_cash_in_lieu(EFFECTIVE))
    assert ask(call)["exercise"]["cash"] == "25.16"
    due = ask(call, contracts=100)["exercise"]
    assert (due["cash"], due["strike_money"]) == ("2516.04", "250000.00")
    assert (due["shares"], due["waiting"]) == ({"TZC": "8900", "XTR": "1000"}, {})
    assert due["exerciser_receives_deliverable"]


@pytest.mark.long
def test_cash_is_rounded_as_the_action_said_even_against_the_rulebook(desk):
    call = series_of(desk.list_class("TZQ", ["25"], share="TZH"), 25)
    merger = desk.run("TZH", **events.tzq(EFFECTIVE))
    override = {"what": "setting", "setting": "exercise_cash", "value": "per_contract"}
    desk.run(
        "TZH",
        parent=merger,
        overrides=[override | {"reason": "Agreed."}],
        **events.tzq_cash_in_lieu(EFFECTIVE),
    )
    assert ask(call, contracts=100)["exercise"]["cash"] == "2516.00"


def test_pre2_pays_its_fraction_at_the_given_price_rounded_up(desk):
    put = series_of(desk.list_class("PRE", ["3"]), 3, "P")
    desk.run("PRE", **events.pre(EFFECTIVE))
    assert (ask(put)["exercise"], ask(put)["missing_prices"]) == (None, ["PRE"])
    dues = [ask(put, contracts=n, PRE="42.37")["exercise"] for n in (1400, 600)]
    assert [due["cash"] for due in dues] == ["59.32", "25.43"]
    assert not dues[0]["exerciser_receives_deliverable"]
    assert ask(put)["pricing_formula"].endswith("PRE ÷ 100,000")


@pytest.mark.parametrize(
    ("right", "price", "moneyness", "intrinsic"),
    [
        ("P", "9", "in", "175.00"),
        ("P", "16", "at", "0.00"),
        ("P", "16.01", "out", "0.00"),
        ("C", "16.01", "in", "0.25"),
        ("C", "0", "out", "0.00"),
    ],
)
def test_moneyness_follows_the_adjusted_terms(desk, right, price, moneyness, intrinsic):
    series = series_of(desk.list_class("HOU", ["4"]), 4, right)
    desk.run("HOU", split(1, 4))
    value = ask(series, HOU=price)["value"]
    assert (value["moneyness"], value["intrinsic"]) == (moneyness, intrinsic)


@pytest.mark.long
def test_a_reversed_adjustment_stays_in_the_chain_and_counts_on_no_day(desk):
    call = series_of(desk.list_class("ABC"), 10)
    wrong = desk.run("ABC", split(1, 4))
    reversal = desk.reverse(wrong)
    assert terms(call, LAST_CUM) == terms(call, MONDAY) == ("ABC", "10.00", "100")
    assert [(s.undone, a) for s, a in Inquiry(call).chain()] == [(True, wrong), (True, reversal)]
    assert found("ABC1", "40") == [call]
    desk.run("ABC", split(1, 2))
    assert terms(call, LAST_CUM) == ("ABC", "10.00", "100")
    assert terms(call, EFFECTIVE)[1:] == ("20.00", "50")


@pytest.mark.long
def test_a_merged_series_goes_on_as_the_one_that_it_joined(desk):
    listed = desk.list_class("ABC", ["10.01", "10.02"])
    kept, merged = (series_of(listed, Decimal(strike)) for strike in ("10.01", "10.02"))
    desk.run("ABC", split(2, 1), overrides=[{"what": "merge", "class": "ABC", "reason": "Thin."}])
    run_on_monday(desk, "ABC", cash("1"))
    assert [terms(merged, day)[1] for day in (LAST_CUM, EFFECTIVE, MONDAY)] == [
        "10.02",
        "5.01",
        "4.01",
    ]
    assert [ask(merged, day)["series_id"] for day in (LAST_CUM, MONDAY)] == [merged.pk, kept.pk]
    assert found("ABC", "10.02") == [merged]


@pytest.mark.long
def test_a_reversed_merge_leaves_a_series_on_its_own_again(desk):
    merged = series_of(desk.list_class("ABC", ["10.01", "10.02"]), Decimal("10.02"))
    merge = [{"what": "merge", "class": "ABC", "reason": "Thin."}]
    desk.reverse(desk.run("ABC", split(2, 1), overrides=merge))
    desk.run("ABC", cash("1"))
    assert (ask(merged)["series_id"], ask(merged)["strike"]) == (merged.pk, "9.02")


@pytest.mark.long
def test_a_class_that_returns_to_its_root_holds_the_rights_only_meanwhile(desk):
    call = series_of(desk.list_class("ABC"), 10)
    parent = desk.run("ABC", RIGHTS)
    twin = desk.add_series(ContractClass.objects.get(symbol="ABC"), "10")
    run_on_monday(desk, "ABC", {"kind": "rights_expiry", "security": "ABC.RT"}, parent=parent)
    answers = [ask(call, day) for day in (LAST_CUM, EFFECTIVE, MONDAY)]
    assert [(a["label"], a["securities"]) for a in answers] == [
        ("ABC", ["ABC"]),
        ("ABC1", ["ABC", "ABC.RT"]),
        ("ABC", ["ABC"]),
    ]
    assert answers[2]["series_id"] == ask(twin, MONDAY)["series_id"]
    assert found("ABC1", "10") == [call]


@pytest.mark.long
def test_a_closed_out_series_delivers_nothing_until_the_close_out_is_reversed(desk):
    listed = desk.list_class("ABC", ["10"], rulebook="euronext")
    call, put = series_of(listed, 10), series_of(listed, 10, "P")
    fair_values = {call.pk: "2.105", put.pk: "0"}
    action = desk.run("ABC", {"kind": "merger", "cash": "12"}, fair_values=fair_values)
    after = ask(call, ABC="12")
    assert (after["state"], after["value"], after["exercise"]) == ("closed", None, None)
    assert ask(call, LAST_CUM, ABC="12")["value"]["intrinsic"] == "200.00"
    assert Inquiry(call).steps[0].cash_to_long == Decimal("210.50")
    assert found("ABC", "10") == [call]
    desk.reverse(action)
    assert ask(call, ABC="12")["exercise"]["shares"] == {"ABC": "100"}


def test_series_left_behind_keep_their_old_terms_and_never_bear_the_new_symbol(desk):
    listed = desk.list_class("ABC", ["10"])
    unheld = desk.add_series(listed, "30", contracts=0)
    expired = desk.add_series(listed, "10", expiry=date(2025, 12, 19))
    desk.run("ABC", split(1, 4))
    assert (ask(unheld)["state"], terms(unheld, MONDAY)) == ("dropped", ("ABC", "30.00", "100"))
    assert (ask(expired)["expired"], terms(expired, MONDAY)) == (True, ("ABC", "10.00", "100"))
    assert {unheld, expired} <= set(find_series("ABC"))
    assert {unheld, expired}.isdisjoint(find_series("ABC1"))


def test_a_version_tells_adjusted_series_from_standard_ones(desk):
    adjusted = series_of(desk.list_class("ABC", ["20"], rulebook="eurex"), 20)
    desk.run("ABC", split(2, 1))
    standard = desk.add_series(ContractClass.objects.get(symbol="ABC", version=0), "10")
    assert found("ABC", "10") == [adjusted, standard]
    assert (found("ABC v1", "10"), found("ABC v0", "10")) == ([adjusted], [standard])


@pytest.mark.long
def test_a_series_listed_after_an_adjustment_says_so_for_earlier_days(desk):
    listed = desk.list_class("ABC")
    old = series_of(listed, 10)
    desk.run("ABC", split(1, 4))
    new = desk.add_series(listed, "44")
    run_on_monday(desk, "ABC", cash("1"))
    asked = [(new, LAST_CUM), (new, EFFECTIVE), (old, LAST_CUM)]
    assert [ask(*each)["listed_later"] for each in asked] == [True, False, False]


def test_a_future_has_a_worth_but_no_strike_or_exercise(desk):
    listed = desk.list_class("ABF", ["11"], share="ABC", rulebook="euronext", product="future")
    answer = ask(listed.series.get(), ABC="12")
    assert (answer["strike"], answer["exercise"]) == (None, None)
    assert answer["value"] == {"deliverable": "1200.00", "price": "12.00"}
