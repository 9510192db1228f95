from collections.abc import Iterator
from pathlib import Path

from adjustments.imports.command import FileCommand
from adjustments.imports.models import Kind
from adjustments.tabular import understood
from adjustments.tabular.options import Options
from adjustments.tabular.positions import PositionReader
from adjustments.tabular.reader import Reader


class Command(FileCommand):
    help = "Replace the positions of each class that a file names, all or nothing."
    kind = Kind.POSITIONS
    venue_help = "the file covers this whole venue: classes that it leaves out are flat"

    def understand(self, path: Path, options: Options) -> tuple[Reader, Iterator[list[str]]]:
        reader = PositionReader(path, options)
        return reader, understood.positions(reader)
