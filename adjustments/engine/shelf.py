"""Finds rulebooks in TOML files. This is the only part of the engine that reads a file."""

import tomllib
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import Any

from adjustments.engine.refusal import Refusal
from adjustments.engine.rulebook import Rulebook, read_rulebook
from adjustments.engine.text import Text

BUNDLED = Path(__file__).with_name("rulebooks")


class Shelf:
    """The bundled rulebooks, and those in an installation's own folder."""

    def __init__(self, folder: str | Path | None = None) -> None:
        self._own = {path.stem: path for path in Path(folder).glob("*.toml")} if folder else {}
        self._files = {path.stem: path for path in BUNDLED.glob("*.toml")} | self._own

    @property
    def names(self) -> list[str]:
        return sorted(self._files)

    def get(self, name: object) -> Rulebook:
        settings = self._settings(name, ())
        try:
            return read_rulebook(str(name), settings)
        except Refusal as refusal:
            raise _broken(
                str(name), Text("%(key)s: %(why)s", key=refusal.field, why=refusal.text)
            ) from None

    def _settings(self, name: object, seen: tuple[str, ...]) -> dict[str, Any]:
        if not isinstance(name, str) or name not in self._files:
            raise Refusal(
                "rulebook", Text("Choose one of: %(names)s.", names=", ".join(self.names))
            )
        if name in seen:
            raise _broken(name, Text("It extends itself."))
        if name in self._own and (BUNDLED / f"{name}.toml").exists():
            raise _broken(
                name, Text("A bundled rulebook has that name. Rename yours and extend it.")
            )
        try:
            settings = dict(_parsed(self._files[name].read_text("utf-8-sig")))
        except (OSError, ValueError) as error:
            raise _broken(name, str(error)) from None
        if "extends" in settings:
            base = settings.pop("extends")
            if not isinstance(base, str) or base not in self._files:
                raise _broken(
                    name, Text("It extends %(base)s, which is not a rulebook.", base=str(base))
                )
            return self._settings(base, (*seen, name)) | settings
        return settings


@lru_cache(maxsize=64)
def _parsed(source: str) -> dict[str, Any]:
    return tomllib.loads(source, parse_float=Decimal)


def _broken(name: str, cause: Text | str) -> Refusal:
    return Refusal(
        "rulebook", Text("%(name)s.toml cannot be used. %(cause)s", name=name, cause=cause)
    )
