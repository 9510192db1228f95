"""Cells, and the sheets that hold them, whatever the format of the file."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Protocol

from django.utils.translation import gettext as _

from adjustments.formats.tables.problems import BadValue, quoted

BATCH_ROWS = 500


@dataclass(frozen=True, slots=True)
class Number:
    """A workbook's number. Unlike text, it can be read in one way only."""

    value: Decimal
    shown: str  # with the leading zeros that its format adds
    day: date | None  # what it means as a date, by the workbook's calendar
    unit: str = ""  # the currency that its format shows

    def __str__(self) -> str:
        return self.shown


@dataclass(frozen=True, slots=True)
class Broken:
    """A cell whose content is lost, and why."""

    cause: str

    def __str__(self) -> str:
        return "?"


@dataclass(frozen=True, slots=True)
class Month:
    """An expiry with no day, which the book's series must supply."""

    year: int
    month: int

    def __str__(self) -> str:
        return f"{self.year}-{self.month:02}"


@dataclass(frozen=True, slots=True)
class Yearless:
    """A date shown with no year. Typing Mar-27 can store 27 March of the year of typing."""

    day: date

    def __str__(self) -> str:
        return self.day.isoformat()


Cell = str | Number | date | Month | Yearless | Broken
Row = list[Cell]


class Sheet(Protocol):
    @property
    def name(self) -> str:
        """Empty in a text file."""

    @property
    def separator(self) -> str:
        """Empty in a workbook."""

    def batches(self) -> Iterator[tuple[Sequence[int], list[Row], float]]:
        """Row numbers, their rows, and the share of the sheet read so far. Can be run again."""


_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u202a\u202c\xad"))
# ="007" and '007 keep a spreadsheet from dropping zeros; '=x keeps it from running a formula.
_KEPT_AS_TEXT = re.compile(r'="(.*)"|\'([0-9=+@＝＋－＠-].*)')


def text_of(cell: Cell) -> str:
    """The cell's text, without the padding and guards that spreadsheets put around it."""
    if isinstance(cell, Broken):
        raise BadValue(cell.cause)
    text = unicodedata.normalize("NFC", str(cell)).translate(_INVISIBLE).strip()
    if match := _KEPT_AS_TEXT.fullmatch(text):
        text = match[match.lastindex or 0].strip()
    if text.startswith("#") and re.fullmatch(r"#+|#N/A|#[A-Z/0]+[!?]", text):
        raise BadValue(_("“%(value)s” is a spreadsheet error.") % {"value": quoted(text)})
    return text


def folded(text: str) -> str:
    """Lower case without accents, for comparing words."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(c for c in letters if not unicodedata.combining(c))


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.translate(_INVISIBLE).strip(" \t\r\n\xa0\u202f\x1a")


def says_nothing(text: str) -> bool:
    """Whether the text is what people put in a cell that does not apply."""
    return text.casefold() in {"", "-", "--", "–", "—", "n/a", "s/o", "s.o.", "null"}
