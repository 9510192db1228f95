import json
import lzma

import pytest

from tests.releases.keep import FOLDER, inside


@pytest.mark.parametrize("release", sorted(p.parent.name for p in FOLDER.glob("*/sqlite.json")))
def test_a_released_database_opens_whole_and_its_work_goes_on(release, installation, tmp_path):
    kind = "postgresql" if "DATABASE_URL" in installation.environment else "sqlite"
    backup = tmp_path / "backup"
    backup.write_bytes(lzma.decompress((FOLDER / release / f"{kind}.backup.xz").read_bytes()))
    installation.run("restore", backup)
    installation.run("migrate")

    then = json.loads((FOLDER / release / f"{kind}.json").read_text())
    now = json.loads(inside(installation, "print_fingerprint"))
    # A migration that moves or rewrites a column must say here where its values went.
    assert {column: now.get(column) for column in then} == then
    assert inside(installation, "carry_on") == "applied published"
    installation.run("verify")
