import re

from tests.support.environment import ROOT


def test_the_operating_page_lists_every_variable_that_the_settings_read():
    sources = "".join(path.read_text() for path in (ROOT / "exdate" / "settings").glob("*.py"))
    read = set(re.findall(r'(?:environ\.get|flag|whole_number)\(\s*"(\w+)"', sources))
    listed = re.findall(r"^\| `([A-Z_]+)`", (ROOT / "docs/operating.md").read_text(), re.MULTILINE)
    assert read == set(listed)
