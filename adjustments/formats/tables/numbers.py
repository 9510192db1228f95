"""Numbers as people write them: 1,234.50, 1 234,50 $, 1.234,5 or 1.2345E+03."""

import re
import unicodedata
from decimal import Decimal

from django.utils.translation import gettext as _

from adjustments.engine import exact
from adjustments.formats.tables import units
from adjustments.formats.tables.problems import BadValue, quoted

_CURRENCY = rf"(?i:{units.NAMED})"
_DRESSED = re.compile(
    rf"(?P<before>[+-]?) ?{_CURRENCY}? ?(?P<sign>[+-]?)(?P<body>[0-9.,][0-9.,' ]*?)"
    rf"(?P<exponent>E[+-]?[0-9]+)? ?(?:{_CURRENCY}|P)?(?P<after>-?)"
)
_BODIES = {
    mark: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[{gap}' ])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*)"
        rf"(?:[{sign}](?P<part>[0-9]*))?"
    )
    for mark, sign, gap in [("point", ".", ","), ("comma", ",", ".")]
}
_PLAIN = str.maketrans({"−": "-", "’": "'"})


def readings(text: str) -> dict[str, Decimal]:
    """What the text is worth under each decimal mark that it can be read with."""
    # NFKC turns every kind of space into one, but would also turn 10² into 102.
    plain = "".join(
        c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text
    )
    plain = " ".join(plain.translate(_PLAIN).upper().split())
    if plain.startswith("(") and plain.endswith(")"):
        plain = "-" + plain[1:-1].strip()
    too_large = _("“%(value)s” has more digits, or a larger exponent, than any real figure.")
    if len(plain) > 2 * exact.MAX_DIGITS and plain[0].isdigit():
        raise BadValue(too_large % {"value": quoted(text)})
    found = {}
    dressed = _DRESSED.fullmatch(plain[: 3 * exact.MAX_DIGITS])
    if dressed and len(sign := dressed["before"] + dressed["sign"] + dressed["after"]) < 2:
        for mark, pattern in _BODIES.items():
            body = pattern.fullmatch(dressed["body"])
            if not body or not (body["whole"] or body["part"]):
                continue
            if dressed["exponent"] and body["gap"]:
                continue
            whole = re.sub("[^0-9]", "", body["whole"])
            try:
                value = exact.read(f"{sign}{whole}.{body['part'] or ''}{dressed['exponent'] or ''}")
            except exact.TooLarge:
                raise BadValue(too_large % {"value": quoted(text)}) from None
            found[mark] = exact.to_decimal(value)
    if not found:
        raise BadValue(_("“%(value)s” is not a number.") % {"value": quoted(text)})
    return found


def written(value: Decimal | None) -> str:
    """A price in the one spelling that we print: a decimal point and at least two places."""
    return "" if value is None else exact.write(exact.read(f"{value:f}"), 2)
