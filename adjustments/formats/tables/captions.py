"""What a table's titles, footnotes and sheet name say of its figures."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from adjustments.formats.tables import units
from adjustments.formats.tables.problems import quoted
from common.refusals import Refused

_STRIKES = r"(?:strike|exercise)s?(?: prices?)?|prix (?:de levee|d.exercice)"
_PRICES = r"\b(?:prices?|premiums?|premia|prix|primes?|cours)\b"
_CONTRACTS = r"\b(?:quantit\w+|positions?|open interest)\b"
_OF_MONEY = re.compile(
    rf"{_STRIKES}|{_PRICES}|\b(?:amounts?|values?|montants?|cash|quoted|settlements?)\b"
)
_CLAUSES = re.compile(r";|\. |,? (?:and|et|but|mais) |, (?=\w+ (?:prices? )?(?:in|en|are) )")
_INTRODUCED = re.compile(
    rf"(?:\b(?:in|en|currency|ccy|devise|monnaie|units?|unite)\b\W*?|{_PRICES}: *)({units.NAMED})"
)
_BRACKETED = re.compile(rf"\(({units.NAMED})")
_MULTIPLE = (
    r"(?:\b(?:in|en) [£$€]?|\()(?:thousands|millions|hundreds|milliers|'?000s?|ticks|32nds)\b"
    r"|(?:\bx|×|multiplied by|\b(?:scale|divisor)(?: factor)? ?[:=]?) ?10+\b"
)
_IN_SHARES = r"\b(?:in shares|en actions)\W*$"
IMPLIED = re.compile(r"implied dec|decimales? implicite|\bv9")


@dataclass
class Captions:
    """``general`` is the unit of every amount, but for strikes if ``of_strikes`` gives theirs."""

    general: set[str] = field(default_factory=set)
    of_strikes: set[str] = field(default_factory=set)
    # By "strike", "price", "count" or "" for all: the words that count it in something else.
    multiples: dict[str, str] = field(default_factory=dict)
    implies_decimals: bool = False

    def read(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.implies_decimals |= bool(IMPLIED.search(plain := units.plain(line)))
            subjects: set[str] = set()
            for clause in _CLAUSES.split(plain):
                # In "strikes and prices in pence", the first clause waits for the second.
                subjects |= _subjects(clause)
                if unit := _unit(clause):
                    (self.of_strikes if subjects == {"strike"} else self.general).add(unit)
                if re.search(_MULTIPLE, clause) or (unit and units.PER_CONTRACT.search(clause)):
                    is_of_all = re.match(r"\W*(?:all )?(?:figures (?:are )?)?(?:in|en)\b", clause)
                    self.multiples |= dict.fromkeys(subjects or ([""] if is_of_all else []), line)
                elif "count" in subjects and re.search(_IN_SHARES, clause):
                    self.multiples["count"] = line
                elif not unit:
                    continue
                subjects = set()

    def unit_of(self, name: str) -> str:
        found = self.of_strikes if name == "strike" and self.of_strikes else self.general
        return units.one_of(found)

    def check_unscaled(self, subject: str) -> None:
        if line := self.multiples.get(subject) or self.multiples.get(""):
            raise needs_a_scale(line)


def needs_a_scale(words: str) -> Refused:
    return Refused(
        _(
            "“%(heading)s” is counted in a unit that cannot be taken as it stands. A saved "
            "layout can give the column a scale."
        )
        % {"heading": quoted(words)},
        code="unknown_unit",
    )


def _subjects(clause: str) -> set[str]:
    rest, strikes = re.subn(_STRIKES, "", clause)
    found = {
        "strike": strikes,
        "price": re.search(_PRICES, rest),
        "count": re.search(_CONTRACTS, rest),
    }
    return {subject for subject, is_named in found.items() if is_named}


def _unit(clause: str) -> str:
    names = re.findall(units.NAMED, clause)
    only, introduced = units.one_of(units.all_of(names)), _INTRODUCED.search(clause)
    if introduced and not only:
        # "In £, converted from USD" has one unit, and "in CAD or USD" has none.
        return "" if re.search(r"\b(?:or|ou)\b", clause) else units.named_in(introduced[1])
    is_alone = re.fullmatch(rf"\W*?(?:{units.NAMED})\W*", clause)
    is_plain = (is_alone or _OF_MONEY.search(clause)) and all(map(units.is_unmistakable, names))
    return only if introduced or is_plain or _BRACKETED.search(clause) else ""
