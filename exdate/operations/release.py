"""Which release this is."""

import tomllib
from importlib import metadata
from pathlib import Path

_PROJECT = Path(__file__).resolve().parents[2] / "pyproject.toml"


def version() -> str:
    """A checkout's own, even where another release is installed."""
    project = tomllib.loads(_PROJECT.read_text()).get("project", {}) if _PROJECT.exists() else {}
    return project["version"] if project.get("name") == "exdate" else metadata.version("exdate")
