"""Rows that are not data: totals, repeated headers, notes and rules.

Only a row that failed to be read as data comes here, so a member called Total is safe. The tests
are narrow, because a damaged position that passed for a note would leave the book.
"""

import re
from enum import Enum, auto

from adjustments.formats.tables.cells import Broken, Row, folded, is_blank, says_nothing
from adjustments.formats.tables.delimited import SEPARATORS
from adjustments.formats.tables.layout import FIGURES, Column, Layout, key_of
from adjustments.formats.tables.table import Table, trimmed

_TOTAL = r"(?:(?:grand|sub|sous)[ -]?)?(?:totals?|totaux|totale|sum|somme)(?: general| global)?"
_FILLER = re.compile(rf"{_TOTAL}|all|tous|toutes|=.+")
_SUM = re.compile(r"[0-9][0-9 ,.']*")
_NOTE = re.compile(
    r"[#*(]|[a-z .]+:|(?:sources?|notes?|nb|generated|genere|printed|imprime|export\w*|produit"
    r"|prepared|prepare|page|end|fin|eof|confidenti[ae]l|rows|records|lignes|count|nombre)\b"
)


class Furniture(Enum):
    BLANK = auto()
    HEADER = auto()
    TOTAL = auto()
    NOTE = auto()
    # Quantities with nothing to say whose they are: a total if they add up, otherwise a fault.
    BARE_FIGURES = auto()


def classify(row: Row, table: Table, layout: Layout, *, is_first: bool) -> Furniture | None:
    if len(row) == 1 and isinstance(row[0], Broken):
        return None
    filled = {i: folded(str(cell)).strip() for i, cell in enumerate(row) if not is_blank(cell)}
    if all(re.fullmatch(r"[-=_*+~`:. ]+|```\w+", text) for text in filled.values()):
        return Furniture.BLANK
    if list(map(key_of, trimmed(row))) == list(map(key_of, table.header)):
        return Furniture.HEADER
    if not any(c.isdigit() for c in "".join(filled.values())):
        if (found := _recognised(row, layout)) and found == _recognised(table.header, layout):
            return Furniture.HEADER
        if is_first and _gives_units(filled, table):
            return Furniture.NOTE
    columns = {i: c for c in layout.columns for i in table.places.get(c.name, [])}
    figures = {i for i in filled if i in columns and columns[i].read in FIGURES}
    words = {i: text for i, text in filled.items() if i not in figures or _is_total(text)}
    if _is_totals_row(words, figures, columns):
        return Furniture.TOTAL
    if not any(i in columns for i in filled):
        return Furniture.NOTE
    if not words:
        # A sheet's formulas, filled down past the last position, leave rows of zeros.
        only_zeros = all(re.fullmatch("0+(?:[.,]0+)?", text) for text in filled.values())
        return Furniture.BLANK if only_zeros else Furniture.BARE_FIGURES
    return Furniture.NOTE if _is_note(list(filled.values()), figures) else None


def _recognised(row: Row, layout: Layout) -> dict[int, str]:
    return {each.place: name for name, found in layout.candidates(row).items() for each in found}


def _is_totals_row(words: dict[int, str], figures: set[int], columns: dict[int, Column]) -> bool:
    label = next((i for i, text in words.items() if _is_total(text)), None)
    if label is None:
        return False
    others = [
        i
        for i, text in words.items()
        if i in columns and i != label and not (says_nothing(text) or _FILLER.fullmatch(text))
    ]
    is_plain = bool(re.fullmatch(rf"\W*{_TOTAL}\W*", words[label]))
    if (
        is_plain
        and not figures
        and len(others) < 3
        and all(_SUM.fullmatch(words[i]) for i in others)
    ):
        return True  # the sums follow the label, and not under their headings
    if any(columns[i].marks_data for i in others):
        return False
    # A subtotal may name its member and account, but then the label comes after them.
    return len(others) < 2 or (is_plain and label > max(others))


def _is_total(text: str) -> bool:
    return bool(re.search(rf"^\W*{_TOTAL}\b|\b{_TOTAL}\W*$", text))


def _gives_units(filled: dict[int, str], table: Table) -> bool:
    in_brackets = all(re.fullmatch(r"\(.*\)|\[.*\]", text) for text in filled.values())
    return in_brackets or min(min(table.places.values())) not in filled


def _is_note(texts: list[str], figures: set[int]) -> bool:
    first = texts[0]
    if any(first.count(separator) >= 3 for separator in SEPARATORS) and not _NOTE.match(first):
        return False  # a whole row in one cell
    if len(texts) == 1:
        return bool(_NOTE.match(first)) or " " in first
    return len(texts) <= 3 and not figures and bool(_NOTE.match(first))
