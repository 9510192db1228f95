"""XLS workbooks, through xlrd, which unlike calamine gives error cells and number formats."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xlrd
from django.utils.translation import gettext as _

from adjustments.formats.tables import archives, limits, number_formats
from adjustments.formats.tables.cells import BATCH_ROWS, Cell, Row
from adjustments.formats.tables.workbook import uncalculated
from common.refusals import Refused

SIGNATURE = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class OldSheet:
    sheet: Any
    name: str
    hidden: bool
    # The number format of each cell style.
    codes: dict[int, str]
    separator: str = ""

    def batches(self) -> Iterator[tuple[Sequence[int], list[Row], float]]:
        count = self.sheet.nrows
        for first in range(0, count, BATCH_ROWS):
            places = range(first, min(first + BATCH_ROWS, count))
            rows = [[self._cell(cell) for cell in self.sheet.row(place)] for place in places]
            yield range(places.start + 1, places.stop + 1), rows, places.stop / count

    def _cell(self, cell: Any) -> Cell:
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            from_1904 = self.sheet.book.datemode
            epoch = number_formats.EPOCH_1904 if from_1904 else number_formats.EPOCH_1900
            code = self.codes.get(cell.xf_index, "")
            return number_formats.number_cell(repr(cell.value), code, epoch)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return "TRUE" if cell.value else "FALSE"
        # A library that wrote the file, and named no user, leaves each formula an empty text.
        is_unsaved = self.sheet.book.user_name in ("", "None")
        if is_unsaved and cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
            return uncalculated()
        return str(cell.value)


def sheets(path: Path) -> list[OldSheet]:
    archives.check_unpacked(path.stat().st_size, limits.HELD_BYTES)
    try:
        book = xlrd.open_workbook(
            file_contents=path.read_bytes(),
            formatting_info=True,
            ragged_rows=True,
            logfile=io.StringIO(),
        )
    # xlrd meets damage with whatever exception the bytes happen to cause.
    except Exception as error:
        raise Refused(
            _("The file is damaged, or has a password. Save it again as XLSX or CSV."),
            code="unreadable",
        ) from error
    formats = {key: each.format_str or "" for key, each in book.format_map.items()}
    formats |= {int(key): code for key, code in number_formats.BUILT_IN.items()}
    # Excel shows these in the reader's own currency, whatever sign xlrd writes for them.
    formats |= dict.fromkeys([*range(5, 9), *range(41, 45)], "")
    codes = {n: formats.get(style.format_key, "") for n, style in enumerate(book.xf_list)}
    return [OldSheet(sheet, sheet.name, bool(sheet.visibility), codes) for sheet in book.sheets()]
