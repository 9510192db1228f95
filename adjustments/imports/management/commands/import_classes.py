from collections.abc import Iterator
from pathlib import Path

from adjustments.imports.command import FileCommand
from adjustments.imports.models import Kind
from adjustments.tabular import understood
from adjustments.tabular.classes import ClassReader
from adjustments.tabular.options import Options
from adjustments.tabular.reader import Reader


class Command(FileCommand):
    help = "List the securities and classes in a file, all or nothing."
    kind = Kind.CLASSES
    venue_help = "the venue of the rows that name none"

    def understand(self, path: Path, options: Options) -> tuple[Reader, Iterator[list[str]]]:
        reader = ClassReader(path, options)
        return reader, understood.classes(reader)
