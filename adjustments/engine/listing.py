"""On what terms the adjusted classes trade: symbol, version, and the classes listed beside them."""

from dataclasses import replace

from adjustments.engine import events
from adjustments.engine.contracts import ClassTerms, label_of
from adjustments.engine.naming import Namer
from adjustments.engine.refusal import Caution
from adjustments.engine.results import ClassResult, Request
from adjustments.engine.symbols import Symbol, root_of, stem_of

__all__ = ["list_classes", "root_of", "stem_of"]

# These leave the contract what it was, or only tidy it.
_SAME_VERSION = (
    *events.FOLLOW_UPS,
    events.Rename.kind,
    events.Correction.kind,
    events.SharesCancelled.kind,
    events.LotChange.kind,
)


def list_classes(
    request: Request, results: list[ClassResult]
) -> tuple[list[ClassResult], list[Caution]]:
    """The classes in the order given, and any warning about their symbols."""
    lister = _Lister(request, results)
    order = sorted(range(len(results)), key=lambda index: lister.turn(results[index].before))
    listed = {index: lister.list(results[index]) for index in order}
    return [listed[index] for index in range(len(results))], list(lister.namer.warnings.values())


class _Lister:
    def __init__(self, request: Request, results: list[ClassResult]) -> None:
        self.request, self.rules, self.event = request, request.rulebook, request.event
        self.namer = Namer(request)
        # From each version that is taken, the next that may be free.
        self._next: dict[tuple[str, object, int], int] = {
            (r.before.symbol, r.before.line, r.before.version): r.before.version + 1
            for r in results
            if not r.changes
        }

    def turn(self, terms: ClassTerms) -> tuple[bool, bool]:
        return not self.namer.is_standard(terms), bool(self.namer.read(terms).flex)

    def list(self, result: ClassResult) -> ClassResult:
        if result.method == "close_out":
            return replace(result, standard_symbol=self._listed_afresh(result))
        if result.method == "none":
            return result
        before, rules, symbol = result.before, self.rules, self.namer.name(result)
        result = replace(
            result, after=replace(result.after, symbol=symbol, version=self._version(result))
        )
        if self.namer.returns(result) and symbol == stem_of(before.symbol):
            return replace(result, returns_to_root=True, closing_only=False)
        adjusts = not isinstance(self.event, events.Rename | events.Correction)
        moved = adjusts and symbol != before.symbol
        held = result.after.deliverable
        only_fixed_cash = adjusts and not (held.securities or held.estimates)
        return replace(
            result,
            closing_only=True if moved and rules.closing_only else None,
            drops_unheld_series=moved and rules.drop_unheld_series,
            brings_expiry_forward=only_fixed_cash and rules.bring_expiry_forward,
            standard_symbol=self._standard_symbol(result) if adjusts else None,
        )

    def _version(self, result: ClassResult) -> int:
        before, rules = result.before, self.rules
        same_lot = result.method == "contracts" and not rules.new_version_for_same_lot
        if rules.symbols != "version" or self.event.kind in _SAME_VERSION or same_lot:
            return before.version
        version, passed = before.version + 1, []
        while True:
            passed.append(key := (before.symbol, before.line, version))
            if key in self._next:
                version = self._next[key]
            elif label_of(before.symbol, version) in self.request.versions_in_use:
                version += 1
            else:
                self._next.update(dict.fromkeys(passed, version + 1))
                return version

    def _standard_symbol(self, result: ClassResult) -> str | None:
        before, override = result.before, self.request.override(result.before)
        if not self.namer.is_standard(before) or before.flex:
            return None
        register = self.namer.register
        if result.new_standard_contract:
            if override.standard_symbol:
                return register.claim(override.standard_symbol, before, "new_standard_symbol")
            return register.numbered(
                Symbol.plain(before.symbol), before, override.reserved_standard
            )
        survives = (
            self.request.underlying in (result.unrounded or result.after.deliverable).securities
        )
        vacated = result.after.label != before.label
        relists = self.rules.relist_standard and vacated and (survives or result.method == "ratio")
        return before.symbol if relists else None

    def _listed_afresh(self, result: ClassResult) -> str | None:
        """After an early expiry, new contracts are listed on a share that lives on."""
        before = result.before
        lives_on = not isinstance(self.event, events.Merger | events.SharesCancelled)
        relists = result.expires_early and self.rules.relist_standard and lives_on
        return (
            before.symbol
            if relists and self.namer.is_standard(before) and not before.flex
            else None
        )
