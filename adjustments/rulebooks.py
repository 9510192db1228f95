"""This installation's rulebooks: the bundled ones, and its own."""

from django.conf import settings

from adjustments.engine.rulebook import Rulebook
from adjustments.engine.shelf import Shelf
from adjustments.wording import refusing


def shelf() -> Shelf:
    return Shelf(settings.EXDATE_RULEBOOKS)


def rulebook_named(name: str) -> Rulebook:
    with refusing():
        return shelf().get(name)
