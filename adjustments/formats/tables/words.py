"""Cells that hold codes and words: members, accounts, symbols, calls and puts."""

import re
import unicodedata
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from adjustments.formats.tables.cells import Cell, Number, Yearless, folded, says_nothing, text_of
from adjustments.formats.tables.problems import BadValue, quoted

LONGEST_TEXT = 200

_RIGHTS = {
    **dict.fromkeys(["c", "call", "calls", "a", "achat", "achats"], "C"),
    **dict.fromkeys(["p", "put", "puts", "v", "vente", "ventes"], "P"),
    **dict.fromkeys(["f", "fut", "future", "futures", "terme", "a terme", "contrat a terme"], ""),
}
_OSI = re.compile(r"(?:O:)?([A-Z0-9][A-Z0-9.]{0,5}) *([0-9]{6}) ?([CP]) ?([0-9]{8})")


def text(cell: Cell) -> str:
    found = text_of(cell)
    if any(c == "\ufffd" or unicodedata.category(c) in {"Cc", "Cs", "Zl", "Zp"} for c in found):
        cause = _("“%(value)s” holds a control character, a line break or a damaged letter.")
    elif len(found) > LONGEST_TEXT:
        cause = _("“%(value)s” is too long.")
    else:
        return re.sub("[\xa0\u202f]", " ", found)
    raise BadValue(cause % {"value": quoted(found)})


def code(cell: Cell) -> str:
    """An identifier, kept letter for letter, leading zeros included."""
    found = text(cell)
    if isinstance(cell, date | Yearless):
        cause = _("The spreadsheet turned this into a date (%(value)s). Format the column as text.")
    elif re.fullmatch(r"[0-9](?:[.,][0-9]+)?E\+[0-9]+", found) or (
        isinstance(cell, Number) and cell.value >= 10**15
    ):
        cause = _("The spreadsheet rounded this to %(value)s. Format the column as text.")
    else:
        return found
    raise BadValue(cause % {"value": quoted(found)})


def symbol(cell: Cell) -> str:
    found = code(cell).upper()
    return "" if found in {"-", "–", "—"} else found


def right(cell: Cell) -> str:
    """C, P, or nothing for a future."""
    found = text_of(cell)
    word = re.sub(r"^(?:options? )?d['’ ] ?|^(?:options? )?de | options?$", "", folded(found))
    if word in _RIGHTS or says_nothing(found):
        return _RIGHTS.get(word, "")
    raise BadValue(
        _("“%(value)s” is neither a call (C, Call, Achat) nor a put (P, Put, Vente).")
        % {"value": quoted(found)}
    )


def version(cell: Cell) -> int | None:
    found = text_of(cell)
    if match := re.fullmatch(r"[vV]?([0-9]{1,4})(?:[.,]0{1,2})?", found):
        return int(match[1])
    if says_nothing(found):
        return None
    raise BadValue(_("“%(value)s” is not a version, such as 0 or 1.") % {"value": quoted(found)})


def flag(cell: Cell) -> bool | None:
    found = text_of(cell)
    if folded(found) in {"yes", "y", "true", "1", "x", "oui", "o", "vrai"}:
        return True
    if folded(found) in {"no", "n", "false", "0", "non", "faux"}:
        return False
    if says_nothing(found):
        return None
    raise BadValue(_("“%(value)s” is neither yes nor no.") % {"value": quoted(found)})


def osi(found: str) -> tuple[str, date, Decimal, str] | None:
    """The class, expiry, strike and right in an OSI symbol, or None if it is not one.

    The last fifteen characters have fixed places, so a root may start or end with a digit.
    """
    if not (match := _OSI.fullmatch(found)):
        return None
    root, day, call_or_put, strike = match.groups()
    try:
        expiry = date(2000 + int(day[:2]), int(day[2:4]), int(day[4:]))
    except ValueError:
        raise BadValue(
            _("The symbol “%(value)s” has no real date in it.") % {"value": quoted(found)}
        ) from None
    return root, expiry, Decimal(strike).scaleb(-3), call_or_put
