from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adjustments.engine import exact


@pytest.mark.parametrize(
    ("rounding", "expected"),
    [
        ("half_up", ["1.00", "1.00", "1.01", "1.01", "1.02", "-1.01"]),
        ("half_even", ["1.00", "1.00", "1.00", "1.01", "1.02", "-1.00"]),
        ("up", ["1.00", "1.01", "1.01", "1.01", "1.02", "-1.01"]),
        ("down", ["1.00", "1.00", "1.00", "1.00", "1.01", "-1.00"]),
    ],
)
def test_rounding_below_at_and_above_a_tie(rounding, expected):
    values = ["1", "1.004999999999999999999", "1.005", "1.005000000000000000001", "1.015", "-1.005"]
    assert [exact.write(exact.to_places(Fraction(v), 2, rounding), 2) for v in values] == expected


@settings(derandomize=True, max_examples=200)
@given(st.fractions(min_value=-(10**9), max_value=10**9, max_denominator=10**6))
def test_what_is_written_reads_back_the_same(value):
    assert exact.read(exact.write(value)) == value


@pytest.mark.parametrize(
    "value", ["1e999999999", Decimal("1e999999999"), "9" * 41, 10**5000, "1e-31"], ids=range(5)
)
def test_a_number_past_the_limits_is_refused(value):
    with pytest.raises(exact.TooLarge):
        exact.read(value)


@pytest.mark.parametrize("value", [1.5, True, None, "", "1,5", "1_000", "Infinity", "١٢", [1]])
def test_what_is_no_exact_number_is_refused(value):
    with pytest.raises(exact.NotANumber):
        exact.read(value)
