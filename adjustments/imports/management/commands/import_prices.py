from collections.abc import Iterator
from pathlib import Path

from adjustments.imports.command import FileCommand
from adjustments.imports.models import Kind
from adjustments.tabular import understood
from adjustments.tabular.options import Options
from adjustments.tabular.prices import PriceReader
from adjustments.tabular.reader import Reader


class Command(FileCommand):
    help = "Load settlement prices, all or nothing."
    kind = Kind.PRICES

    def understand(self, path: Path, options: Options) -> tuple[Reader, Iterator[list[str]]]:
        reader = PriceReader(path, options)
        return reader, understood.prices(reader)
