"""Update one area's French catalogue from its sources, and list what is left to translate."""

import argparse
import json
import sys
from pathlib import Path

from babel.messages import Catalog, Message

from exdate import catalogues

Translations = dict[str, str | list[str]]


def name_of(message: Message) -> str:
    """A string's key in a JSON file: its singular, after ``context|`` if it has a context."""
    text = catalogues.key_of(message)
    return f"{message.context}|{text}" if message.context else text


def update(area: str, given: Translations, root: Path = catalogues.ROOT) -> Catalog:
    """Rewrite the catalogue from ``given``, then its own translations, then other areas'."""
    path, catalogue = catalogues.path_of(area, root), catalogues.extracted(area, root)
    elsewhere = {
        (name_of(message), message.pluralizable): message.string
        for other in sorted(path.parent.glob("*.po"), reverse=True)
        for message in filter(catalogues.is_translated, catalogues.read(other))
    }
    for message in catalogue:
        if text := given.get(name_of(message)):
            if isinstance(text, list) != message.pluralizable:
                raise ValueError(f"{message.id!r}: give a list for a plural, and only for one.")
            message.string = tuple(text) if isinstance(text, list) else text
        elif not catalogues.is_translated(message):
            message.string = elsewhere.get((name_of(message), message.pluralizable), "")
    catalogues.write(path, catalogue)
    catalogues.compile_catalogues(root)
    return catalogue


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/messages", description=__doc__)
    parser.add_argument("area", choices=sorted(catalogues.sources_by_area()))
    parser.add_argument("--fill", type=Path, metavar="FILE", help="a JSON map, English to French")
    options = parser.parse_args()
    try:
        given = json.loads(options.fill.read_text(encoding="utf-8")) if options.fill else {}
        catalogue = update(options.area, given)
    except (OSError, ValueError) as error:
        parser.error(str(error))
    missing = {
        name_of(message): ["", ""] if message.pluralizable else ""
        for message in catalogue
        if message.id and not catalogues.is_translated(message)
    }
    print(json.dumps(missing, ensure_ascii=False, indent=0))
    faults = list(catalogues.faults(catalogue))
    for fault in faults:
        if not fault.startswith("untranslated"):
            print(fault, file=sys.stderr)
    print(f"{len(catalogue)} strings, {len(missing)} untranslated", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
