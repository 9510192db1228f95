"""Finds rulebooks in TOML files. This is the only part of the engine that reads a file."""

import tomllib
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import Any

from adjustments.engine.refusal import Refusal
from adjustments.engine.rulebook import Rulebook, layered, read_rulebook
from adjustments.engine.text import Text

BUNDLED = Path(__file__).with_name("rulebooks")
# An installation's file cannot have these names. With any other, it beats a bundled rulebook.
RESERVED = ("cdcc", "occ", "euronext", "eurex", "eurex-pre-2025")


class Shelf:
    """The bundled rulebooks, and those in an installation's own folder."""

    def __init__(self, folder: str | Path | None = None) -> None:
        self._own = {path.stem: path for path in Path(folder).glob("*.toml")} if folder else {}
        self._bundled = {path.stem: path for path in BUNDLED.glob("*.toml")}
        self._files = self._bundled | self._own

    @property
    def names(self) -> list[str]:
        return sorted(self._files)

    def get(self, name: object) -> Rulebook:
        if not isinstance(name, str) or name not in self._files:
            raise Refusal(
                "rulebook", Text("Choose one of: %(names)s.", names=", ".join(self.names))
            )
        settings = self._settings(name, self._files[name], ())
        try:
            return read_rulebook(name, settings)
        except Refusal as refusal:
            raise _broken(
                name, Text("%(key)s: %(why)s", key=refusal.field, why=refusal.text)
            ) from None

    def _settings(self, name: str, path: Path, seen: tuple[Path, ...]) -> dict[str, Any]:
        if path in seen:
            raise _broken(name, Text("It extends itself."))
        if path == self._own.get(name) and name in RESERVED:
            raise _broken(
                name, Text("A bundled rulebook has that name. Rename yours and extend it.")
            )
        try:
            settings = dict(_parsed(path.read_text("utf-8-sig")))
        except (OSError, ValueError) as error:
            raise _broken(name, str(error)) from None
        if "extends" not in settings:
            return settings
        base = settings.pop("extends")
        if not isinstance(base, str) or base not in self._files:
            raise _broken(
                name, Text("It extends %(base)s, which is not a rulebook.", base=str(base))
            )
        # A bundled rulebook builds on bundled ones, and so does a file that takes one's name.
        bundled = base in self._bundled and (base == name or path == self._bundled.get(name))
        parent = (self._bundled if bundled else self._files)[base]
        return layered(self._settings(base, parent, (*seen, path)), settings)


@lru_cache(maxsize=64)
def _parsed(source: str) -> dict[str, Any]:
    return tomllib.loads(source, parse_float=Decimal)


def _broken(name: str, cause: Text | str) -> Refusal:
    return Refusal(
        "rulebook", Text("%(name)s.toml cannot be used. %(cause)s", name=name, cause=cause)
    )
