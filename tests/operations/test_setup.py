"""scripts/setup, in a copy that holds nothing to download."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support.environment import ROOT


@pytest.fixture
def setup(tmp_path):
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    (tmp_path / "exdate").mkdir()
    (tmp_path / "exdate" / "catalogues.py").touch()
    (tmp_path / "requirements.txt").write_text("pip\n")

    def run(python):
        environment = os.environ | {"PYTHON": str(python)}
        return subprocess.run(
            [tmp_path / "scripts" / "setup"], env=environment, capture_output=True, text=True
        )

    return run


@pytest.mark.long
def test_setup_installs_again_only_when_the_requirements_change(setup, tmp_path):
    first = setup(sys.executable)
    assert first.returncode == 0
    assert "Making .venv" in first.stderr
    assert setup(sys.executable).stderr == ""
    (tmp_path / "requirements.txt").write_text("pip>1\n")
    assert setup(sys.executable).stderr.splitlines()[0] == "Installing requirements.txt"


def test_setup_names_a_python_that_is_too_old(setup, tmp_path):
    old = tmp_path / "old-python"
    old.write_text('#!/bin/sh\n[ "$1" = --version ] && echo Python 3.9.18\n')
    old.chmod(0o755)
    done = setup(old)
    assert done.returncode == 1
    assert "needs Python 3.11 or later (found: Python 3.9.18)" in done.stderr
    assert not (tmp_path / ".venv").exists()
