"""A database of 1.0.0 in which tickers changed hands, classes died, and signed actions wait."""

import json
import lzma
from pathlib import Path

import pytest


def inside(installation, function):
    code = f"from tests.releases.names import inside; inside.{function}()"
    return json.loads(installation.python(code))


@pytest.mark.slow
def test_securities_are_parted_and_signed_actions_still_apply(installation, tmp_path):
    kind = "postgresql" if "DATABASE_URL" in installation.environment else "sqlite"
    backup = tmp_path / "backup"
    backup.write_bytes(lzma.decompress((Path(__file__).parent / f"{kind}.backup.xz").read_bytes()))
    said = installation.run("restore", backup).stdout + installation.run("migrate").stdout
    installation.run("verify")

    found = inside(installation, "print_securities")
    assert found["META"] == [
        ["Metaverse Fund", "53656F417", False, "Metaverse Fund", ["rename"]],
        ["Facebook", "30303M102", True, None, []],
    ]
    assert found["FB"] == [["Facebook", "30303M102", False, "Facebook", ["rename"]]]
    assert found["AAA"] == [["AAA Bought Out", "", False, None, ["merger"]]]
    assert found["CCC"] == [
        ["CCC Bought Out", "", False, None, ["merger"]],
        ["Newcomer", "", True, None, []],
    ]
    # An action was signed off with the wrong name, so that is left for staff to amend.
    assert found["PPP"][1] == ["First", "", True, None, ["split"]]
    assert "PPP has the details of an earlier security" in said

    statuses, classes = inside(installation, "apply_what_waits")
    # The notice of OLD gave it the name of the last company to be GGG.
    assert statuses == {"ABC": "applied", "SNF": "applied", "PPP": "applied", "OLD": "awaiting"}
    assert classes == ["ABC", "ABC1 retired", "ABC2", "SNF", "SNF v1", "SNF v1 retired"]
    installation.run("verify")
