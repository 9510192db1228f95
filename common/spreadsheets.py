"""CSV and XLSX files in which text stays text and figures stay exact."""

import csv
import datetime as dt
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any

import xlsxwriter
from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext

from common.refusals import Refused
from common.ui.formats import as_decimal, number

CSV = "text/csv; charset=utf-8"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

FORMATS = ("csv", "xlsx")

Row = Sequence[Any]

# A workbook is finished before its first byte is sent, and costs far more to write than CSV.
MAX_DOWNLOAD_ROWS = 20_000

# A spreadsheet holds a number as a double, which keeps this many digits.
_SHEET_DIGITS = 15
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_PLAIN_NEGATIVE = re.compile(r"-[0-9]+(\.[0-9]+)?")


def csv_bytes(header: Row, rows: Iterable[Row]) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles accents."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_csv_cell, header))
    writer.writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig", "replace")


def xlsx_bytes(sheets: Mapping[str, tuple[Row, Iterable[Row]]], *, large: bool = False) -> bytes:
    """A workbook from ``{name: (header, rows)}``. The same content gives the same bytes.

    A ``large`` one keeps its rows in temporary files, and so cannot fit its columns to them.
    """
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory" if large else "in_memory": True}) as book:
        book.set_properties({"created": dt.datetime(2000, 1, 1, tzinfo=dt.UTC)})
        style = cache(lambda pattern: book.add_format({"num_format": pattern}))
        heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#EEF1F5"})
        for name, (header, rows) in sheets.items():
            sheet = book.add_worksheet(_sheet_name(str(name), taken=book.sheetnames))
            sheet.freeze_panes(1, 0)
            for column, label in enumerate(header):
                sheet.write_string(0, column, _text(label), heading)
            for line, row in enumerate(rows, start=1):
                for column, value in enumerate(row):
                    if _write_cell(sheet, line, column, value, style):
                        text = gettext("Row %(row)s does not fit in a worksheet. Use CSV instead.")
                        raise Refused(text % {"row": line + 1}, code="too_large")
            if large:
                sheet.set_column(0, len(header) - 1, 16)
            else:
                sheet.autofit()
    return file.getvalue()


def check_workbook_size(rows: int) -> None:
    """Refuse a workbook that is too long to write while its reader waits."""
    if rows > MAX_DOWNLOAD_ROWS:
        text = gettext("A workbook holds at most %(limit)s rows. Download CSV instead.")
        raise Refused(text % {"limit": number(MAX_DOWNLOAD_ROWS)}, code="too_large")


def download(content: bytes, filename: str, content_type: str) -> HttpResponse:
    """A response that the browser saves, whatever the file's name holds."""
    name = re.sub(r"[^\w.\- ]+", "_", filename)[-150:].strip(". ") or "download"
    disposition = content_disposition_header(as_attachment=True, filename=name)
    return HttpResponse(content, content_type, headers={"Content-Disposition": disposition})


def table_download(
    name: str, kind: str, title: str, header: Row, rows: Iterable[Row]
) -> HttpResponse:
    """One table to save, as the ``kind`` of FORMATS. ``title`` names a workbook's sheet."""
    if kind == "csv":
        return download(csv_bytes(header, rows), f"{name}.csv", CSV)
    return download(xlsx_bytes({title: (header, rows)}), f"{name}.xlsx", XLSX)


def _text(value: Any) -> str:
    if isinstance(value, Fraction):
        # A spreadsheet would read 9/2 as a date.
        figure, ellipsis = as_decimal(value)
        return f"{figure:f}{ellipsis}"
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, dt.date):
        return value.isoformat()
    return "" if value is None else str(value).encode(errors="replace").decode()


def _csv_cell(value: Any) -> str:
    text = _text(value)
    return f"'{text}" if _FORMULA.match(text) and not _PLAIN_NEGATIVE.fullmatch(text) else text


def _write_cell(sheet: Any, line: int, column: int, value: Any, style: Any) -> int:
    """Write one cell, and return XlsxWriter's status, which is 0 if it fitted."""
    if value is None:
        return 0
    text = _text(value)
    is_figure = type(value) in (int, Decimal, Fraction) and not text.endswith("…")
    if is_figure and len(text.replace(".", "").lstrip("-0")) <= _SHEET_DIGITS:
        places = len(text.partition(".")[2])
        return sheet.write_number(
            line, column, Decimal(text), style(f"0.{'0' * places}".rstrip("."))
        )
    if type(value) is dt.date and value.year >= 1900:
        return sheet.write_datetime(line, column, value, style("yyyy-mm-dd"))
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own rich-text markup, and write it unescaped.
        return sheet.write_rich_string(line, column, text[0], text[1], text[2:], style("@"))
    return sheet.write_string(line, column, text, style("@")) if text else 0


def _sheet_name(name: str, *, taken: Iterable[str]) -> str:
    base = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", name)[:31].strip("' ") or "Sheet"
    used, candidate, count = {other.lower() for other in taken}, base, 1
    while candidate.lower() in used:
        count += 1
        candidate = f"{base[:26]} {count}"
    return candidate
