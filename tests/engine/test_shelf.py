import pytest

from adjustments.engine import Shelf, calculate
from tests.engine.documents import listed, split

DOCUMENT = {
    "rulebook": "ours",
    "underlying": "ABC",
    "currency": "CAD",
    "event": split(3, 1),
    "classes": [listed()],
}


def test_a_venue_adds_a_rulebook_without_code(tmp_path):
    (tmp_path / "ours.toml").write_text(
        'extends = "occ"\nwhole_split = "rescale"\nstrike_step = 0.05\n', "utf-8-sig"
    )
    (one,) = calculate(DOCUMENT, Shelf(tmp_path))["classes"]
    assert (one["symbol"], one["multiplier"], one["prices"]) == ("ABC1", "300", ["3.35"])


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ('extends = "occ"\nstrike_stpe = "0.05"', "strike_stpe: This field is not known"),
        ('extends = "occ"\nrounding = "nearest"', "rounding: Choose one of"),
        ('extends = "ours"', "It extends itself"),
        ('extends = "absent"', "It extends absent"),
        ('languages = ["en"]', "whole_split: This is required"),
        ("extends = occ", "line 1"),
    ],
)
def test_a_broken_rulebook_is_refused_with_its_cause(tmp_path, source, cause):
    (tmp_path / "ours.toml").write_text(source)
    message = calculate(DOCUMENT, Shelf(tmp_path))["error"]["message"]
    assert "ours.toml" in message
    assert cause in message


def test_a_bundled_rulebook_cannot_be_replaced_unnoticed(tmp_path):
    (tmp_path / "occ.toml").write_text('extends = "cdcc"')
    assert (
        "Rename yours"
        in calculate(DOCUMENT | {"rulebook": "occ"}, Shelf(tmp_path))["error"]["message"]
    )
