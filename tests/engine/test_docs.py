"""The docs' tables say what the engine's tables and the rulebook files say."""

import re
from pathlib import Path

from adjustments.engine import Shelf
from adjustments.engine.conditions import FIXED, RULEBOOK
from adjustments.engine.document_reader import MAX_CLASSES
from adjustments.engine.fallbacks import FALLBACKS
from adjustments.engine.fields import MAX_SECURITIES
from adjustments.engine.rulebook import OPTIONAL, SETTINGS, Rulebook
from tests.engine.test_cases import CASES

DOCS = Path(__file__).parents[2] / "docs"


def tables(page, first_heading):
    """Each table that starts with this heading, as rows of cells."""
    found = re.findall(rf"^\| {first_heading} \|.*\n(?:\|.*\n)+", (DOCS / page).read_text(), re.M)
    rows = ([line.split("|")[1:-1] for line in table.splitlines()] for table in found)
    return [[[cell.strip() for cell in row] for row in (each[0], *each[2:])] for each in rows]


def test_the_table_of_methods_is_that_of_the_toml_files():
    (heading, *rows), _required, _optional = tables("rules.md", "setting")
    books = [Shelf().get(name.strip("`")) for name in heading[1:]]
    assert sorted(book.name for book in books) == Shelf().names
    for setting, *cells in rows:
        key = setting.strip("`")
        assert cells == [
            str(book.to_json()[key]).lower() + (" ?" if key in book.unconfirmed else "")
            for book in books
        ], key
    assert {f"`{row.setting}`" for row in RULEBOOK if row.setting} <= {row[0] for row in rows}


def test_the_conditions_are_listed_in_the_order_in_which_they_are_tried():
    for table, rows in zip(tables("rules.md", "row"), (FIXED + RULEBOOK, FALLBACKS), strict=True):
        assert [(name, method) for name, _, method in table[1:]] == [
            (f"`{row.name}`", row.method or row.setting.upper()) for row in rows
        ]


def test_every_setting_is_explained_and_an_optional_one_starts_with_its_default():
    _by_rulebook, required, optional = (table[1:] for table in tables("rules.md", "setting"))
    named = {name for row in required for name in re.findall("`(.+?)`", row[0])}
    assert named - {"languages", "unconfirmed"} == SETTINGS.keys() - OPTIONAL
    assert {row[0].strip("`"): row[1].split(",")[0].strip("`") for row in optional} == {
        key: str(getattr(Rulebook, key)).lower() for key in OPTIONAL
    }


def test_the_counts_and_limits_are_those_in_force():
    rules = " ".join((DOCS / "rules.md").read_text().split())
    assert f"hold {len(CASES)} cases" in rules
    assert f"In {sum('derived' in case for case in CASES)} of them" in rules
    limits = f"{MAX_CLASSES:,} classes, and an event or deliverable {MAX_SECURITIES} securities"
    assert limits in (DOCS / "terms.md").read_text()
