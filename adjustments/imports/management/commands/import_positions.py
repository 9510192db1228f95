from collections.abc import Iterator
from pathlib import Path

from adjustments.formats.tables import clean_rows
from adjustments.formats.tables.options import Options
from adjustments.formats.tables.positions import PositionReader
from adjustments.formats.tables.reader import Reader
from adjustments.imports.command import FileCommand
from adjustments.imports.models import Kind


class Command(FileCommand):
    help = "Replace the positions of each class that a file names, all or nothing."
    kind = Kind.POSITIONS
    venue_help = "the file covers this whole venue: classes that it leaves out are flat"

    def understand(self, path: Path, options: Options) -> tuple[Reader, Iterator[list[str]]]:
        reader = PositionReader(path, options)
        return reader, clean_rows.positions(reader)
