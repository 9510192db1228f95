"""The wheel, built from this checkout and run away from it."""

import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tests.support.environment import ROOT
from tests.support.installation import Installation


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder]
    subprocess.run(command, cwd=ROOT, check=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as archive:
        yield archive


def files_under(*folders):
    paths = (path for folder in folders for path in (ROOT / folder).rglob("*") if path.is_file())
    return {str(path.relative_to(ROOT)) for path in paths if path.suffix != ".pyc"}


@pytest.mark.long
def test_the_wheel_holds_the_packages_with_their_data_and_assets_and_nothing_else(wheel):
    expected = files_under("exdate", "common", "members", "adjustments", "notices")
    expected |= {f"exdate/{name}" for name in files_under("templates", "static")}
    expected.add("exdate/locale/fr/LC_MESSAGES/django.mo")
    assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
    assert ".toml" in {Path(name).suffix for name in expected}
    (entry_points,) = [name for name in wheel.namelist() if name.endswith("entry_points.txt")]
    assert "exdate = exdate.__main__:main" in wheel.read(entry_points).decode()


def test_the_unpacked_wheel_finds_its_own_templates_styles_and_translations(wheel, tmp_path):
    site = tmp_path / "site"
    wheel.extractall(site)
    code = """
from django.conf import settings
print(*settings.TEMPLATES[0]["DIRS"], *settings.STATICFILES_DIRS, *settings.LOCALE_PATHS)
from django.utils import translation
with translation.override("fr"):
    print(translation.gettext("Approver"))
"""
    *folders, word = Installation(tmp_path / "away", PYTHONPATH=str(site)).python(code).split()
    assert folders == [str(site / "exdate" / name) for name in ("templates", "static", "locale")]
    assert word != "Approver"


def test_the_pins_satisfy_what_the_wheel_asks_for():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for wanted in map(Requirement, project["dependencies"]):
        assert pins[wanted.name] in wanted.specifier
