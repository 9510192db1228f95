"""A class's terms before and after, and the conditions on which it then trades."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from adjustments.engine import exact
from adjustments.engine.contracts import FUTURE
from adjustments.wording import say
from common.ui.formats import day, number
from notices.content import blocks
from notices.content.blocks import Block
from notices.content.phrases import NONE, contracts, standard
from notices.editions import Edition

Json = dict[str, Any]
Row = tuple[str, str, str, bool]


def delivers_its_multiplier(side: Json) -> bool:
    held = side["deliverable"]
    only_shares = not (exact.read(held["cash"]) or held["in_lieu"] or held.get("cash_settled"))
    return only_shares and list(held["shares"].values()) == [side["multiplier"]]


def priced_as_the_share(side: Json) -> bool:
    """Whether the pricing formula would only repeat the share's symbol."""
    return say(side["pricing_formula"]) in side["deliverable"]["shares"]


def side_terms(one: Json, side: Json) -> dict[str, str]:
    """By label. A term that the class does not have is blank."""
    future, limit = one["product"] == FUTURE, side["position_limit"]
    limit_label = _("Position limit") if future else _("Position and exercise limit")
    return {
        _("Symbol"): side["label"],
        _("Lot size") if future else _("Multiplier"): number(side["multiplier"]),
        _("Deliverable per contract"): "\n+ ".join(map(say, side["deliverable_parts"])),
        _("Pricing formula"): say(side["pricing_formula"]),
        limit_label: contracts(limit) if limit else "",
        "CUSIP": side["cusip"],
        "ISIN": side["isin"],
    }


def rows(one: Json) -> list[Row]:
    before, after = side_terms(one, one["before"]), side_terms(one, one["after"])
    if priced_as_the_share(one["before"]) and priced_as_the_share(one["after"]):
        del before[_("Pricing formula")]
    terms = [
        (label, old or NONE, after[label] or NONE, old != after[label])
        for label, old in before.items()
        if old or after[label]
    ]
    factor = one["contract_factor"]
    count = _("Unchanged") if factor == "1" else f"N × {factor}"
    terms.insert(1, (_("Number of contracts"), "N", count, factor != "1"))
    label = _("Futures prices") if one["product"] == FUTURE else _("Strikes")
    tabled = one["strikes"] or one["futures"]
    moves = bool(one["price_rule"]) or any(row["old"] != row["new"] for row in tabled)
    if one["price_rule"]:
        rule = say(one["price_rule"])
    else:
        rule = _("See the table") if moves else pgettext("prices", "Unchanged")
    terms.insert(3, (label, _("As listed"), rule, moves))
    return terms


def conditions(edition: Edition, one: Json) -> Iterator[Block]:
    future, after = one["product"] == FUTURE, one["after"]
    if one["method"] != "reversal":
        yield from orders(edition, one["orders"])
    elif one["orders"]:
        yield blocks.fact(_("Open orders"), _("Enter them again on the restored terms."))
    if after["closing_only"]:
        yield blocks.fact(_("Trading"), standard(edition, "closing_only"))
        if not future:
            yield blocks.fact(_("Escrow receipts"), standard(edition, "escrow"))
    elif one["before"]["closing_only"]:
        yield blocks.fact(_("Trading"), _("Opening trades are allowed again."))
    if one["drops_unheld_series"]:
        text = _("Series with no open interest are not carried over.")
        yield blocks.fact(_("Series not held"), text)
    if one["joins_root"]:
        text = _("The series rejoin %(symbol)s, and merge with identical series there.")
        yield blocks.fact(_("Series"), text % {"symbol": after["label"]})
    if one["brings_expiry_forward"]:
        when = day(one["new_expiry"]) if one["new_expiry"] else _("a date to be announced")
        text = _("Only cash is left, so every later expiry is brought forward to %(day)s.")
        yield blocks.fact(_("Expiry"), text % {"day": when})
    yield from _new_series(edition, one)


def orders(edition: Edition, policy: str | None) -> Iterator[Block]:
    if policy:
        yield blocks.fact(_("Open orders"), standard(edition, f"orders_{policy}"))


def _new_series(edition: Edition, one: Json) -> Iterator[Block]:
    limit = edition.report["terms"].get("new_series_position_limit")
    if listed := one["standard_class"]:
        limit = listed["position_limit"]
        names = {"symbol": listed["symbol"], "n": number(listed["multiplier"])}
        if one["product"] == FUTURE:
            text = _("%(symbol)s is listed beside the adjusted contract, with a lot size of %(n)s.")
            yield blocks.fact(_("New standard contract"), text % names)
        else:
            text = _("New series are listed as %(symbol)s, with a multiplier of %(n)s.")
            yield blocks.fact(_("New standard class"), text % names)
    if limit:
        yield blocks.fact(_("Limit for new series"), contracts(limit))
    if withdrawn := one.get("withdrawn_class"):
        text = _("The class %(symbol)s that the adjustment listed is withdrawn.")
        yield blocks.fact(_("New standard class"), text % withdrawn)
