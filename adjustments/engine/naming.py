"""The symbol that each adjusted class takes, under each of the rulebooks' schemes."""

from collections import defaultdict
from dataclasses import replace

from adjustments.engine import events
from adjustments.engine.contracts import OPTION, ClassTerms
from adjustments.engine.refusal import Caution
from adjustments.engine.results import ClassResult, Request
from adjustments.engine.symbols import Register, Symbol, root_of, stem_of, unpunctuated
from adjustments.engine.text import Text

ROOT_UNCLEAR = "root_unclear"


class Namer:
    """Name standard classes before adjusted ones, and listed classes before their FLEX classes."""

    def __init__(self, request: Request) -> None:
        self.request, self.event, self.share = request, request.event, request.underlying
        self.scheme = request.rulebook.symbols
        self.register = Register(request)
        self.warnings: dict[str, Caution] = {}
        # By a listed class's old symbol: its FLEX classes' marks, and the symbol that it moved to.
        self._marks: dict[str, set[str]] = defaultdict(set)
        self._moved: dict[str, str] = {}
        for form in map(self.read, request.classes):
            self._marks[form.listed] |= {form.flex} - {""}

    def read(self, terms: ClassTerms) -> Symbol:
        if self.scheme == "new_root":
            return Symbol.marked(terms.symbol, terms, self.share)
        return Symbol.plain(terms.symbol)

    def is_standard(self, terms: ClassTerms) -> bool:
        share = terms.deliverable.plain_security
        if share is None or terms.version or not terms.delivers_its_multiplier:
            return False
        if terms.symbol == share or self.read(terms).listed == share:
            return True
        # An option's digit marks an adjustment; a future's may be part of its name, as in TU6.
        stem = stem_of(terms.symbol)
        numbered = terms.symbol != stem and (
            terms.product == OPTION or stem in (share, root_of(share))
        )
        return terms.has_standard_terms and not (numbered and self.scheme != "keep")

    def returns(self, result: ClassResult) -> bool:
        """Whether the class is standard again, and goes back to its root."""
        lapsed = isinstance(self.event, events.RightsExpiry) and result.after.has_standard_terms
        numbered = result.before.symbol != stem_of(result.before.symbol)
        return lapsed and numbered and self.scheme == "next_digit"

    def name(self, result: ClassResult) -> str:
        before, old = result.before, self.read(result.before)
        if chosen := self.request.override(before).symbol:
            symbol = chosen if chosen == before.symbol else self.register.claim(chosen, before)
        elif self.returns(result):
            symbol = stem_of(before.symbol)
        elif not self._moves(result):
            symbol = before.symbol
        else:
            symbol = self._following(before, old) or self._own(result, old)
        if symbol != before.symbol and symbol.startswith(old.flex):
            self._moved.setdefault(old.listed, symbol.removeprefix(old.flex))
        return symbol

    def _moves(self, result: ClassResult) -> bool:
        if self.scheme in ("keep", "version") or result.method not in (
            "rescale",
            "package",
            "ratio",
        ):
            return False
        if self.event.kind in (*events.FOLLOW_UPS, events.SharesCancelled.kind):
            return False
        if self.scheme == "next_digit" or isinstance(self.event, events.Rename):
            return True
        return self.is_standard(result.before) and bool(result.after.deliverable.securities)

    def _following(self, before: ClassTerms, old: Symbol) -> str | None:
        """A FLEX class keeps its mark, and goes where its listed class went."""
        if not old.flex or old.listed not in self._moved:
            return None
        symbol = old.flex + self._moved[old.listed]
        free = self.register.is_free(symbol, before, self.request.override(before).reserved)
        return self.register.claim(symbol, before) if free else None

    def _own(self, result: ClassResult, old: Symbol) -> str:
        before = result.before
        reserved = self.request.override(before).reserved
        if isinstance(self.event, events.Rename):
            return self._renamed(before, old, self.event.into)
        root = old.root
        if self.scheme == "new_root":
            successor = self._successor(result)
            root = old.root if old.letter and successor == self.share else root_of(successor)
        marks = tuple(self._marks[old.listed])
        return self.register.numbered(replace(old, root=root), before, reserved, marks)

    def _successor(self, result: ClassResult) -> str:
        """The new underlying. Of a merger's several, the order in which they came plays no part."""
        held = result.unrounded or result.after.deliverable
        if not isinstance(self.event, events.Merger) or len(held.securities) == 1:
            return held.securities[0]
        if self.event.main_security:
            return self.event.main_security
        names = sorted(held.securities)
        for prices in (self.event.prices, self.request.prices_after):
            if set(names) <= set(prices):
                return max(names, key=lambda name: held.quantity(name) * prices[name])
        reserved = self.request.override(result.before).reserved or ""
        signed_off = Symbol.marked(reserved, result.before, self.share).root
        if settled := [name for name in names if root_of(name) == signed_off]:
            return settled[0]
        most = max(names, key=held.quantity)
        text = Text(
            "The merger pays several securities. The new symbols take the root of %(share)s, of"
            " which it pays most. To settle this, name the main security or give their prices.",
            share=most,
        )
        self.warnings[ROOT_UNCLEAR] = Caution(ROOT_UNCLEAR, text)
        return most

    def _renamed(self, before: ClassTerms, old: Symbol, into: str) -> str:
        spelt = unpunctuated if self.scheme == "new_root" else str
        was, now = spelt(self.share), spelt(into)
        if self.is_standard(before):
            named = old.listed in (self.share, was)
            if old.listed == now:
                return before.symbol
            # A future or a flex class carries a mark beside the share's symbol, as in ABC1D.
            marked = not named and was in before.symbol
            symbol = before.symbol.replace(was, now, 1) if marked else old.flex + now
            if old.letter:
                symbol = str(replace(old, root=now))
            if named or marked or self.register.is_free(symbol, before, symbol):
                return self.register.claim(symbol, before)
            return before.symbol
        names = (self.share, was, root_of(self.share))
        if len(before.deliverable.securities) > 1 and old.root not in names:
            return before.symbol  # the basket is named after another of its parts
        wanted = replace(old, root=root_of(into))
        if wanted == old:
            return before.symbol  # the two names have the same first four letters
        free = wanted.digit and self.register.is_free(str(wanted), before, str(wanted))
        reserved = self.request.override(before).reserved
        marks = tuple(self._marks[old.listed])
        return self.register.numbered(wanted, before, str(wanted) if free else reserved, marks)
