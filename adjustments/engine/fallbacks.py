"""Where a method could not keep a class's value, and what the class takes instead."""

from adjustments.engine.conditions import Row
from adjustments.engine.events import Merger
from adjustments.engine.text import Text

_NOT_PLAIN = Text("The class does not deliver just its multiplier in shares.")

FALLBACKS = (
    Row(
        "cash_per_contract",
        Text("Estimated cash, or a fee per contract"),
        Text("Cash that is estimated or bears a fee per contract goes into the deliverable."),
        instead_of=("strike_cut", "ratio"),
        when=lambda c: c.event.estimated or c.event.fee,
        method="package",
    ),
    Row(
        "worthless_rights",
        Text("Rights of no value"),
        Text("At the cum price the rights have no value."),
        instead_of=("ratio",),
        when=lambda c: c.rules.entitlements_valued_on == "cum_day" and c.worthless_rights,
        method="none",
    ),
    Row(
        "adjusted_deliverable",
        Text("Adjusted deliverable"),
        _NOT_PLAIN,
        instead_of=("strike_cut", "ratio"),
        when=lambda c: not c.plain,
        method="package",
    ),
    Row(
        "more_than_the_share",
        Text("Adjusted deliverable"),
        _NOT_PLAIN,
        instead_of=("close_out",),
        when=lambda c: not c.plain,
        method="package",
        binds_staff=False,
    ),
    Row(
        "price_to_zero",
        Text("A strike would reach zero"),
        Text("Cutting the prices would take one to zero or below."),
        instead_of=("strike_cut",),
        when=lambda c: c.terms.lepo or (c.terms.prices and c.lowest_price_after_cut <= 0),
        method="package",
        binds_staff=False,
    ),
    Row(
        "not_one_security",
        Text("Not one security"),
        Text("The merger does not pay exactly one security."),
        on=(Merger,),
        instead_of=("ratio",),
        when=lambda c: len(c.becomes.securities) != 1,
        method="package",
    ),
    Row(
        "lot_to_zero",
        Text("The lot would round to zero"),
        Text("The lot would round to zero."),
        instead_of=("ratio",),
        when=lambda c: not c.lot.size,
        method="package",
    ),
    Row(
        "no_whole_share",
        Text("No whole share left"),
        Text("No whole share would be left."),
        instead_of=("rescale",),
        when=lambda c: c.r < 1 and c.whole_shares_held * c.r < 1,
        method="package",
    ),
)
