"""Stores a small database of this version, on SQLite and on PostgreSQL, for later ones to open."""

import lzma
import sys
import tempfile
import tomllib
from pathlib import Path

from tests.support.environment import ROOT
from tests.support.installation import Installation
from tests.support.servers import Postgres

FOLDER = Path(__file__).parent


def inside(installation, function):
    return installation.python(f"from tests.releases import inside; inside.{function}()")


def keep(folder, kind, **urls):
    settings = {"EXDATE_ALLOWED_HOSTS": "testserver", **urls}
    with tempfile.TemporaryDirectory() as name, Installation(name, **settings) as installation:
        installation.run("migrate")
        inside(installation, "fill")
        # First, since a backup notes itself in the database once it is made.
        (folder / f"{kind}.json").write_text(inside(installation, "print_fingerprint") + "\n")
        installation.run("backup", backup := Path(name) / "backup")
        (folder / f"{kind}.backup.xz").write_bytes(lzma.compress(backup.read_bytes()))


if __name__ == "__main__":
    target = FOLDER / tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    if target.exists():
        sys.exit(f"{target} exists. Raise the version in pyproject.toml first.")
    target.mkdir()
    keep(target, "sqlite")
    with Postgres() as server:
        keep(target, "postgresql", DATABASE_URL=server.create_database())
