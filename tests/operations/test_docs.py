import re

from adjustments.engine import documents, exact
from adjustments.formats.tables import limits
from adjustments.workflow.annotating import MAX_ATTACHMENT_MB
from common import spreadsheets
from common.ui import fields, lists
from tests.support.environment import ROOT


def test_the_operating_page_lists_every_variable_that_the_settings_read():
    sources = "".join(path.read_text() for path in (ROOT / "exdate" / "settings").glob("*.py"))
    read = set(re.findall(r'(?:environ\.get|flag|whole_number)\(\s*"(\w+)"', sources))
    listed = re.findall(r"^\| `([A-Z_]+)`", (ROOT / "docs/operating.md").read_text(), re.MULTILINE)
    assert read == set(listed)


def test_the_stated_limits_are_those_in_force(settings):
    table = (ROOT / "docs/security.md").read_text().partition("## Limits")[2].partition("|---|")[2]
    cells = [line.split("|")[2].partition(";")[0] for line in table.splitlines() if " | " in line]
    stated = [[int(n.replace(",", "")) for n in re.findall(r"\d[\d,]*", cell)] for cell in cells]
    assert stated == [
        [settings.EXDATE_MAX_UPLOAD_MB],
        [MAX_ATTACHMENT_MB],
        [settings.DATA_UPLOAD_MAX_MEMORY_SIZE >> 20, settings.DATA_UPLOAD_MAX_NUMBER_FIELDS],
        [limits.ROWS],
        [limits.UNPACKED_BYTES >> 20, limits.HELD_BYTES >> 20],
        [documents.MAX_DEPTH],
        [exact.MAX_DIGITS, exact.MAX_EXPONENT],
        [lists.MAX_EXPORT_ROWS],
        [spreadsheets.MAX_DOWNLOAD_ROWS],
    ]
    assert (fields.MAX_DIGITS, fields.MAX_EXPONENT) == (exact.MAX_DIGITS, exact.MAX_EXPONENT)
