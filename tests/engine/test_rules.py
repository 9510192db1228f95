"""Rules that no published case reaches, each with a figure worked out apart from the engine."""

# ruff: noqa: E501  (a table reads best with one case to a line)

import pytest

from tests.engine.documents import answer, cash, listed, only, split

WITH_CASH = {"shares": {"ABC": "12"}, "cash": "4.50"}
BASKET = {"shares": {"ABC": "100", "XYZ": "20"}}
RIGHTS = {"kind": "rights", "new": "1", "held": "4", "subscription_price": "5"}


def merger(shares, amount, price=None):
    prices = {"prices": {"NEW": price}} if price else {}
    return {
        "kind": "merger",
        "securities": {"NEW": shares} if shares else {},
        "cash": amount,
        **prices,
    }


@pytest.mark.parametrize(
    ("rulebook", "event", "given", "method", "multiplier", "deliverable", "price"),
    [
        ("cdcc", split(3, 2), listed(), "rescale", "150", {"shares": {"ABC": "150"}}, "6.67"),
        ("cdcc", split(4, 3), listed(), "rescale", "133.3333", {"in_lieu": {"ABC": "0.33333333"}}, "7.50"),
        ("occ", split(4, 3), listed(), "rescale", "133.3333", {"in_lieu": {"ABC": "0.3333"}}, "7.50"),
        ("cdcc", split(2, 1), listed("ABC3", "12.5", deliverable=WITH_CASH), "rescale", "25", {"shares": {"ABC": "24"}, "cash": "4.50"}, "5.00"),
        ("occ", split(2, 1), listed("ABC1", deliverable={"shares": {"ABC": "5"}}), "contracts", "100", {"shares": {"ABC": "5"}}, "5.00"),
        ("cdcc", split(1, 2, cash="1.234"), listed(), "package", "100", {"shares": {"ABC": "50"}, "cash": "123.40"}, "10.00"),
        ("cdcc", split(1, 300), listed(), "package", "100", {"cash_settled": {"ABC": "0.33333333"}}, "10.00"),
        ("occ", split(1, 1000), listed(), "package", "100", {"shares": {}, "in_lieu": {"ABC": "0.1"}}, "10.00"),
        ("cdcc", split(1, 1), listed(), "none", "100", {"shares": {"ABC": "100"}}, "10.00"),
        ("occ", cash("0.125"), listed(), "strike_cut", "100", {"cash": "0.00"}, "9.88"),
        ("cdcc", cash("9.996"), listed(), "package", "100", {"cash": "999.60"}, "10.00"),
        ("occ", cash("1"), listed("ABC1", deliverable={"shares": {"ABC": "5"}}), "package", "100", {"cash": "5.00"}, "10.00"),
        ("euronext", split(2, 1), listed(), "contracts", "100", {"shares": {"ABC": "100"}}, "5.00"),
        ("euronext", split(2, 1), listed(multiplier="118"), "ratio", "236", {"shares": {"ABC": "236"}}, "5.00"),
        ("euronext", split(1, 2, cash="2", cum_price="10"), listed(), "ratio", "63", {"shares": {"ABC": "63"}}, "16.00"),
        ("euronext", split(1, 2, into="NEW"), listed(), "ratio", "50", {"shares": {"NEW": "50"}}, "20.00"),
        ("euronext", split(1, 1000), listed(), "package", "100", {"in_lieu": {"ABC": "0.1"}}, "10.00"),
        ("eurex", cash("1"), listed(deliverable=BASKET), "package", "100", {"cash": "100.00"}, "10.00"),
        ("eurex", split(3, 2), listed(deliverable=WITH_CASH), "package", "100", {"shares": {"ABC": "18"}}, "10.00"),
        ("eurex", merger("0.5", "5", "20"), listed(), "ratio", "75", {"shares": {"NEW": "75"}}, "13.33"),
        ("eurex", merger("1", "67", "33"), listed(), "ratio", "303", {"shares": {"NEW": "303"}}, "3.30"),
        ("eurex", merger("1", "67.01", "33"), listed(), "close_out", "100", {}, "10.00"),
        ("euronext", merger(None, "12"), listed(), "close_out", "100", {}, "10.00"),
        ("euronext", merger(None, "12"), listed(deliverable=BASKET), "package", "100", {"shares": {"XYZ": "20"}, "cash": "1200.00"}, "10.00"),
        ("eurex", cash("1", cum_price="7"), listed(product="future"), "ratio", "116.6667", {}, "8.5714"),
        ("occ", RIGHTS | {"security": "ABC.RT", "rights_per_share": "0.125"}, listed(), "package", "100", {"shares": {"ABC": "100", "ABC.RT": "12"}, "in_lieu": {"ABC.RT": "0.5"}}, "10.00"),
    ],
)  # fmt: skip
def test_each_row_of_the_rulebooks_gives_its_terms(
    rulebook, event, given, method, multiplier, deliverable, price
):
    one = only(rulebook, event, given)
    assert (one["method"], one["multiplier"], one["prices"]) == (method, multiplier, [price])
    assert {key: one["deliverable"][key] for key in deliverable} == deliverable


def test_staff_may_take_a_spin_off_by_ratio():
    event = {
        "kind": "spin_off",
        "securities": {"XYZ": "0.5"},
        "cum_price": "10",
        "prices": {"XYZ": "4"},
    }
    result = answer("euronext", event | {"new": "1", "old": "2"}, method="ratio")
    assert result["ratio"] == "1.60000000"
    assert result["classes"][0]["multiplier"] == "63"


def test_a_cash_settled_fraction_goes_through_later_events_unrounded():
    start = listed("ABC2", deliverable={"cash_settled": {"ABC": "0.001"}})
    thirds = only("cdcc", split(1, 3), start)["deliverable"]
    assert thirds["cash_settled"] == {"ABC": "1/3000"}
    back = only(
        "cdcc", {"kind": "merger", "securities": {"NEW": "3"}}, listed("ABC3", deliverable=thirds)
    )
    assert back["deliverable"]["cash_settled"] == {"NEW": "0.001"}


def test_staff_may_keep_the_last_fraction_in_lieu():
    one = only("cdcc", split(1, 1000), settings={"no_whole_share": "in_lieu"})
    assert one["deliverable"] == {"shares": {}, "cash": "0.00", "in_lieu": {"ABC": "0.1"}}


def test_a_merger_into_another_part_of_the_basket_adds_up_before_rounding():
    held = {"shares": {"ABC": "7", "XYZ": "20"}, "in_lieu": {"XYZ": "0.75"}}
    one = only("cdcc", {"kind": "merger", "securities": {"XYZ": "0.5"}}, listed(deliverable=held))
    assert (one["deliverable"]["shares"], one["deliverable"]["in_lieu"]) == (
        {"XYZ": "24"},
        {"XYZ": "0.25"},
    )


def test_cash_in_lieu_needs_every_price_unless_a_fraction_is_kept_waiting():
    held = listed(deliverable={"in_lieu": {"ABC": "0.5", "XYZ": "0.25"}})
    event = {"kind": "cash_in_lieu", "prices": {"ABC": "3.01"}}
    assert answer("cdcc", event, held)["error"]["field"] == "event.prices.XYZ"
    deliverable = only("cdcc", event | {"keep_waiting": ["XYZ"]}, held)["deliverable"]
    assert (deliverable["cash"], deliverable["in_lieu"]) == ("1.51", {"XYZ": "0.25"})


def test_the_equalisation_payment_makes_up_for_a_rounded_lot():
    event = cash("4.74", ordinary="0.76", cum_price="37.90")
    one = only("eurex", event, listed(settlement_prices=["2.50"]))
    assert (one["equalisation_shares"], one["equalisation"]) == ("0.323102", ["0.81"])
    assert "equalisation_shares" not in only("eurex-pre-2025", event)
    assert "equalisation_shares" not in only("euronext", event, listed(product="future"))


def test_cash_in_another_currency_is_converted_before_it_is_rounded():
    assert only("cdcc", cash("0.555", currency="USD", fx_rate="1.3579"))["prices"] == ["9.25"]
    assert answer("cdcc", cash("1", currency="USD"))["error"]["code"] == "missing_price"


def test_pounds_become_pence_without_a_rate():
    event = cash("0.50", currency="GBP", cum_price="500")
    assert answer("euronext", event, currency="GBX")["ratio"] == "0.90000000"


@pytest.mark.parametrize(
    ("rulebook", "event", "classes", "symbols"),
    [
        ("cdcc", split(1, 4), [listed("ABC1", "50"), listed()], ["ABC3", "ABC2"]),
        ("cdcc", cash("1"), [listed(), listed("ABC1", "50")], ["ABC", "ABC1"]),
        ("occ", split(1, 4), [listed("ABC1", "150"), listed()], ["ABC1", "ABC2"]),
        ("occ", split(1, 4, into="LONGER"), [listed()], ["LONG1"]),
        ("occ", {"kind": "merger", "securities": {"ZED": "0.001", "NEW": "1"}}, [listed()], ["NEW1"]),
        ("occ", {"kind": "rename", "into": "NEW"}, [listed(), listed("ABC1D", product="future")], ["NEW", "NEW1D"]),
        ("occ", {"kind": "rename", "into": "NEW"}, [listed("XYZ1", deliverable=BASKET)], ["XYZ1"]),
        ("cdcc", {"kind": "rename", "into": "NEW"}, [listed(), listed("ABC2", "25")], ["NEW", "NEW2"]),
        ("eurex", {"kind": "rename", "into": "NEW"}, [listed()], ["ABC"]),
    ],
)  # fmt: skip
def test_symbols_follow_the_rulebook(rulebook, event, classes, symbols):
    assert [one["symbol"] for one in answer(rulebook, event, *classes)["classes"]] == symbols


def test_a_rename_within_the_same_root_leaves_an_adjusted_class_its_digit():
    classes = [listed("ABCD"), listed("ABCD1", "150")]
    result = answer("occ", {"kind": "rename", "into": "ABCDY"}, *classes, underlying="ABCD")
    assert [one["symbol"] for one in result["classes"]] == ["ABCDY", "ABCD1"]


@pytest.mark.parametrize(("rulebook", "symbol"), [("occ", "OLD1"), ("cdcc", "OLD2")])
def test_a_class_that_a_merger_left_with_100_shares_is_still_an_adjusted_one(rulebook, symbol):
    result = only(rulebook, split(3, 2), listed("OLD1"))
    assert result["symbol"] == symbol
    assert "standard_symbol" not in result


def test_eurex_versions_go_up_by_one():
    result = answer("eurex", split(3, 2), listed(), listed(multiplier="110", version="1"))
    assert [one["version"] for one in result["classes"]] == ["1", "2"]


def test_running_out_of_digits_asks_for_a_symbol():
    taken = [f"ABC{digit}" for digit in range(1, 10)]
    assert (
        answer("cdcc", split(1, 4), symbols_in_use=taken)["error"]["field"]
        == "classes[0].new_symbol"
    )
    assert (
        only("cdcc", split(1, 4), listed(new_symbol="ABD1"), symbols_in_use=taken)["symbol"]
        == "ABD1"
    )


def test_an_overridden_strike_ends_a_collision():
    given = listed(prices=["10.01", "10.02"])
    assert [w["code"] for w in answer("occ", split(2, 1), given)["warnings"]] == [
        "strike_collision"
    ]
    result = answer("occ", split(2, 1), given | {"new_prices": {"10.01": "5.00"}})
    assert (result["warnings"], result["classes"][0]["prices"]) == ([], ["5.00", "5.01"])


def test_a_strike_listed_twice_and_futures_prices_do_not_collide():
    assert answer("occ", split(2, 1), listed(prices=["10", "10.00"]))["warnings"] == []
    assert (
        answer("occ", split(2, 1), listed(prices=["1.0001", "1.0002"], product="future"))[
            "warnings"
        ]
        == []
    )


@pytest.mark.parametrize(
    ("rulebook", "event", "more", "code", "field"),
    [
        ("nowhere", split(2, 1), {}, "invalid_input", "rulebook"),
        ("cdcc", {"kind": "takeover"}, {}, "invalid_input", "event.kind"),
        ("cdcc", split("1e999999999", 1), {}, "invalid_input", "event.new"),
        ("cdcc", split("NaN", 1), {}, "invalid_input", "event.new"),
        ("cdcc", split(2, "1/0"), {}, "invalid_input", "event.old"),
        ("cdcc", split(2, 1) | {"new": 2.0}, {}, "invalid_input", "event.new"),
        ("cdcc", split(2, 1, csah="1"), {}, "invalid_input", "event.csah"),
        ("cdcc", cash("-1"), {}, "invalid_input", "event.amount"),
        ("cdcc", split(10000, 1), {}, "invalid_input", "classes[0].prices[0]"),
        ("cdcc", split(3, 2), {"method": "contracts"}, "invalid_input", "method"),
        ("cdcc", split(3, 2), {"method": "strike_cut"}, "invalid_input", "method"),
        ("cdcc", split(2, 1), {"settings": {"ratio_decimals": "999"}}, "invalid_input", "settings.ratio_decimals"),
        ("cdcc", RIGHTS, {}, "invalid_input", "event.security"),
        ("eurex", cash("10", cum_price="10"), {}, "invalid_input", "event.cum_price"),
        ("eurex", cash("1", ordinary="12", cum_price="10"), {}, "invalid_input", "event.cum_price"),
        ("eurex", cash("1"), {}, "missing_price", "event.cum_price"),
        ("eurex", merger("1", "5"), {}, "missing_price", "event.prices.NEW"),
    ],
)  # fmt: skip
def test_a_refusal_names_its_field(rulebook, event, more, code, field):
    error = answer(rulebook, event, **more)["error"]
    assert (error["code"], error["field"]) == (code, field)
    assert error["message"].startswith(f"{field}: ")
