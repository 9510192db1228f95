"""The venues' rules that no published case reaches, with figures worked out apart from the engine."""

# ruff: noqa: E501  (a table reads best with one case to a line)

import pytest

from adjustments.engine.document_reader import MAX_CLASSES
from tests.engine.documents import answer, cash, listed, only, split

RIGHTS = {"kind": "rights", "new": "1", "held": "4", "subscription_price": "5"}
SPIN_OFF = {"kind": "spin_off", "securities": {"NEW": "0.5"}, "prices": {"NEW": "4"}}
LOTS = {"kind": "lot_change", "old": "1000", "new": "100"}
LARGE = listed(multiplier="1000", standard_multiplier="1000")
BASKET = listed("ABC1", deliverable={"shares": {"ABC": "100", "XYZ": "20"}})
LEPO = listed(prices=["0.01"], lepo=True)


@pytest.mark.parametrize(
    ("rulebook", "event", "given", "rule", "method", "lot", "price"),
    [
        ("occ", cash("0.0125"), LARGE, "cash_distribution", "strike_cut", "1000", "9.99"),
        ("occ", cash("0.0124"), LARGE, "below_floor_per_contract", "none", "1000", "10.00"),
        ("occ", cash("0.12"), listed(multiplier="150"), "below_floor_per_share", "none", "150", "10.00"),
        ("nse", cash("0.10", ordinary="0.10", cum_price="10"), listed(), "cash_distribution", "strike_cut", "100", "9.80"),
        ("nse", cash("0.20", cum_price="9", announcement_price="10.01"), listed(), "below_floor_of_price", "none", "100", "10.00"),
        ("nse", split(4, 3), listed(multiplier="3000000"), "uneven_split", "ratio", "3999999", "7.50"),
        ("nse", split(3, 2), listed(multiplier="75"), "uneven_split", "ratio", "113", "6.65"),
        ("nse", {"kind": "merger", "cash": "5"}, listed(), "merger", "close_out", "100", "10.00"),
        ("sse", cash("0.2", ordinary="0.3", cum_price="10"), listed(), "cash_distribution", "ratio", "105", "9.524"),
        ("sse", split(13, 10, cash="1", cum_price="10"), listed(), "complex_split", "ratio", "144", "6.944"),
        ("asx", cash("0.02", cum_price="1.02"), listed(), "cash_distribution", "ratio", "102", "9.80"),
        ("asx", cash("0.015", cum_price="1.015"), listed(multiplier="101"), "cash_distribution", "ratio", "102", "9.85"),
        ("asx", RIGHTS | {"ex_price": "4"}, listed(), "rights", "ratio", "93", "10.67"),
        ("asx", SPIN_OFF | {"ex_price": "8"}, listed(), "spin_off", "ratio", "125", "8.00"),
        ("asx", {"kind": "merger", "cash": "5"}, listed(), "cash_merger", "close_out", "100", "10.00"),
        ("ose", split(3, 2), listed(multiplier="101"), "uneven_split", "ratio", "152", "7.00"),
        ("ose", LOTS, listed(multiplier="200"), "lot_change", "lot_change", "20", "10.00"),
        ("occ", LOTS, LARGE, "lot_unaffected", "none", "1000", "10.00"),
        ("ice", split(2, 1), listed(), "whole_split", "ratio", "200", "5.00"),
        ("eurex", split(4, 1, cum_price="0.10"), LEPO, "whole_split", "ratio", "600", "0.01"),
        ("eurex", split(1, 4), listed(prices=["0.01"]), "consolidation", "ratio", "25", "0.04"),
        ("eurex", {"kind": "shares_cancelled"}, listed(), "nothing_left", "close_out", "100", "10.00"),
        ("eurex", {"kind": "shares_cancelled"}, BASKET, "shares_cancelled", "package", "100", "10.00"),
    ],
)  # fmt: skip
def test_the_answer_names_the_row_that_applied(rulebook, event, given, rule, method, lot, price):
    one = only(rulebook, event, given)
    assert (one["rule"], one["method"], one["multiplier"], *one["prices"]) == (rule, method, lot, price)  # fmt: skip


@pytest.mark.parametrize(
    ("rulebook", "event", "given", "code", "field"),
    [
        ("nse", cash("1"), listed(), "missing_price", "event.announcement_price"),
        ("asx", RIGHTS | {"cum_price": "10"}, listed(), "missing_price", "event.ex_price"),
        ("eurex", split(2, 1), LEPO, "missing_price", "event.cum_price"),
        ("eurex", split(4, 1, cum_price="0.04"), LEPO, "invalid_input", "event.cum_price"),
        ("eurex", split(2, 1, cum_price="9"), LEPO | {"prices": ["0.01", "5"]}, "invalid_input", "classes[0].prices"),
        ("eurex", split(2, 1), LEPO | {"product": "future"}, "invalid_input", "classes[0].lepo"),
        ("nse", split(2, 1), listed(expiries=["June"]), "invalid_input", "classes[0].expiries[0]"),
        ("ose", LOTS | {"old": "100", "new": "1000"}, listed(), "invalid_input", "event.new"),
        ("ose", LOTS, listed(multiplier="25"), "invalid_input", "event.new"),
        ("ose", LOTS, listed(method="ratio"), "invalid_input", "method"),
    ],
)  # fmt: skip
def test_a_refusal_names_its_field(rulebook, event, given, code, field):
    error = answer(rulebook, event, given)["error"]
    assert (error["code"], error["field"]) == (code, field)


def flex(symbol, **more):
    return listed(symbol, flex=True, **more)


def future(symbol, **more):
    return listed(symbol, product="future", **more)


SMALL = {"deliverable": {"shares": {"ABC": "20"}}}
RENAME = {"kind": "rename", "into": "BRK.B"}


@pytest.mark.parametrize(
    ("event", "classes", "in_use", "symbols"),
    [
        (split(1, 4), [flex("2ABC"), flex("1ABC"), listed()], ["ABC1"], ["2ABC2", "1ABC2", "ABC2"]),
        (split(1, 4), [flex("2ABC"), listed()], ["2ABC1"], ["2ABC2", "ABC2"]),
        (split(1, 4), [flex("2ABC"), listed(new_symbol="ABD7")], [], ["2ABD7", "ABD7"]),
        (split(1, 4, into="LONGER"), [flex("2ABC")], [], ["2LONG1"]),
        (split(1, 4, into="BRK.B"), [listed(), future("ABC1D")], [], ["BRKB1", "BRKB2D"]),
        (split(1, 4), [future("ABC1D"), future("ABC2D", **SMALL)], [], ["ABC3D", "ABC2D"]),
        (RENAME, [flex("2ABC1", **SMALL), listed("ABC1", **SMALL), flex("2ABC"), listed()], ["BRKB1"], ["2BRKB2", "BRKB2", "2BRKB", "BRKB"]),
        (RENAME, [future("ABC1D"), future("ABC2D", **SMALL)], [], ["BRKB1D", "BRKB2D"]),
        (RENAME, [listed(), future("ABC")], [], ["BRKB", "BRKB"]),
        ({"kind": "merger", "cash": "5"}, [flex("2ABC"), future("ABC1D")], [], ["2ABC", "ABC1D"]),
    ],
)  # fmt: skip
def test_flex_classes_follow_their_listed_class_and_futures_raise_their_digit(
    event, classes, in_use, symbols
):
    for step in (1, -1):
        result = answer("occ", event, *classes[::step], symbols_in_use=in_use)
        assert [one["symbol"] for one in result["classes"]] == symbols[::step]


@pytest.mark.parametrize(
    ("more", "symbol", "warned"),
    [
        ({}, "BBB1", ["root_unclear"]),
        ({"prices": {"AAA": "50", "BBB": "1"}}, "AAA1", []),
        ({"prices": {"AAA": "1", "BBB": "50"}, "main_security": "AAA"}, "AAA1", []),
    ],
)
def test_the_order_of_a_mergers_securities_does_not_pick_the_root(more, symbol, warned):
    for paid in ({"AAA": "0.5", "BBB": "2"}, {"BBB": "2", "AAA": "0.5"}):
        result = answer("occ", {"kind": "merger", "securities": paid, **more})
        assert result["classes"][0]["symbol"] == symbol
        assert [warning["code"] for warning in result["warnings"]] == warned


def test_a_fraction_that_rounds_to_one_is_a_whole_share():
    one = only("occ", split("0.333333", 1), listed("ABC1", "150"))
    assert one["deliverable"] == {"shares": {"ABC": "50"}, "cash": "0.00", "in_lieu": {}}


def test_classes_that_share_a_symbol_each_have_their_own_version_and_overrides():
    classes = [listed(new_prices={"10": "4.99"}), LEPO, future("ABC")]
    result = answer("eurex", split(2, 1, cum_price="10"), *classes)["classes"]
    assert [(one["version"], *one["prices"]) for one in result] == [
        ("1", "4.99"),
        ("1", "0.01"),
        ("1", "5.0000"),
    ]


def test_two_lots_of_one_symbol_cannot_cover_the_same_expiry():
    classes = [listed(expiries=["2027-01-28"]), listed(expiries=["2027-02-25", "2027-01-28"])]
    assert answer("nse", split(2, 1), *classes)["error"]["field"] == "classes[1].expiries"


def test_the_new_lot_is_the_standard_lot_and_a_future_keeps_its_old_value():
    result = answer("nse", split(4, 3), future("ABC", multiplier="75", standard_multiplier="75"))
    (one,) = result["classes"]
    assert (result["factor"], one["standard_multiplier"]) == ("1.333333", "100")
    assert one["carried_values"] == ["750.00"]
    assert "standard_symbol" not in one


def test_shenzhen_works_strikes_from_the_exact_ratio():
    event = cash("0.5", cum_price="10")
    assert only("sse", event, settings={"strikes_follow": "ratio"})["prices"] == ["9.500"]


@pytest.mark.parametrize(
    ("event", "payment"),
    [
        # 0.4051 × 0.994806 × 100 is 40.30, against 40.51.
        (cash("0.025", ordinary="0.08", cum_price="4.8932"), "-0.21"),
        # The lot is 110.7142 and f is 0.903226: 0.4051 × 110 is 44.56, against 44.85.
        (RIGHTS | {"ex_price": "8.75"}, "-0.29"),
    ],
)
def test_the_taker_is_paid_for_a_lot_that_is_cut_down(event, payment):
    assert only("asx", event, listed(settlement_prices=["0.4051"]))["equalisation"] == [payment]


def test_a_whole_split_in_osaka_keeps_the_version_and_yen_have_no_decimals():
    one = only("ose", split(2, 1), listed(prices=["5751"]), currency="JPY")
    assert (one["version"], one["prices"], "standard_symbol" in one) == ("0", ["2876"], False)
    assert only("ose", cash("10.555"), BASKET, currency="JPY")["deliverable"]["cash"] == "1056"


def test_a_document_has_a_stated_limit_of_classes():
    classes = [listed(f"C{n}X") for n in range(MAX_CLASSES + 1)]
    assert "at most 10000 classes" in answer("occ", split(2, 1), *classes)["error"]["message"]
