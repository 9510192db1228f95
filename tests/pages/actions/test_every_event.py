"""Each kind of event under each rulebook, from the form through sign-off to the book."""

from decimal import Decimal

import pytest

from adjustments.book.models import Position, SeriesChange
from tests.desk_support import EFFECTIVE, book_state

EVENTS = {
    "split": {"event.new": "3", "event.old": "2"},
    "stock_dividend": {"event.new": "1", "event.held": "4"},
    "cash_distribution": {"event.amount": "2,50", "event.cum_price": "25"},
    "rights": {
        "event.new": "1",
        "event.held": "4",
        "event.subscription_price": "15",
        "event.cum_price": "25",
        "event.security": "abc.rt",
        "event.rights_per_share": "1",
    },
    "spin_off": {"event.securities-0-key": "NEW", "event.securities-0-value": "0,5"},
    "merger": {"event.securities-0-key": "NEW", "event.securities-0-value": "0.8"},
    "rename": {"event.into": "NEW"},
}
# Label, multiplier, shares delivered, and what the strike of 20 becomes.
NORTH_AMERICA = {
    "split": ("ABC1", "150", {"ABC": "150"}, "13.33"),
    "stock_dividend": ("ABC1", "125", {"ABC": "125"}, "16"),
    "cash_distribution": ("ABC", "100", {"ABC": "100"}, "17.50"),
    "rights": ("ABC1", "100", {"ABC": "100", "ABC.RT": "100"}, "20"),
    "spin_off": ("ABC1", "100", {"ABC": "100", "NEW": "50"}, "20"),
}
# R is 2/3, 0.8, 0.9, 0.92 and 1.25.
BY_RATIO = {
    "split": ("150", {"ABC": "150"}, "13.33"),
    "stock_dividend": ("125", {"ABC": "125"}, "16"),
    "cash_distribution": ("111", {"ABC": "111"}, "18"),
    "rights": ("109", {"ABC": "109"}, "18.40"),
    "spin_off": ("100", {"ABC": "100", "NEW": "50"}, "20"),
    "merger": ("80", {"NEW": "80"}, "25"),
}
RENAMED = ("100", {"NEW": "100"}, "20")
EUREX = {kind: ("ABC v1", *terms) for kind, terms in BY_RATIO.items()}
EUREX["rename"] = ("ABC", *RENAMED)
EXPECTED = {
    "cdcc": NORTH_AMERICA
    | {"merger": ("ABC1", "100", {"NEW": "80"}, "20"), "rename": ("NEW", *RENAMED)},
    "occ": NORTH_AMERICA
    | {"merger": ("NEW1", "100", {"NEW": "80"}, "20"), "rename": ("NEW", *RENAMED)},
    "euronext": {kind: ("ABC", *t) for kind, t in (BY_RATIO | {"rename": RENAMED}).items()},
    "eurex": EUREX,
    "eurex-pre-2025": EUREX
    | {
        "cash_distribution": ("ABC v1", "111.1111", {"ABC": "111.1111"}, "18"),
        "rights": ("ABC v1", "108.6957", {"ABC": "108.6957"}, "18.40"),
    },
}


def typed(kind, rulebook):
    """Only a rulebook of the ratio method asks for a price, and only the others for a package."""
    by_ratio = rulebook not in ("cdcc", "occ")
    unasked = ("event.security", "event.rights_per_share") if by_ratio else ("event.cum_price",)
    return {name: value for name, value in EVENTS[kind].items() if name not in unasked}


def strikes_of(listed):
    return sorted({s.strike for s in listed.series.filter(state="open")})


@pytest.mark.slow
@pytest.mark.parametrize("kind", EVENTS)
@pytest.mark.parametrize("rulebook", EXPECTED)
def test_an_event_goes_from_its_form_to_the_book(desk, operator, finish, rulebook, kind):
    listed = desk.list_class("ABC", rulebook=rulebook)
    label, multiplier, shares, strike = EXPECTED[rulebook][kind]

    preview = operator.preview("ABC", kind, typed(kind, rulebook))
    after = preview.texts("//table[@class='sides']//td[2]")
    assert after[0].startswith(label)
    assert after[2].split()[0] == multiplier
    assert preview.texts("//ul[contains(@class, 'strikes')]/li")[1].endswith(
        f"{Decimal(strike):.2f}"
    )
    finish(preview)

    listed.refresh_from_db()
    assert (listed.label, listed.multiplier) == (label, Decimal(multiplier))
    assert listed.deliverable["shares"] == shares
    assert strikes_of(listed)[1] == Decimal(strike)


@pytest.mark.long
def test_the_expiry_of_rights_is_prefilled_and_brings_the_class_home(desk, operator, finish):
    desk.list_class("ABC")
    parent = finish(operator.preview("ABC", "rights", typed("rights", "cdcc")))
    form = operator.open("new", security="ABC", kind="rights_expiry")
    assert form.value("event.security") == "ABC.RT"
    assert finish(form.fill({"effective_date": EFFECTIVE})).parent == parent
    assert {p.series.contract_class.symbol for p in Position.objects.all()} == {"ABC"}


@pytest.mark.long
def test_a_close_out_asks_for_a_fair_value_for_each_series(desk, operator, finish):
    listed = desk.list_class("ABC", ["10"], rulebook="euronext")
    call, put = (f"fair_values.{s.pk}" for s in listed.series.order_by("right"))
    first = operator.preview("ABC", "merger", {"event.cash": "12"})
    assert "Series that still need a fair value: 2." in first.text
    assert "ABC 20 June 2036 10.00 Call" in first.texts(f"//label[@for='id_{call}']")[0]
    assert first.fill({call: "-1"}).errors == {call: "This cannot be negative."}

    finish(first.fill({call: "2,15", put: "0"}))
    assert sorted(change.cash for change in SeriesChange.objects.all()) == [0, 215]


@pytest.mark.long
def test_cash_in_another_currency_is_converted_and_expiry_comes_forward(desk, operator, finish):
    listed = desk.list_class("ABC", rulebook="occ", currency="USD")
    terms = {"event.cash": "30", "event.currency": "cad", "new_expiry": "2026-02-20"}
    assert "Cash in CAD needs its rate in USD." in operator.preview("ABC", "merger", terms).text
    finish(operator.preview("ABC", "merger", terms | {"event.fx_rate": "0,75"}))
    listed.refresh_from_db()
    assert listed.deliverable["cash"] == "2250.00"
    assert {s.expiry.isoformat() for s in listed.series.all()} == {"2026-02-20"}


def test_pence_typed_as_gbp_with_a_small_p_are_not_taken_for_pounds(desk, operator):
    desk.list_class("ABC", currency="GBP")
    terms = {"event.amount": "50", "event.currency": "GBp"}
    assert "9.50" in operator.preview("ABC", "cash_distribution", terms).marked


@pytest.mark.long
@pytest.mark.parametrize(
    ("override", "strikes"),
    [
        ({"what": "merge"}, ["3.33"]),
        ({"what": "strike", "strike": "10", "new_strike": "3,34"}, ["3.33", "3.34"]),
        (
            {"what": "setting", "setting": "strike_step", "setting_value": "0,0001"},
            ["3.33", "3.3333"],
        ),
    ],
)
def test_colliding_strikes_block_until_an_override_resolves_them(
    desk, operator, finish, override, strikes
):
    listed = desk.list_class("ABC", ["9.99", "10"])
    blocked = operator.preview("ABC", "split", {"event.new": "3", "event.old": "1"})
    assert blocked.texts("//*[@class='badge bad']") == ["Collides", "Collides"]
    saved = blocked.press("save")
    assert "Strikes collide in ABC." in saved.text
    assert not saved.offers("Submit for sign-off")

    cells = override | {"class": "ABC", "reason": "Agreed with the exchange."}
    values = {f"overrides-0-{column}": value for column, value in cells.items()}
    finish(saved.follow("Edit the terms").fill(values))
    assert strikes_of(listed) == list(map(Decimal, strikes))


@pytest.mark.long
def test_a_correction_starts_from_todays_terms(desk, split, operator, finish):
    form = operator.open("detail", desk.finish(split)).follow("Enter a correction")
    assert form.value("deliverables-0-quantity") == "100"
    values = {
        "event.classes-0-price_shift": "-0,50",
        "deliverables-1-key": "ABC",
        "deliverables-1-part": "cash",
        "deliverables-1-quantity": "12,34",
        "reason": "The cash was forgotten.",
        "effective_date": EFFECTIVE,
        "book": "as_it_stands",
    }
    listed = finish(form.fill(values)).classes.get()
    assert (listed.deliverable["shares"], listed.deliverable["cash"]) == ({"ABC": "100"}, "12.34")
    assert strikes_of(listed) == [Decimal("4.50"), Decimal("9.50")]


@pytest.mark.long
def test_a_book_that_came_in_adjusted_gets_only_its_new_terms(desk, operator, finish):
    listed = desk.list_class("ABC")
    before = book_state()
    finish(operator.preview("ABC", "split", EVENTS["split"] | {"book": "already_adjusted"}))
    after = book_state()
    assert (after["series"], after["positions"]) == (before["series"], before["positions"])
    listed.refresh_from_db()
    assert (listed.symbol, listed.multiplier) == ("ABC1", 150)
