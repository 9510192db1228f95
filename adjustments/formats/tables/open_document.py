"""ODS workbooks, streamed.

They are read here because calamine gives an error such as #REF! as an empty cell, which would close
a position, and gives neither the zeros of account 007 nor the currency that a price is shown in.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _
from lxml import etree

from adjustments.formats.tables import archives, limits, number_formats, units
from adjustments.formats.tables.cells import BATCH_ROWS, Broken, Cell, Number, Row, Yearless
from adjustments.formats.tables.workbook import elements, uncalculated

_OFFICE, _TABLE, _STYLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "style", "text")
)
CONTENT = "content.xml"


@dataclass(frozen=True)
class OpenSheet:
    path: Path
    name: str
    hidden: bool
    separator: str = ""

    def batches(self) -> Iterator[tuple[Sequence[int], list[Row], float]]:
        with archives.package(self.path) as archive, archive.open(CONTENT) as file:
            size, number, cells = archive.getinfo(CONTENT).file_size, 0, 0
            numbers: list[int] = []
            rows: list[Row] = []
            for element in elements(file, "table-row"):
                if next(element.iterancestors(f"{_TABLE}table")).get(f"{_TABLE}name") != self.name:
                    continue
                times = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                row = _row(element)
                # A few bytes can ask for a row a billion times over.
                cells += len(row) * times
                archives.check_unpacked(cells * 8, limits.UNPACKED_BYTES)
                for repeat in range(times if row else 0):
                    numbers.append(number + repeat + 1)
                    rows.append(row)
                    if len(rows) == BATCH_ROWS:
                        yield numbers, rows, file.tell() / size
                        numbers, rows = [], []
                number += times
            if rows:
                yield numbers, rows, 1.0


def _row(element: Any) -> Row:
    row: Row = []
    place = 0
    for child in element.iterchildren(f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
        end = min(place + int(child.get(f"{_TABLE}number-columns-repeated", 1)), limits.COLUMNS)
        if (cell := _cell(child)) != "":
            row += [""] * (place - len(row)) + [cell] * (end - place)
        place = end
    return row


def _cell(cell: Any) -> Cell:
    kind = cell.get(f"{_OFFICE}value-type")
    shown = "\n".join(map(_paragraph, cell.iterchildren(f"{_TEXT}p")))
    if "error" in (value for name, value in cell.items() if name.endswith("}value-type")):
        return Broken(_("“%(value)s” is a spreadsheet error.") % {"value": shown[:20]})
    if cell.get(f"{_TABLE}formula") and not (kind or shown):
        return uncalculated()
    if kind == "date":
        day = date.fromisoformat(cell.attrib[f"{_OFFICE}date-value"][:10])
        if len(parts := re.findall(r"[0-9]+|[^\W\d]+", shown)) != 2:
            return day
        if day.day == 1:
            return number_formats.month_only(day)
        return Yearless(day) if f"{day.day:02}" in (part.zfill(2) for part in parts) else day
    if kind in ("float", "currency", "percentage"):
        stored = cell.attrib[f"{_OFFICE}value"]
        mask = "0" * len(shown) if shown.isdigit() else ""
        number = number_formats.number_cell(stored, mask, number_formats.EPOCH_1900)
        unit = units.named_in(shown) or cell.get(f"{_OFFICE}currency", "")
        unit = "%" if kind == "percentage" else unit
        return replace(number, unit=unit) if unit and isinstance(number, Number) else number
    if kind == "boolean":
        return "TRUE" if cell.get(f"{_OFFICE}boolean-value") == "true" else "FALSE"
    return shown or cell.get(f"{_OFFICE}string-value", "")


def _paragraph(element: Any) -> str:
    for space in element.iter(f"{_TEXT}s"):
        space.text = " " * min(int(space.get(f"{_TEXT}c", 1)), 100)
    return "".join(element.itertext())


def sheets(path: Path) -> list[OpenSheet]:
    found, hiding = [], set()
    with archives.package(path) as archive, archive.open(CONTENT) as file:
        for element in elements(file, "table", "table-row", "table-properties"):
            name = etree.QName(element).localname
            if name == "table-properties" and element.get(f"{_TABLE}display") == "false":
                hiding.add(element.getparent().get(f"{_STYLE}name"))
            elif name == "table":
                hidden = element.get(f"{_TABLE}style-name") in hiding
                found.append(OpenSheet(path, element.attrib[f"{_TABLE}name"], hidden))
    return found
