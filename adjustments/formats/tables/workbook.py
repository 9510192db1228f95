"""XLSX workbooks, streamed.

The parts are read here because calamine holds a whole sheet in memory and does not give number
formats, without which account 007 comes out as 7.
"""

import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import IO, Any

from django.utils.translation import gettext as _
from lxml import etree

from adjustments.formats.tables import archives, limits, number_formats
from adjustments.formats.tables.cells import BATCH_ROWS, Broken, Cell, Row


def elements(part: IO[bytes], *names: str) -> Iterator[Any]:
    """Each element with one of the names, dropped from memory once it has been looked at."""
    tags = [f"{{*}}{name}" for name in names]
    for _event, element in etree.iterparse(part, tag=tags, resolve_entities=False, no_network=True):
        yield element
        element.clear()
        while element.getprevious() is not None:
            del element.getparent()[0]


def _text(element: Any) -> str:
    """A string's runs joined, without its phonetic guide."""
    runs = (t.text or "" for t in element.iter("{*}t") if not t.getparent().tag.endswith("rPh"))
    return re.sub("_x(00[0-9A-F]{2})_", lambda escape: chr(int(escape[1], 16)), "".join(runs))


def uncalculated() -> Broken:
    return Broken(_("A formula has no saved value. Open the workbook and save it."))


def _held(archive: zipfile.ZipFile, part: str | None, *names: str) -> Iterator[Any]:
    """The elements of a part whose content stays in memory."""
    if part:
        archives.check_unpacked(archive.getinfo(part).file_size, limits.HELD_BYTES)
        with archive.open(part) as file:
            yield from elements(file, *names)


def _links(archive: zipfile.ZipFile, part: str) -> dict[str, str]:
    """The parts that a part points to, both by the id of the link and by its type."""
    folder, name = posixpath.split(part)
    links = {}
    for link in _held(archive, posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship"):
        target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
        links[link.attrib["Id"]] = links[posixpath.basename(link.attrib["Type"])] = target
    return links


def _format_codes(archive: zipfile.ZipFile, part: str | None) -> dict[str, str]:
    """The number format of each cell style."""
    codes, styles = dict(number_formats.BUILT_IN), []
    for element in _held(archive, part, "numFmts", "cellXfs"):
        if element.tag.endswith("numFmts"):
            codes |= {child.get("numFmtId"): child.get("formatCode", "") for child in element}
        else:
            styles = [child.get("numFmtId") for child in element]
    return {str(index): codes.get(number, "") for index, number in enumerate(styles)}


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


@dataclass(frozen=True)
class Worksheet:
    path: Path
    part: str
    name: str
    hidden: bool
    strings: list[str]
    number: Callable[[str, str], Cell]
    # The program that wrote it calculated nothing, and left 0 or nothing for each formula's value.
    has_dummies: bool
    separator: str = ""

    def batches(self) -> Iterator[tuple[Sequence[int], list[Row], float]]:
        with archives.package(self.path) as archive, archive.open(self.part) as file:
            size = archive.getinfo(self.part).file_size
            numbers: list[int] = []
            rows: list[Row] = []
            number = 0
            for element in elements(file, "row"):
                number = int(element.get("r") or number + 1)
                if not 0 < number <= limits.ROWS:
                    raise ValueError(number)
                numbers.append(number)
                rows.append(self._row(element))
                if len(rows) == BATCH_ROWS:
                    yield numbers, rows, file.tell() / size
                    numbers, rows = [], []
            if rows:
                yield numbers, rows, 1.0

    def _row(self, element: Any) -> Row:
        row: Row = []
        for cell in element:
            place = cell.get("r")
            column = _column(place.rstrip("0123456789")) if place else len(row)
            if column >= limits.COLUMNS:
                break
            row += [""] * (column + 1 - len(row))
            row[column] = self._cell(cell)
        return row

    def _cell(self, cell: Any) -> Cell:
        kind, stored, formula = cell.get("t", "n"), None, False
        if kind == "inlineStr":
            return _text(cell)
        for child in cell:
            if child.tag.endswith("}v"):
                stored = child.text
            formula = formula or child.tag.endswith("}f")
        if formula and self.has_dummies and stored in (None, "0"):
            return uncalculated()
        if stored is None:
            return uncalculated() if formula and kind != "str" else ""
        if kind == "n":
            return self.number(stored, cell.get("s", "0"))
        if kind == "b":
            return "TRUE" if stored == "1" else "FALSE"
        return self.strings[int(stored)] if kind == "s" else stored


def sheets(path: Path) -> list[Worksheet]:
    with archives.package(path) as archive:
        book = _links(archive, "")["officeDocument"]
        links = _links(archive, book)
        strings = [_text(item) for item in _held(archive, links.get("sharedStrings"), "si")]
        codes = _format_codes(archive, links.get("styles"))
        from_1904 = any(
            settings.get("date1904") in {"1", "true"}
            for settings in _held(archive, book, "workbookPr")
        )
        has_dummies = any(
            settings.get("fullCalcOnLoad") in {"1", "true"}
            for settings in _held(archive, book, "calcPr")
        )
        epoch = number_formats.EPOCH_1904 if from_1904 else number_formats.EPOCH_1900

        @lru_cache(maxsize=50_000)
        def number(stored: str, style: str) -> Cell:
            return number_formats.number_cell(stored, codes.get(style, ""), epoch)

        found = []
        for sheet in _held(archive, book, "sheet"):
            link = {etree.QName(key).localname: value for key, value in sheet.items()}["id"]
            hidden = sheet.get("state", "visible") != "visible"
            name = sheet.get("name")
            found.append(Worksheet(path, links[link], name, hidden, strings, number, has_dummies))
        return found
