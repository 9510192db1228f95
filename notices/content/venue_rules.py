"""What a notice says where its rulebook has a way of its own with the ratio method.

A report of release 1.0.0 has none of these settings, and gets the usual words.
"""

from collections.abc import Iterator

from adjustments.workflow.models import Kind
from common.ui.formats import day, number
from notices.content import blocks
from notices.content.blocks import Fact
from notices.content.voice import gettext as _
from notices.editions import Edition
from notices.entries import Entry


def ratio_method(edition: Edition, entry: Entry) -> str:
    """In a sentence, with ``%(prices)s`` for strikes or futures prices."""
    rules, event = entry.part["settings"], edition.event_terms["event"]
    splits = event["kind"] in (Kind.SPLIT, Kind.STOCK_DIVIDEND) and not event.get("cash")
    if entry.one.get("lepo"):
        return _("The strike stays, and the contract’s size alone keeps its value.")
    if splits and rules.get("split_factor", "ratio") != "ratio":
        return _("The contract’s size follows the number of shares, and %(prices)s offset it.")
    if rules.get("strikes_follow") == "lot":
        return _(
            "The contract’s size is divided by the ratio R and rounded, and %(prices)s offset the"
            " rounded size."
        )
    if rules.get("ratio_basis") == "theoretical_lot":
        return _(
            "The contract’s size comes from its theoretical size, and %(prices)s are multiplied by"
            " the strike factor."
        )
    return _("The contract’s size is divided by the ratio R, and %(prices)s multiplied by it.")


def formulas_to_come(entry: Entry) -> list[str]:
    """How the class will follow from R, once a price is known."""
    rules, size = entry.part["settings"], {"n": number(entry.before["multiplier"])}
    if entry.is_future:
        return [
            _("New lot size = %(n)s ÷ R") % size,
            _("Reference price for the next variation margin = last settlement price × R"),
        ]
    lot, strike = _("New multiplier = %(n)s ÷ R"), _("New strike = old strike × R")
    if rules.get("strikes_follow") == "lot":
        strike = _("New strike = old strike × %(n)s ÷ new multiplier")
    if entry.one.get("lepo"):
        strike = _("The strike does not change.")
        if rules["lepo_lot"] == "own_formula":
            lot = _("New multiplier = %(n)s × (cum price − strike) ÷ (cum price × R − strike)")
    return [lot % size, strike % size]


def conditions(entry: Entry) -> Iterator[Fact]:
    if expiries := entry.one.get("expiries"):
        yield blocks.fact(_("Expiries covered"), ", ".join(map(day, expiries)))
    one, rules = entry.one, entry.part["settings"]
    if theoretical := one.get("theoretical_lot"):
        yield blocks.fact(_("Theoretical contract size"), number(theoretical))
    if standard := one.get("new_standard_multiplier"):
        text = _("%(n)s, for new series too. No second class is listed.")
        yield blocks.fact(_("Standard contract size"), text % {"n": number(standard)})
    has_new_version = entry.after["version"] > entry.before["version"]
    if has_new_version and not rules.get("new_series_when_adjusted", True):
        text = _("None is listed in the adjusted class. Each series’ code keeps its old strike.")
        yield blocks.fact(_("New series"), text)
