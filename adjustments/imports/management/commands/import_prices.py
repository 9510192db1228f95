from collections.abc import Iterator
from pathlib import Path

from adjustments.formats.tables import clean_rows
from adjustments.formats.tables.options import Options
from adjustments.formats.tables.prices import PriceReader
from adjustments.formats.tables.reader import Reader
from adjustments.imports.command import FileCommand
from adjustments.imports.models import Kind


class Command(FileCommand):
    help = "Load settlement prices, all or nothing."
    kind = Kind.PRICES

    def understand(self, path: Path, options: Options) -> tuple[Reader, Iterator[list[str]]]:
        reader = PriceReader(path, options)
        return reader, clean_rows.prices(reader)
