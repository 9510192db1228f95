import json

import pytest

from adjustments.engine import Shelf, calculate
from adjustments.engine.rulebook import OPTIONAL
from tests.engine.documents import cash, listed, split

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


def released(name):
    """A bundled rulebook as a file for release 1.0.0 would state it, with no ``extends``."""
    book = Shelf().get(name).to_json() | {"unconfirmed": ["rights"]}
    return "".join(f"{k} = {json.dumps(v)}\n" for k, v in book.items() if k not in OPTIONAL)


@pytest.mark.parametrize("name", ["ours", "nse", "ice"])
def test_a_rulebook_without_the_optional_settings_loads_under_any_new_name(tmp_path, name):
    (tmp_path / f"{name}.toml").write_text(released("occ"))
    (tmp_path / "child.toml").write_text(f'extends = "{name}"')
    large = [listed(multiplier="1000", standard_multiplier="1000")]
    for rulebook in (name, "child"):
        document = DOCUMENT | {"rulebook": rulebook, "event": cash("0.05"), "classes": large}
        assert calculate(document, Shelf(tmp_path))["classes"][0]["method"] == "none"


def test_a_floor_per_share_that_a_file_states_holds_for_every_lot(tmp_path):
    (tmp_path / "ours.toml").write_text('extends = "occ"\ncash_floor = "0"')
    large = [listed(multiplier="1000", standard_multiplier="1000")]
    answer = calculate(DOCUMENT | {"event": cash("0.01"), "classes": large}, Shelf(tmp_path))
    assert answer["classes"][0]["prices"] == ["9.99"]


def test_a_file_can_extend_the_bundled_rulebook_whose_name_it_takes(tmp_path):
    (tmp_path / "nse.toml").write_text('extends = "nse"\nstrike_step = "0.5"')
    answer = calculate(DOCUMENT | {"rulebook": "nse"}, Shelf(tmp_path))
    assert (answer["factor"], answer["classes"][0]["prices"]) == ("3.000000", ["3.50"])
