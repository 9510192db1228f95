"""Which terms have no bearing on an event, given its classes and their rulebooks.

The form leaves these out unless a draft has them, or staff depart from the rulebook.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from adjustments.book.models import ContractClass
from adjustments.engine.events import FOLLOW_UPS, NOTICE_ONLY, Information
from adjustments.engine.refusal import Refusal
from adjustments.engine.rulebook import Rulebook
from adjustments.pages.actions.forms.particulars import both
from adjustments.rulebooks import shelf
from adjustments.workflow.models import Kind

_SPLITS = ("whole_split", "other_split", "consolidation")
# The settings that can name the method of each kind of event.
_SETTINGS: dict[str, tuple[str, ...]] = {
    Kind.SPLIT: (*_SPLITS, "complex_split"),
    Kind.STOCK_DIVIDEND: _SPLITS,
    Kind.CASH_DISTRIBUTION: ("cash_distribution",),
    Kind.RIGHTS: ("rights",),
    Kind.SPIN_OFF: ("spin_off",),
    Kind.MERGER: ("merger",),
}
_MAY_LEAVE_ONLY_CASH = (Kind.MERGER, Kind.SHARES_CANCELLED, Kind.CASH_IN_LIEU, Kind.FINAL_CASH)
_HAS_A_RECORD_DATE = [kind for kind in _SETTINGS if kind != Kind.MERGER]
_HAS_CASH = (Kind.CASH_DISTRIBUTION, Kind.RIGHTS, Kind.MERGER, Kind.CASH_IN_LIEU, Kind.FINAL_CASH)


@dataclass(frozen=True)
class Circumstances:
    kind: str
    classes: Collection[ContractClass]
    rulebooks: Collection[Rulebook]
    amends: bool = False

    @classmethod
    def of(cls, kind: str, classes: Collection[ContractClass]) -> "Circumstances":
        try:
            rulebooks = [shelf().get(name) for name in {c.venue.rulebook for c in classes}]
        except Refusal:  # the preview names the rulebook that is missing
            rulebooks = []
        return cls(kind, classes, rulebooks)

    def has(self, setting: str, *values: Any) -> bool:
        """Whether any of the rulebooks has one of these values, or failing them a true one."""
        found = [getattr(rulebook, setting) for rulebook in self.rulebooks]
        return any(value in values for value in found) if values else any(found)

    def takes(self, *methods: str) -> bool:
        return any(self.has(setting, *methods) for setting in _SETTINGS.get(self.kind, ()))

    @property
    def repacks(self) -> bool:
        """Whether a deliverable may come to hold something other than a lot of one share."""
        adjusted = any(not c.terms.delivers_its_multiplier for c in self.classes)
        return self.takes("package", "rescale") or (adjusted and self.kind in _SETTINGS)

    @property
    def prices_wanted(self) -> list[str]:
        """The share's prices that the rulebooks' own methods ask for."""
        by_ratio = self.takes("ratio")
        entitles = self.kind in (Kind.RIGHTS, Kind.SPIN_OFF)
        if by_ratio and entitles and self.has("entitlements_valued_on", "ex_day"):
            return ["event.ex_price"]
        if self.kind == Kind.CASH_DISTRIBUTION and self.has("cash_floor_of_price"):
            return ["event.announcement_price", "event.cum_price"]
        closes = self.takes("close_out") or self.kind == Kind.SHARES_CANCELLED
        needs_cum = (
            (closes and self.has("close_out_at", "cum_price"))
            or (by_ratio and (entitles or self.kind == Kind.CASH_DISTRIBUTION))
            or (by_ratio and any(c.lepo for c in self.classes))
        )
        return ["event.cum_price"] if needs_cum else []

    def idle_terms(self) -> set[str]:
        """By path, or by a table's name."""
        if not self.rulebooks:
            return set()
        kind, by_ratio, wanted = self.kind, self.takes("ratio"), self.prices_wanted
        # Where most events go by ratio, staff may choose it for a spin-off too.
        by_ratio |= kind == Kind.SPIN_OFF and self.has("merger", "ratio")
        adjusts = kind in _SETTINGS
        # Any rulebook puts a distribution into the deliverable if it must, or if staff say so.
        repacks = self.repacks or kind == Kind.CASH_DISTRIBUTION
        foreign = len({c.currency for c in self.classes}) > 1
        applies = {
            "event.cum_price": "event.cum_price" in wanted
            or (by_ratio and not wanted and kind in (Kind.SPLIT, Kind.SPIN_OFF)),
            "event.ex_price": "event.ex_price" in wanted,
            "event.announcement_price": "event.announcement_price" in wanted,
            "event.prices": kind == Kind.CASH_IN_LIEU
            or (by_ratio and kind in (Kind.MERGER, Kind.SPIN_OFF, Kind.RIGHTS))
            or (kind == Kind.MERGER and self.has("symbols", "new_root")),
            "event.ordinary": by_ratio or self.has("ordinary_dividends", "adjust"),
            "event.dividend_disadvantage": by_ratio,
            "event.security": repacks or kind != Kind.RIGHTS,
            "event.rights_per_share": repacks,
            "rights_lapse_on": repacks and kind == Kind.RIGHTS,
            "event.main_security": self.has("symbols", "new_root"),
            "event.fractions_rounded_up": repacks,
            "event.currency": kind in (*_HAS_CASH, Kind.SPLIT) or foreign,
            "event.fx_rate": kind in (*_HAS_CASH, Kind.SPLIT) or foreign,
            "fx_rates": foreign,
            "settlement_allocation": (repacks and kind not in (Kind.SPLIT, Kind.STOCK_DIVIDEND))
            or kind == Kind.CORRECTION,
            "new_expiry": self.has("bring_expiry_forward") and kind in _MAY_LEAVE_ONLY_CASH,
            "round_cash_up": repacks or kind == Kind.CASH_IN_LIEU,
            "example_contracts": repacks or kind in FOLLOW_UPS,
            "new_series_position_limit": adjusts
            and (self.has("relist_standard") or self.has("new_standard_contract")),
            "no_standard_class": adjusts
            and (self.has("relist_standard") or self.has("new_standard_contract")),
            "record_date": kind in (*_HAS_A_RECORD_DATE, Information.kind),
            "rights_last_trading_day": kind == Kind.RIGHTS,
            "completion_date": kind in (Kind.MERGER, Kind.SPIN_OFF, Kind.SHARES_CANCELLED),
            "delisting_date": kind in (Kind.MERGER, Kind.SHARES_CANCELLED, Information.kind),
            "cash_in_lieu_date": self.repacks,
            **dict.fromkeys(
                both("cash_in_lieu_basis").split(), self.repacks or kind == Kind.CASH_IN_LIEU
            ),
            "show_chart": kind not in NOTICE_ONLY,
            "reason": self.amends or kind in (Kind.CORRECTION, Kind.REVERSAL),
            "book": not self.amends,
            "venues": len({c.venue for c in self.classes}) > 1 and not self.amends,
        }
        return {path for path, bears in applies.items() if not bears}
