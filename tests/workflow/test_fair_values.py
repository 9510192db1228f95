"""Fair values are typed by hand, so they are held against the offer."""

import pytest

from adjustments.wording import say

OFFER = {"kind": "merger", "cash": "55"}


def doubts(desk, listed, values, event=OFFER):
    series = listed.series.order_by("expiry", "right")
    given = {str(one.pk): value for one, value in zip(series, values, strict=False)}
    warnings = desk.report(desk.enter("ABC", event, fair_values=given))["warnings"]
    return [say(w["text"]) for w in warnings if w["name"] == "fair_value_unlikely:ABC"]


@pytest.mark.parametrize(
    ("values", "said"),
    [
        (["15.40", "0.05"], None),
        (["12.25"], None),
        (["1.54", "0.05"], "(1 in all). The first is $1.54, for the $40.00 call of 20 June 2036."),
        (["15.40", "50"], "(1 in all). The first is $50.00, for the $40.00 put of 20 June 2036."),
        (["1540", "50"], "(2 in all). The first is $1,540.00, for the $40.00 call"),
    ],
)
def test_an_options_fair_value_outside_its_bounds_is_a_warning(desk, values, said):
    found = doubts(desk, desk.list_class("ABC", ["40"], rulebook="euronext"), values)
    assert [said in text for text in found] == ([True] if said else [])


def test_a_futures_fair_value_is_held_against_the_whole_offer(desk):
    listed = desk.list_class("ABC", ["50", "50"], rulebook="euronext", product="future")
    mixed = {"kind": "merger", "cash": "50", "securities": {"NEW": "0.5"}, "prices": {"NEW": "10"}}
    assert doubts(desk, listed, ["55.10", "5.52"], mixed) == [
        "The offer is worth $55.00 a share, which does not fit the fair value of some ABC series"
        " (1 in all). The first is $5.52, for the future of 20 June 2037."
    ]
