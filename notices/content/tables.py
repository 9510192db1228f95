"""A class's tables: strikes, futures reference prices, payments and the series left out."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import groupby, zip_longest

from django.utils.translation import pgettext

from adjustments.engine.contracts import FUTURE
from adjustments.workflow.report_types import ClassReport, PaymentRow, SeriesRow, StrikeRow
from common.ui.formats import day, money, number
from notices.content import amendment, blocks
from notices.content.blocks import Block
from notices.content.phrases import NONE, days
from notices.content.voice import gettext as _
from notices.editions import Edition
from notices.entries import Entry
from notices.models import Stage

Price = Callable[[str | None], str]
# By expiry, strike and right, so that a call and its put share a line.
Chains = dict[str, dict[str | None, dict[str, list[PaymentRow]]]]
LEFT_OUT_PRINTED = 500


def tables(edition: Edition, entry: Entry) -> Iterator[Block]:
    @cache
    def price(value: str | None) -> str:
        return NONE if value is None else money(value, entry.currency)

    one = entry.one
    if any(row["old"] != row["new"] for row in one["strikes"]):
        yield from _strikes(entry, price)
    elif one["strikes"] and (entry.after["label"] != entry.before["label"] or edition.applied):
        yield blocks.heading(_("Strikes, unchanged"))
        listed = " · ".join(price(row["old"]) for row in one["strikes"])
        yield {"type": "paragraph", "text": listed, "series": True}
    if one["futures"]:
        yield from _futures(one, price)
    if one["payments"]:
        amended = edition.report.get("amendment") if edition.adjusts else None
        amends = amended is not None and one["id"] not in amended.get("closes", ())
        yield from _payments(one, price, amends=amends)
        if amends:
            yield amendment.who_is_paid(entry)
    if one["needs_prices"] and (one["futures"] or one["payments"]):
        yield from _which_prices(edition, entry)
    if one["left_out"]:
        yield from _left_out(one, price)


def _which_prices(edition: Edition, entry: Entry) -> Iterator[Block]:
    if entry.has_last_prices:
        yield blocks.note(_("The settlement prices are those of %(last)s.") % days(edition))
    elif not (edition.applied or edition.stage == Stage.REVERSAL):
        text = _(
            "These figures use the latest settlement prices. Those of %(last)s govern, and an"
            " update will give them if they differ."
        )
        yield blocks.note(text % days(edition))


def _strikes(entry: Entry, price: Price) -> Iterator[Block]:
    def marked(row: StrikeRow) -> str:
        marks = "*" * row["overridden"] + "†" * row["collides"]
        return f"{marks} {price(row['new'])}".strip()

    one, old, new = entry.one, entry.before["label"], entry.after["label"]
    columns = [_("Before"), _("After")]
    if old != new:
        columns = [f"{columns[0]} ({old})", f"{columns[1]} ({new})"]
    yield blocks.heading(_("Strikes"))
    yield blocks.table(columns, ([price(r["old"]), marked(r)] for r in one["strikes"]), series=True)
    if any(row["overridden"] for row in one["strikes"]):
        yield blocks.note("*", _("Set by discretion, and not by the formula."))
    if any(row["collides"] for row in one["strikes"]):
        yield blocks.note("†", _("Series that share this strike after the adjustment are merged."))


def _futures(one: ClassReport, price: Price) -> Iterator[Block]:
    yield blocks.heading(_("Reference prices"))
    old = _("Price before") if one["method"] == "reversal" else _("Settlement price")
    carried = [_("Carried forward at")] * any("carried_value" in row for row in one["futures"])
    yield blocks.table(
        [_("Expiry"), old, _("Reference price"), *carried],
        (
            [day(r["expiry"]), price(r["old"]), price(r["new"])]
            + [price(r.get("carried_value"))] * len(carried)
            for r in one["futures"]
        ),
        words=1,
        series=True,
    )


def _payments(one: ClassReport, price: Price, *, amends: bool) -> Iterator[Block]:
    closes = "close_out" in (one["method"], one.get("reversed_method"))
    if one["method"] == "reversal":
        yield blocks.heading(_("Payments returned"))
    elif amends:
        yield blocks.heading(_("Payments corrected"))
    elif one["product"] == FUTURE and not closes:
        yield blocks.heading(_("Price differences"))
        yield blocks.paragraph(
            _("Futures that come to share an expiry take one price, and are paid the difference.")
        )
    else:
        yield blocks.heading(_("Close-out payments") if closes else _("Equalisation payments"))
    yield blocks.paragraph(
        _("For each contract, shorts pay longs a positive amount, and longs pay a negative one.")
    )
    basis_label, to_come = _("Fair value") if closes else _("Settlement price"), _("To come")
    if "final_price" in one:
        basis_label = _("Final value")

    def figures(row: PaymentRow | None) -> list[str]:
        if row is None:
            return ["", ""]
        basis = row["fair_value"] if closes else row["settlement_price"]
        return [price(basis), price(row["to_long"]) if row["to_long"] else to_come]

    if one["product"] == FUTURE:
        first = 0 if closes else 1  # otherwise the basis is the settlement price again
        yield blocks.table(
            [_("Expiry"), _("Settlement price"), *[basis_label, _("To the long")][first:]],
            (
                [day(r["expiry"]), price(r["settlement_price"]), *figures(r)[first:]]
                for r in one["payments"]
            ),
            words=1,
            series=True,
        )
        return
    sides = (pgettext("option", "Call"), pgettext("option", "Put"))
    columns = [f"{side}\n{label}" for side in sides for label in (basis_label, _("To the long"))]
    for expiry, chain in _chains(one["payments"]).items():
        strike = _("Strike") if closes else _("Old strike")
        yield blocks.table(
            [f"{day(expiry)}\n{strike}", *columns],
            (
                [price(level), *figures(call), *figures(put)]
                for level, pair in chain.items()
                for call, put in zip_longest(pair["C"], pair["P"])
            ),
            series=True,
        )


def _chains(rows: list[PaymentRow]) -> Chains:
    chains: Chains = {}
    for row in rows:
        chain = chains.setdefault(row["expiry"], {})
        chain.setdefault(row["strike"], {"C": [], "P": []})[row["right"]].append(row)
    return chains


def _left_out(one: ClassReport, price: Price) -> Iterator[Block]:
    names = {"C": _("Calls"), "P": _("Puts"), "": _("Futures")}

    def strikes(rows: list[SeriesRow]) -> str:
        by_right = {
            right: " · ".join(price(r["strike"]) for r in rows if r["right"] == right)
            for right in dict.fromkeys(row["right"] for row in rows)
        }
        if len(by_right) == 2 and by_right["C"] == by_right["P"]:
            return _("Calls and puts at %(strikes)s") % {"strikes": by_right["C"]}
        text = _("%(kind)s at %(strikes)s")
        return "\n".join(
            text % {"kind": names[right], "strikes": listed} if right else names[right]
            for right, listed in by_right.items()
        )

    yield blocks.heading(_("Series not carried over"))
    ordered = sorted(one["left_out"], key=lambda row: row["expiry"])[:LEFT_OUT_PRINTED]
    yield blocks.facts(
        blocks.fact(day(expiry), strikes(list(rows)))
        for expiry, rows in groupby(ordered, key=lambda row: row["expiry"])
    )
    if one["left_out_count"] > len(ordered):
        counts = {"shown": number(len(ordered)), "all": number(one["left_out_count"])}
        yield blocks.note(
            _("These are the first %(shown)s of %(all)s series.") % counts,
            _("The notice’s CSV, XLSX and JSON files list them all."),
        )
