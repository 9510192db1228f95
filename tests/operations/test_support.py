"""The checks that other tests lean on can fail."""

import subprocess
import sys

import pytest

from tests.support.browser import assert_accessible
from tests.support.environment import ROOT, neutral_environment

PAGE = """<!doctype html><html lang="en"><title>Page</title>
<meta http-equiv="Content-Security-Policy" content="default-src 'none'"><main>{}</main></html>"""


def test_axe_passes_a_good_page_and_fails_a_bad_one_under_a_strict_csp(page):
    page.set_content(PAGE.format("<label>Ratio <input></label>"))
    assert_accessible(page)
    page.set_content(PAGE.format("<input>"))
    with pytest.raises(AssertionError, match="label"):
        assert_accessible(page)


@pytest.mark.long
@pytest.mark.parametrize(("options", "status"), [([], 0), (["--no-skips", "-n1"], 1)])
def test_a_missing_program_skips_by_name_and_fails_ci(options, status):
    done = subprocess.run(
        [sys.executable, "-m", "pytest", __file__, "-k", "axe_passes", *options],
        cwd=ROOT,
        env=neutral_environment() | {"PATH": ""},
        capture_output=True,
        text=True,
    )
    assert "needs chromium on PATH" in done.stdout
    assert done.returncode == status
