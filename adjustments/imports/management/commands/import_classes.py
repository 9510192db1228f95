from collections.abc import Iterator
from pathlib import Path

from adjustments.formats.tables import clean_rows
from adjustments.formats.tables.classes import ClassReader
from adjustments.formats.tables.options import Options
from adjustments.formats.tables.reader import Reader
from adjustments.imports.command import FileCommand
from adjustments.imports.models import Kind


class Command(FileCommand):
    help = "List the securities and classes in a file, all or nothing."
    kind = Kind.CLASSES
    venue_help = "the venue of the rows that name none"

    def understand(self, path: Path, options: Options) -> tuple[Reader, Iterator[list[str]]]:
        reader = ClassReader(path, options)
        return reader, clean_rows.classes(reader)
