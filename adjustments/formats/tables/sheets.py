"""A file's sheets. The content decides the format, since files are often misnamed."""

from collections.abc import Sequence
from pathlib import Path

from django.utils.translation import gettext as _

from adjustments.formats.tables import archives, delimited, old_workbook, open_document, workbook
from adjustments.formats.tables.cells import Sheet
from adjustments.formats.tables.options import Options
from adjustments.formats.tables.problems import Question, quoted
from common.refusals import Refused

_NO_TABLE = (b"%PDF", archives.GZIP, b"\x89PNG", b"\xff\xd8\xff", b"<?xml", b"<html", b"<FIXML")
_OTHER_ARCHIVES = (b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!\x1a", b"\x28\xb5\x2f\xfd", b"PK\5\6")


def of(path: Path, options: Options) -> Sequence[Sheet]:
    """Those that may hold the table. A text file has one for each separator."""
    with path.open("rb") as file:
        start = file.read(263)
    if start.startswith(_NO_TABLE + _OTHER_ARCHIVES) or start[257:] in (b"ustar\0", b"ustar "):
        raise _no_table()
    sheets: Sequence[workbook.Worksheet | open_document.OpenSheet | old_workbook.OldSheet]
    if start.startswith(old_workbook.SIGNATURE):
        sheets = old_workbook.sheets(path)
    elif start.startswith(archives.ZIP):
        with archives.package(path) as archive:
            if not archives.is_workbook(archive):
                raise _no_table()
            is_open_document = archive.has(open_document.CONTENT)
        sheets = open_document.sheets(path) if is_open_document else workbook.sheets(path)
    else:
        return delimited.readings(path, options)
    if not options.sheet:
        return [sheet for sheet in sheets if not sheet.hidden]
    if named := [sheet for sheet in sheets if sheet.name.casefold() == options.sheet.casefold()]:
        return named
    raise Question(
        _("The workbook has no sheet named “%(name)s”. Which one is meant?")
        % {"name": quoted(options.sheet)},
        option="sheet",
        choices=[(sheet.name, sheet.name) for sheet in sheets],
    )


def _no_table() -> Refused:
    return Refused(
        _(
            "The file is neither CSV nor XLSX, ODS or XLS, plain or in one ZIP or gzip. Positions "
            "may also come as FIXML."
        ),
        code="unreadable",
    )
