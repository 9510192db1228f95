"""This installation's rulebooks: the bundled ones, and its own."""

from pathlib import Path

from django.conf import settings

from adjustments.engine.rulebook import Rulebook
from adjustments.engine.shelf import Shelf
from adjustments.wording import refusing


def shelf() -> Shelf:
    return Shelf(settings.EXDATE_RULEBOOKS)


def rulebook_named(name: str) -> Rulebook:
    with refusing():
        return shelf().get(name)


def own_files() -> dict[str, tuple[int, int]]:
    """Each one's size and time of change, which is enough to tell that it was edited."""
    found = (path for path in Path(settings.EXDATE_RULEBOOKS).glob("*.toml") if path.exists())
    return {str(path): (path.stat().st_size, path.stat().st_ctime_ns) for path in found}
