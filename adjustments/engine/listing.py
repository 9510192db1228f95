"""What the adjusted classes are called, and on what terms they trade."""

import re
from dataclasses import replace

from adjustments.engine import events
from adjustments.engine.contracts import OPTION, ClassTerms, label_of
from adjustments.engine.refusal import Refusal
from adjustments.engine.results import ClassResult, Request
from adjustments.engine.text import Text

_DIGITS = "123456789"
_ROOT_LETTERS = 4


def list_classes(request: Request, results: list[ClassResult]) -> list[ClassResult]:
    """Give out symbols, the standard class first, and return the classes in the order given."""
    lister = _Lister(request, results)
    order = sorted(range(len(results)), key=lambda i: not lister.is_standard(results[i].before))
    listed = {index: lister.list(results[index]) for index in order}
    return [listed[index] for index in range(len(results))]


def stem_of(symbol: str) -> str:
    return symbol.rstrip("0123456789") or symbol


def root_of(security: str) -> str:
    return re.sub("[^A-Za-z0-9]", "", security)[:_ROOT_LETTERS]


class _Lister:
    def __init__(self, request: Request, results: list[ClassResult]) -> None:
        self.request, self.rules, self.event = request, request.rulebook, request.event
        # A symbol that a class is leaving stays taken: members' systems still know it tonight.
        self.taken = {*request.symbols_in_use, *(terms.symbol for terms in request.classes)}
        self.labels = {
            *request.versions_in_use,
            *(r.before.label for r in results if not r.changes),
        }
        self.chosen = {
            s for o in request.overrides.values() for s in (o.symbol, o.standard_symbol) if s
        }
        self.kept = {
            s for o in request.overrides.values() for s in (o.reserved, o.reserved_standard) if s
        }

    def is_standard(self, terms: ClassTerms) -> bool:
        share = terms.deliverable.plain_security
        if share is None or terms.version or not terms.delivers_its_multiplier:
            return False
        if terms.symbol == share:
            return True
        # An option's digit marks an adjustment; a future's may be part of its name, as in TU6.
        stem = stem_of(terms.symbol)
        numbered = terms.symbol != stem and (
            terms.product == OPTION or stem in (share, root_of(share))
        )
        return terms.has_standard_terms and not (numbered and self.rules.symbols != "keep")

    def list(self, result: ClassResult) -> ClassResult:
        if result.method in ("none", "close_out"):
            return result
        before, rules = result.before, self.rules
        if chosen := self.request.override(before).symbol:
            symbol = self._claim(chosen, before, "symbol") if chosen != before.symbol else chosen
        else:
            symbol = self._symbol(result)
        result = replace(
            result, after=replace(result.after, symbol=symbol, version=self._version(result))
        )
        if self._returns(result) and symbol == stem_of(before.symbol):
            return replace(result, returns_to_root=True, closing_only=False)
        adjusts = not isinstance(self.event, events.Rename | events.Correction)
        moved = adjusts and symbol != before.symbol
        only_cash = adjusts and not result.after.deliverable.securities
        return replace(
            result,
            closing_only=True if moved and rules.closing_only else None,
            drops_unheld_series=moved and rules.drop_unheld_series,
            brings_expiry_forward=only_cash and rules.bring_expiry_forward,
            standard_symbol=self._standard_symbol(result) if adjusts else None,
        )

    def _returns(self, result: ClassResult) -> bool:
        lapsed = isinstance(self.event, events.RightsExpiry) and result.after.has_standard_terms
        numbered = result.before.symbol != stem_of(result.before.symbol)
        return lapsed and numbered and self.rules.symbols == "next_digit"

    def _symbol(self, result: ClassResult) -> str:
        before, policy = result.before, self.rules.symbols
        if self._returns(result):
            return stem_of(before.symbol)
        follows_up = self.event.kind in events.FOLLOW_UPS
        if (
            policy in ("keep", "version")
            or follows_up
            or result.method not in ("rescale", "package", "ratio")
        ):
            return before.symbol
        if isinstance(self.event, events.Rename):
            return self._renamed(before, self.event.into)
        reserved = self.request.override(before).reserved
        if policy == "next_digit":
            return self._free(stem_of(before.symbol), before, reserved)
        if not self.is_standard(before) or not result.after.deliverable.securities:
            return before.symbol
        successor = (result.unrounded or result.after.deliverable).securities[0]
        return self._free(root_of(successor), before, reserved)

    def _renamed(self, before: ClassTerms, into: str) -> str:
        old = self.request.underlying
        if self.is_standard(before):
            # A future or a flex class carries a mark beside the share's symbol, as in ABC1D.
            if before.symbol == into:
                return into
            marked = before.symbol != old and old in before.symbol
            symbol = before.symbol.replace(old, into, 1) if marked else into
            if symbol not in self.taken or marked or before.symbol == old:
                return self._claim(symbol, before, "symbol")
            return before.symbol
        if len(before.deliverable.securities) > 1 and stem_of(before.symbol) not in (
            old,
            root_of(old),
        ):
            return before.symbol  # the basket is named after another of its parts
        wanted = root_of(into) + before.symbol.removeprefix(stem_of(before.symbol))
        if wanted == before.symbol:
            return wanted  # the two names have the same first four letters
        free = wanted[-1].isdigit() and wanted not in self.taken
        return self._free(
            root_of(into), before, wanted if free else self.request.override(before).reserved
        )

    def _version(self, result: ClassResult) -> int:
        before = result.before
        kept = self.event.kind in (*events.FOLLOW_UPS, events.Rename.kind, events.Correction.kind)
        if self.rules.symbols != "version" or kept:
            return before.version
        version = before.version + 1
        while label_of(before.symbol, version) in self.labels:
            version += 1
        self.labels.add(label_of(before.symbol, version))
        return version

    def _standard_symbol(self, result: ClassResult) -> str | None:
        before, override = result.before, self.request.override(result.before)
        if not self.is_standard(before) or before.flex:
            return None
        if result.new_standard_contract:
            if override.standard_symbol:
                return self._claim(override.standard_symbol, before, "standard_symbol")
            return self._free(stem_of(before.symbol), before, override.reserved_standard)
        survives = (
            self.request.underlying in (result.unrounded or result.after.deliverable).securities
        )
        vacated = result.after.label != before.label
        relists = self.rules.relist_standard and vacated and (survives or result.method == "ratio")
        return before.symbol if relists else None

    def _free(self, root: str, terms: ClassTerms, reserved: str | None) -> str:
        others = self.taken | self.chosen | (self.kept - {reserved})
        candidates = [reserved] if reserved and stem_of(reserved) == stem_of(root) else []
        for symbol in (*candidates, *(root + digit for digit in _DIGITS)):
            if symbol not in others:
                self.taken.add(symbol)
                return symbol
        text = Text("%(root)s1 to %(root)s9 are all in use. Choose the new symbol.", root=root)
        raise Refusal(f"{self.request.path(terms)}.new_symbol", text)

    def _claim(self, symbol: str, terms: ClassTerms, field: str) -> str:
        if symbol in self.taken:
            text = Text(
                "The symbol %(symbol)s is in use or reserved. Choose another.", symbol=symbol
            )
            raise Refusal(f"{self.request.path(terms)}.new_{field}", text)
        self.taken.add(symbol)
        return symbol
