"""Cases model-transcribed from public notices. ``derived`` marks a figure that is arithmetic."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from adjustments.engine import calculate

CASES = [
    case
    for file in sorted(Path(__file__).with_name("cases").glob("*.json"))
    for case in json.loads(file.read_text())
]
WHOLE_MAPS = ("shares", "in_lieu", "cash_settled")


def comparable(value):
    if isinstance(value, dict):
        return {key: comparable(item) for key, item in value.items()}
    if isinstance(value, list):
        return [comparable(item) for item in value]
    try:
        return Fraction(value) if isinstance(value, str) else value
    except ValueError:
        return value


def cut_to(expected, got, key=""):
    """The parts of the answer that the case speaks of."""
    if key == "warnings":
        return [warning["code"] for warning in got]
    if isinstance(expected, dict) and key not in WHOLE_MAPS:
        return {name: cut_to(item, got.get(name), name) for name, item in expected.items()}
    if isinstance(expected, list):
        return [cut_to(*pair) for pair in zip(expected, got, strict=True)]
    return got


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_the_engine_agrees_with_the_case(case):
    assert case["source"]
    answer = calculate(case["input"])
    assert comparable(cut_to(case["expect"], answer)) == comparable(case["expect"])
