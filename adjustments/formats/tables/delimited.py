"""Text files with a separator between cells."""

import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from adjustments.formats.tables import encoding
from adjustments.formats.tables.cells import BATCH_ROWS, Broken, Row
from adjustments.formats.tables.options import Options

SEPARATORS = ",;\t|"


@dataclass(frozen=True)
class Delimited:
    path: Path
    codec: str
    errors: str
    separator: str
    name: str = ""

    def batches(self) -> Iterator[tuple[Sequence[int], list[Row], float]]:
        size, first = self.path.stat().st_size, 1
        with (
            self.path.open("rb") as raw,
            io.TextIOWrapper(raw, self.codec, self.errors, newline="") as text,
        ):
            # Strict, because a quote left open would otherwise swallow the rows below it.
            reader = csv.reader(text, delimiter=self.separator, skipinitialspace=True, strict=True)
            while rows := _take(reader):
                yield range(first, first + len(rows)), rows, raw.tell() / size
                first += len(rows)


def _take(reader: Iterator[Any]) -> list[Row]:
    rows: list[Row] = []
    while True:
        try:
            rows.extend(islice(reader, BATCH_ROWS - len(rows)))
        except csv.Error:
            rows.append([Broken(_("A quotation mark is left open, or text follows its close."))])
        else:
            return rows


def readings(path: Path, options: Options) -> list[Delimited]:
    """The file as each separator would split it. The one that yields a header is right."""
    codec, errors = encoding.detect(path, options.encoding)
    return [Delimited(path, codec, errors, separator) for separator in SEPARATORS]
