"""Rows that are not data: totals, repeated headers, notes and rules.

Only a row that failed to be read as data comes here, so a member called Total is safe. The tests
are narrow, because a damaged position that passed for a note would leave the book.
"""

import re
from enum import Enum, auto

from adjustments.tabular.cells import Broken, Row, folded, is_blank
from adjustments.tabular.delimited import SEPARATORS
from adjustments.tabular.layout import Layout
from adjustments.tabular.table import Table

_TOTAL = r"(?:(?:grand|sub|sous)[ -]?)?(?:totals?|totaux|totale|sum|somme)(?: general| global)?"
_NOTE = re.compile(
    r"[#*(]|[a-z .]+:|(?:sources?|notes?|nb|generated|genere|printed|imprime|export\w*|produit"
    r"|prepared|prepare|page|end|fin|eof|confidenti[ae]l|rows|records|lignes|count)\b"
)


class Furniture(Enum):
    BLANK = auto()
    HEADER = auto()
    TOTAL = auto()
    NOTE = auto()
    # Quantities with nothing to say whose they are: a total if they add up, otherwise a fault.
    BARE_FIGURES = auto()


def classify(row: Row, table: Table, layout: Layout, *, is_first: bool) -> Furniture | None:
    if any(isinstance(cell, Broken) for cell in row[:1]):
        return None
    filled = {i: folded(str(cell)).strip() for i, cell in enumerate(row) if not is_blank(cell)}
    if all(re.fullmatch(r"[-=_*+~`:. ]+|```\w+", text) for text in filled.values()):
        return Furniture.BLANK
    if not any(c.isdigit() for c in "".join(filled.values())):
        if layout.places(row) == table.places:
            return Furniture.HEADER
        if is_first and _gives_units(filled, table):
            return Furniture.NOTE
    columns = {table.places[c.name][0]: c for c in layout.columns if c.name in table.places}
    figures = {i for i in filled if i in columns and columns[i].read in {"count", "amount"}}
    words = {i: text for i, text in filled.items() if i not in figures or _is_total(text)}
    labels = [i for i, text in words.items() if _is_total(text)]
    others = [i for i in words if i in columns and i not in labels[:1]]
    if labels and not any(columns[i].marks_data for i in others):
        # A subtotal may name its member and account, but then the label comes after them.
        is_plain = re.fullmatch(rf"\W*{_TOTAL}\W*", words[labels[0]])
        if len(others) < 2 or (is_plain and labels[0] > max(others)):
            return Furniture.TOTAL
    if not any(i in columns for i in filled):
        return Furniture.NOTE
    if not words:
        return Furniture.BARE_FIGURES
    return Furniture.NOTE if _is_note(list(filled.values()), figures) else None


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
