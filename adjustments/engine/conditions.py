"""Which method a class takes: tables of named conditions, in which the first row that fits wins.

docs/rules.md has the same rows under the same names, to be read beside a venue's rulebook.
"""

from collections.abc import Callable
from dataclasses import dataclass

from adjustments.engine import events, exact
from adjustments.engine.cases import Case
from adjustments.engine.events import (
    CashDistribution,
    Correction,
    LotChange,
    Merger,
    Rights,
    SharesCancelled,
    SpinOff,
    Split,
    StockDividend,
)
from adjustments.engine.text import Money, Text

_ANY = (events.Event,)
_SPLITS = (Split, StockDividend)


@dataclass(frozen=True)
class Row:
    """For these events, when this holds: the ``method``, or the one that ``setting`` names."""

    name: str
    title: Text
    reason: Text | Callable[[Case], Text]
    on: tuple[type[events.Event], ...] = _ANY
    when: Callable[[Case], object] = lambda case: True
    method: str = ""
    setting: str = ""
    # For a fallback: the methods that it overrules, and whether it overrules staff's choice too.
    instead_of: tuple[str, ...] = ()
    binds_staff: bool = True

    def fits(self, case: Case) -> bool:
        return case.is_a(*self.on) and bool(self.when(case))

    def method_for(self, case: Case) -> str:
        return self.method or str(getattr(case.rules, self.setting))

    def reason_for(self, case: Case) -> Text:
        return self.reason if isinstance(self.reason, Text) else self.reason(case)


# What no rulebook and no choice of staff's can change.
FIXED = (
    Row(
        "notice_only",
        Text("Notice only"),
        Text("The event changes no contract."),
        on=(events.Information, events.NewIdentifiers),
        method="none",
    ),
    Row(
        "correction",
        Text("Correction"),
        Text("The terms are corrected as stated."),
        when=lambda c: c.stated,
        method="restate",
    ),
    Row(
        "not_corrected",
        Text("Not concerned"),
        Text("The correction does not concern this class."),
        on=(Correction,),
        method="none",
    ),
    Row(
        "not_concerned",
        Text("Not concerned"),
        Text("The event concerns nothing in this class's deliverable."),
        when=lambda c: not c.event.touches(c.request.underlying, c.terms.deliverable),
        method="none",
    ),
    Row(
        "deliverable_only",
        Text("Rename or follow-up"),
        Text("Only the deliverable changes."),
        on=(events.Rename, events.CashInLieu, events.FinalCash, events.RightsExpiry),
        method="package",
    ),
)

STAFF = Row("staff", Text("Staff’s choice"), Text("Staff chose this method."))

RULEBOOK = (
    Row(
        "below_floor_per_contract",
        Text("Below the floor per contract"),
        lambda c: Text(
            "The amount is below %(floor)s a contract.",
            floor=Money(c.rules.cash_floor_per_contract, c.request.currency),
        ),
        on=(CashDistribution,),
        when=lambda c: (
            c.floor_is_per_contract
            and c.becomes.cash * c.shares_held < c.rules.cash_floor_per_contract
        ),
        method="none",
    ),
    Row(
        "below_floor_per_share",
        Text("Below the floor per share"),
        lambda c: Text(
            "The amount is below %(floor)s a share.",
            floor=Money(c.rules.cash_floor, c.request.currency),
        ),
        on=(CashDistribution,),
        when=lambda c: not c.floor_is_per_contract and c.becomes.cash < c.rules.cash_floor,
        method="none",
    ),
    Row(
        "below_floor_of_price",
        Text("Below the floor as a part of the price"),
        lambda c: Text(
            "The amount is below %(n)s%% of the share’s price of %(price)s.",
            n=c.rules.cash_floor_of_price * 100,
            price=Money(c.announcement_price, c.request.currency),
        ),
        on=(CashDistribution,),
        when=lambda c: (
            c.rules.cash_floor_of_price
            and c.becomes.cash < c.rules.cash_floor_of_price * c.announcement_price
        ),
        method="none",
    ),
    Row(
        "mostly_cash",
        Text("Takeover mostly for cash"),
        lambda c: Text(
            "Cash is %(n)s%% of the consideration.", n=exact.to_places(c.part_in_cash * 100, 2)
        ),
        on=(Merger,),
        when=lambda c: (
            c.rules.close_out_above < 1 and c.plain and c.part_in_cash > c.rules.close_out_above
        ),
        method="close_out",
    ),
    Row(
        "cash_merger",
        Text("Takeover for cash alone"),
        Text("The shares are taken over for cash alone."),
        on=(Merger,),
        when=lambda c: not c.becomes.securities and c.rules.merger != "close_out",
        setting="cash_merger",
    ),
    Row(
        "nothing_left",
        Text("Nothing left to deliver"),
        Text("The shares are cancelled, and the class has nothing left to deliver."),
        on=(SharesCancelled,),
        when=lambda c: c.plain and c.rules.merger != "package",
        method="close_out",
    ),
    Row(
        "shares_cancelled",
        Text("Shares cancelled"),
        Text("The cancelled shares leave the deliverable."),
        on=(SharesCancelled,),
        method="package",
    ),
    Row(
        "lot_unaffected",
        Text("Lot not tied to the board lot"),
        Text("This class’s lot does not follow the share’s board lot."),
        on=(LotChange,),
        when=lambda c: not (c.rules.follows_board_lot and c.plain),
        method="none",
    ),
    Row(
        "lot_change",
        Text("New board lot"),
        Text("The lot follows the share’s board lot."),
        on=(LotChange,),
        method="lot_change",
    ),
    Row(
        "complex_split",
        Text("Split with cash or another security"),
        Text("The split brings cash or another security."),
        on=(Split,),
        when=lambda c: not c.r or c.request.underlying not in c.becomes.securities,
        setting="complex_split",
    ),
    Row(
        "one_for_one",
        Text("One for one"),
        Text("One old share stays one share."),
        on=_SPLITS,
        when=lambda c: c.r == 1,
        method="none",
    ),
    Row(
        "split_in_basket",
        Text("Split of one part of a basket"),
        Text("The class delivers several securities."),
        on=_SPLITS,
        when=lambda c: len(c.terms.deliverable.securities) > 1,
        method="package",
    ),
    Row(
        "consolidation",
        Text("Consolidation"),
        Text("The shares are consolidated."),
        on=_SPLITS,
        when=lambda c: c.r < 1,
        setting="consolidation",
    ),
    Row(
        "uneven_split",
        Text("Uneven split"),
        Text("The split does not give a whole number of shares."),
        on=_SPLITS,
        when=lambda c: c.r.denominator > 1,
        setting="other_split",
    ),
    Row(
        "split_beside_cash",
        Text("Whole split, adjusted deliverable"),
        Text("The class delivers more than the share."),
        on=_SPLITS,
        when=lambda c: c.terms.deliverable.plain_security is None,
        setting="other_split",
    ),
    Row(
        "split_of_other_lot",
        Text("Whole split, lot not standard"),
        Text("Each share becomes a whole number of shares, but the lot is not the standard one."),
        on=_SPLITS,
        when=lambda c: (
            c.rules.whole_split == "contracts_if_standard" and not c.terms.has_standard_terms
        ),
        setting="other_split",
    ),
    Row(
        "split_of_standard_lot",
        Text("Whole split, standard lot"),
        Text("Each share becomes a whole number of shares."),
        on=_SPLITS,
        when=lambda c: c.rules.whole_split == "contracts_if_standard",
        method="contracts",
    ),
    Row(
        "whole_split",
        Text("Whole split"),
        Text("Each share becomes a whole number of shares."),
        on=_SPLITS,
        setting="whole_split",
    ),
    Row(
        "cash_distribution",
        Text("Cash distribution"),
        Text("Holders receive cash that the contract would otherwise lose."),
        on=(CashDistribution,),
        setting="cash_distribution",
    ),
    Row(
        "rights",
        Text("Rights issue"),
        Text("Holders receive rights to buy shares."),
        on=(Rights,),
        setting="rights",
    ),
    Row(
        "spin_off",
        Text("Spin-off"),
        Text("Holders receive another security beside their shares."),
        on=(SpinOff,),
        setting="spin_off",
    ),
    Row(
        "merger",
        Text("Merger"),
        Text("The shares are exchanged for other securities or cash."),
        on=(Merger,),
        setting="merger",
    ),
)
