"""Translation catalogues: one .po file an area, merged into the .mo that Django reads.

The wheel's build hook runs this as a plain file, so it imports nothing but Babel until it is
asked to extract from templates.
"""

import sys

if __name__ == "__main__":
    # Run as a file, this folder comes first on the path, and its modules would hide libraries.
    del sys.path[0]

import io
import os
import re
import string
import tempfile
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog, Message
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po

ROOT = Path(__file__).resolve().parent.parent
LANGUAGE = "fr"
# Each top folder, and the area of whatever in it has no area of its own.
FOLDERS = {
    "adjustments": "workflow",
    "notices": "notices",
    "members": "members",
    "common": "members",
    "exdate": "members",
    "templates": "members",
}
KEYWORDS = {
    **DEFAULT_KEYWORDS,
    "Text": None,
    "gettext_lazy": None,
    "gettext_noop": None,
    "ngettext_lazy": (1, 2),
    "pgettext_lazy": ((1, "c"), 2),
    "npgettext_lazy": ((1, "c"), 2, 3),
}
_NOT_AREAS = {"management", "migrations", "templatetags", "ui", "settings", "content", "renderers"}
# Packages that only group areas.
_SHELVES = {"pages", "formats"}
_PERCENT = re.compile(r"%(?:\(\w+\))?[-#0+]*\d*(?:\.\d+)?[sdrf%]")


def compile_catalogues(root: Path = ROOT) -> None:
    """Merge each language's .po files into its django.mo, unless that is newer than they are."""
    for folder in sorted((root / "locale").glob("*/")):
        sources = sorted(folder.glob("*.po"))
        target = folder / "LC_MESSAGES" / "django.mo"
        if not sources:
            continue
        # The folder's own time changes when a catalogue is removed.
        newest = max(path.stat().st_mtime_ns for path in [folder, *sources])
        if target.exists() and target.stat().st_mtime_ns > newest:
            continue
        merged = _empty(folder.name)
        for source in sources:
            for message in filter(is_translated, read(source)):
                if merged.get(key_of(message), message.context) is None:
                    merged[message.id] = message
        compiled = io.BytesIO()
        write_mo(compiled, merged)
        _replace(target, compiled.getvalue())


def area_of(path: Path) -> str:
    """The area of a source file, given from the root: the package or template folder it is in."""
    top, *rest = path.parts
    if top == "adjustments" and rest[0] in _SHELVES:
        return rest[1] if len(rest) > 2 else FOLDERS[top]
    if top == "adjustments" and rest[0] == "queries":
        return "desk"
    if top not in ("members", "common") and len(rest) > 1 and rest[0] not in _NOT_AREAS:
        return rest[0] if top != "exdate" or rest[0] in ("api", "assurance") else FOLDERS[top]
    return FOLDERS[top]


def sources_by_area(root: Path = ROOT) -> dict[str, list[Path]]:
    areas: dict[str, list[Path]] = {}
    for top in FOLDERS:
        suffixes = {".html", ".txt", ".xml"} if top == "templates" else {".py"}
        for path in sorted((root / top).rglob("*")):
            if path.suffix in suffixes and "migrations" not in path.parts:
                areas.setdefault(area_of(path.relative_to(root)), []).append(path)
    return areas


def path_of(area: str, root: Path = ROOT) -> Path:
    return root / "locale" / LANGUAGE / f"{area}.po"


def read(path: Path) -> Catalog:
    if not path.exists():
        return _empty(LANGUAGE)
    with path.open("rb") as file:
        return read_po(file, abort_invalid=True)


def write(path: Path, catalogue: Catalog) -> None:
    """Sorted, with no dates or line numbers, so that a diff shows only changed wording."""
    body = io.BytesIO()
    write_po(body, catalogue, width=100, omit_header=True, no_location=True, sort_output=True)
    header = (
        'msgid ""\nmsgstr ""\n'
        f'"Language: {LANGUAGE}\\n"\n'
        '"Content-Type: text/plain; charset=utf-8\\n"\n'
        f'"Plural-Forms: {catalogue.plural_forms}\\n"\n\n'
    )
    _replace(path, header.encode() + body.getvalue().rstrip() + b"\n")


def extracted(area: str, root: Path = ROOT) -> Catalog:
    """The strings that the area's sources mark today, with its catalogue's translations."""
    known, catalogue = read(path_of(area, root)), _empty(LANGUAGE)
    for path in sources_by_area(root).get(area, []):
        for text, context in _marked(path):
            message = catalogue.add(text, context=context)
            old = known.get(key_of(message), context)
            if old is not None and old.pluralizable == message.pluralizable and not old.fuzzy:
                message.string = old.string
            # Babel takes "5% off" for a format; ``faults`` does the checking instead.
            message.flags.clear()
    return catalogue


def key_of(message: Message) -> str:
    return _forms(message.id)[0]


def is_translated(message: Message) -> bool:
    return bool(message.id) and all(_forms(message.string))


def faults(catalogue: Catalog) -> Iterator[str]:
    """Describe each string that has no translation, or one with other placeholders."""
    for message in catalogue:
        if not message.id:
            continue
        if not is_translated(message):
            yield f"untranslated: {message.id!r}"
            continue
        sources = [_placeholders(form) for form in _forms(message.id)]
        # A singular may spell out its number, or use the plural's placeholder for it.
        least, most = set.intersection(*sources), set.union(*sources)
        if not all(least <= _placeholders(form) <= most for form in _forms(message.string)):
            yield f"placeholders differ: {message.id!r} -> {message.string!r}"


def _empty(language: str) -> Catalog:
    catalogue = Catalog(locale=language, fuzzy=False)
    if language == "fr":
        # Babel gives French a third form, for millions; Django's own catalogue has two.
        catalogue.mime_headers = [("Plural-Forms", "nplurals=2; plural=(n > 1);")]
    return catalogue


def _forms(text: str | tuple[str, ...] | list[str] | None) -> list[str]:
    return list(text) if isinstance(text, tuple | list) else [text or ""]


def _placeholders(text: str) -> set[str]:
    found = set(_PERCENT.findall(text)) - {"%%"}
    try:
        return found | {f"{{{name}}}" for _, name, _, _ in string.Formatter().parse(text) if name}
    except ValueError:
        return found | {"unbalanced braces"}


def _marked(path: Path) -> Iterator[tuple[str | tuple[str, ...], str | None]]:
    source = path.read_text(encoding="utf-8")
    if path.suffix != ".py":
        from django.utils.translation.template import templatize

        # Python's tokenizer would trip over the template's indentation.
        source = "\n".join(line.strip() for line in templatize(source, str(path)).splitlines())
    for _, text, _, context in extract("python", io.BytesIO(source.encode()), KEYWORDS):
        yield text, context


def _replace(target: Path, content: bytes) -> None:
    """Write so that a process that is starting never reads half a file."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=target.parent, suffix=".tmp", delete=False) as file:
        file.write(content)
    os.chmod(file.name, 0o644)
    os.replace(file.name, target)


if __name__ == "__main__":
    compile_catalogues()
