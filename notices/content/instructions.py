"""What the reader must do, said once for all the classes that it holds for."""

from collections.abc import Iterator

from adjustments.engine.events import FOLLOW_UPS
from notices.content import blocks
from notices.content.blocks import Fact, Section
from notices.content.phrases import days, labelled, listed, standard
from notices.content.voice import gettext as _
from notices.editions import Edition
from notices.entries import Entry

_MARKET_PRICES = ("event.cum_price", "event.ex_price", "event.prices")


def what_to_do(edition: Edition, entries: list[Entry]) -> Section:
    """``entries`` are the classes that the notice gives terms for, if any."""
    changing = [entry for entry in entries if entry.method != "none"]
    found: dict[tuple[str, str], list[Entry]] = {}
    for entry in changing:
        for row in for_class(edition, entry):
            found.setdefault((row["label"], row["text"]), []).append(entry)
    rows = list(_timing(edition, changing))
    for (label, text), those in found.items():
        symbols = ", ".join(dict.fromkeys(entry.movement for entry in those))
        rows.append(blocks.fact(label, text if those == changing else labelled(symbols, text)))
    rows.append(blocks.fact(_("Clients"), standard(edition, "advise_clients")))
    return blocks.section(_("What you must do"), [blocks.facts(rows)])


def _timing(edition: Edition, changing: list[Entry]) -> Iterator[Fact]:
    when = days(edition)
    if not (edition.adjusts and changing):
        return
    if not edition.report["complete"]:
        yield blocks.fact(_("Your systems"), _("Change nothing until the final notice."))
    elif symbols := list(dict.fromkeys(e.after["label"] for e in changing if e.has_new_terms)):
        names = when | {"symbols": listed(symbols)}
        if edition.report["kind"] in FOLLOW_UPS:
            text = _("Use the new deliverable of %(symbols)s from %(first)s.")
        else:
            text = _(
                "Set up %(symbols)s on the new terms for the opening on %(first)s. Positions are"
                " adjusted after the close on %(last)s."
            )
        yield blocks.fact(_("Your systems"), text % names)


def for_class(edition: Edition, entry: Entry) -> Iterator[Fact]:
    one, when = entry.one, days(edition)
    if entry.method == "close_out":
        text = _("Positions are closed after the session of %(last)s, and settled in cash.")
        yield blocks.fact(_("Positions"), text % when)
        if one["orders"]:
            yield blocks.fact(_("Open orders"), _("Cancelled with the contracts."))
        if listed := one["standard_class"]:
            text = _("New contracts are listed as %(symbol)s on %(first)s.")
            yield blocks.fact(_("New series"), text % {**when, "symbol": listed["symbol"]})
        return
    if entry.method == "reversal":
        if one["orders"]:
            yield blocks.fact(_("Open orders"), _("Enter them again on the restored terms."))
    elif policy := _orders(edition, entry):
        yield blocks.fact(_("Open orders"), standard(edition, f"orders_{policy}"))
    if entry.is_future and entry.method != "reversal" and _margin_moves(edition, entry):
        text = _(
            "That of %(first)s is measured from reference prices: the settlement prices of"
            " %(last)s, adjusted."
        )
        if (
            entry.part["settings"].get("futures_carried_at") == "old_value"
            and entry.method == "ratio"
        ):
            text = _(
                "That of %(first)s is measured from the old lot size × the settlement price of"
                " %(last)s, so that rounding moves no money."
            )
        yield blocks.fact(_("Variation margin"), text % when)
    if entry.method is None:
        return
    if one["equalisation_shares"]:
        text = _("Book the cash that makes up for the rounding of the contract’s size.")
        yield blocks.fact(_("Equalisation payments"), text)
    if entry.after["closing_only"]:
        yield blocks.fact(_("Trading"), standard(edition, "closing_only"))
        if not entry.is_future:
            yield blocks.fact(_("Escrow receipts"), standard(edition, "escrow"))
    elif entry.before["closing_only"]:
        yield blocks.fact(_("Trading"), _("Opening trades are allowed again."))


def awaits_its_ratio(edition: Edition, entry: Entry) -> bool:
    """Whether the ratio method is known to apply, and only a market price is missing."""
    awaited = [term["field"] for term in edition.report["waiting"]]
    by_ratio = any(field.startswith(_MARKET_PRICES) for field in awaited)
    known = by_ratio and bool(entry.part["working"]) and entry.old.delivers_its_multiplier
    return entry.method is None and known


def _orders(edition: Edition, entry: Entry) -> str | None:
    if awaits_its_ratio(edition, entry) and not entry.one["flex"]:
        return str(entry.part["settings"]["orders"])
    return entry.one.get("orders")


def _margin_moves(edition: Edition, entry: Entry) -> bool:
    return bool(entry.one.get("price_rule")) or awaits_its_ratio(edition, entry)
