"""How a class's symbol is made up, and which symbols are free."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

from adjustments.engine.contracts import FUTURE, ClassTerms
from adjustments.engine.refusal import Refusal
from adjustments.engine.results import Request
from adjustments.engine.text import Text

_ROOT_LETTERS = 4
_FLEX = re.compile(r"([1-9])([A-Za-z].*)")
_FUTURE = re.compile(r"(.*[A-Za-z])([1-9])([A-Za-z])")


def stem_of(symbol: str) -> str:
    return symbol.rstrip("0123456789") or symbol


def unpunctuated(security: str) -> str:
    return re.sub("[^A-Za-z0-9]", "", security)


def root_of(security: str) -> str:
    return unpunctuated(security)[:_ROOT_LETTERS]


@dataclass(frozen=True)
class Symbol:
    """``2HON1`` is a FLEX mark, a root and a digit; the future ``TZA1D`` ends in a letter."""

    root: str
    digit: str = ""
    flex: str = ""
    letter: str = ""

    def __str__(self) -> str:
        return self.flex + self.listed

    @property
    def listed(self) -> str:
        """The symbol of the listed class that a FLEX class follows."""
        return self.root + self.digit + self.letter

    @classmethod
    def plain(cls, text: str) -> "Symbol":
        return cls(stem_of(text), text.removeprefix(stem_of(text)))

    @classmethod
    def marked(cls, text: str, terms: ClassTerms, share: str) -> "Symbol":
        """Read with the marks of FLEX classes and futures."""
        flex, match = "", _FLEX.fullmatch(text)
        if match and (terms.flex or stem_of(match[2]) in (unpunctuated(share), root_of(share))):
            flex, text = match.groups()
        if terms.product == FUTURE and text != share and (match := _FUTURE.fullmatch(text)):
            return cls(match[1], match[2], flex, match[3])
        return replace(cls.plain(text), flex=flex)


class Register:
    """The symbols that are taken, as one request hands more of them out."""

    def __init__(self, request: Request) -> None:
        self.request = request
        overrides = request.overrides.values()
        # A symbol that a class is leaving stays taken: members' systems still know it tonight.
        self.taken = {*request.symbols_in_use, *(terms.symbol for terms in request.classes)}
        self._chosen = {s for o in overrides for s in (o.symbol, o.standard_symbol) if s}
        self._reserved = {s for o in overrides for s in (o.reserved, o.reserved_standard) if s}
        # By new symbol: the old one of the classes that got it, and their lines.
        self._origins: dict[str, str] = {}
        self._lines: dict[str, set[object]] = defaultdict(set)

    def is_free(self, symbol: str, terms: ClassTerms, reserved: str | None = None) -> bool:
        if symbol in self.taken:
            return self._may_share(symbol, terms)
        return symbol == reserved or not (symbol in self._chosen or symbol in self._reserved)

    def claim(self, symbol: str, terms: ClassTerms, field: str = "new_symbol") -> str:
        if symbol in self.taken and not self._may_share(symbol, terms):
            text = Text(
                "The symbol %(symbol)s is in use or reserved. Choose another.", symbol=symbol
            )
            raise Refusal(f"{self.request.path(terms)}.{field}", text)
        self.taken.add(symbol)
        self._origins[symbol] = terms.symbol
        self._lines[symbol].add(terms.line)
        return symbol

    def numbered(
        self, form: Symbol, terms: ClassTerms, wanted: str | None, avoid: tuple[str, ...] = ()
    ) -> str:
        """``wanted`` if it has this form and is free, else the lowest digit that is.

        A future's digit only rises. ``avoid`` are FLEX marks that must be free with it, if any can.
        """
        first = int(form.digit or 0) + 1 if form.letter else 1
        every = [replace(form, digit=str(digit)) for digit in range(1, 10)]
        free = [s for s in every if str(s) == wanted and wanted not in self._chosen]
        free = [s for s in (*free, *every[first - 1 :]) if self.is_free(str(s), terms, wanted)]
        for symbol in free:
            if str(symbol) == wanted or all(m + symbol.listed not in self.taken for m in avoid):
                return self.claim(str(symbol), terms)
        if free:
            return self.claim(str(free[0]), terms)
        text = Text(
            "%(root)s1 to %(root)s9 are all in use. Choose the new symbol.",
            root=form.flex + form.root,
        )
        raise Refusal(f"{self.request.path(terms)}.new_symbol", text)

    def _may_share(self, symbol: str, terms: ClassTerms) -> bool:
        """Classes that shared a symbol, such as an option and a future, can share the next."""
        return self._origins.get(symbol) == terms.symbol and terms.line not in self._lines[symbol]
