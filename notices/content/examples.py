"""Numerical examples, from the figures that the engine put in the report."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from adjustments.engine import exact
from adjustments.engine.contracts import FUTURE
from adjustments.engine.events import FOLLOW_UPS
from adjustments.engine.exercise import CALL, PUT, receives_deliverable
from adjustments.wording import say
from common.ui.formats import money, number
from notices.content import blocks, chart, class_terms
from notices.content.blocks import Block
from notices.content.phrases import NONE, contracts, labelled, priced
from notices.editions import Edition

Json = dict[str, Any]


def examples(edition: Edition, part: Json, one: Json) -> Iterator[Block]:
    value, currency, terms = one["value"], part["currency"], edition.report["terms"]
    # A follow-up only puts a price on a fraction, so it has this example only if staff ask.
    wanted = edition.report["kind"] not in FOLLOW_UPS or "reference_price" in terms
    if wanted and value and value["listed_strike"]:
        yield from (_future if one["product"] == FUTURE else _put)(value, currency)
        if exact.read(terms["event"].get("ordinary", 0)):
            yield blocks.note(_("The share’s price before is net of the ordinary dividend."))
        if picture := chart.payoff(one, currency):
            yield picture
    if one["exercise"]:
        yield from _delivery(part, one)
    if one["product"] != FUTURE and not class_terms.priced_as_the_share(one["after"]):
        yield blocks.heading(_("In or out of the money"))
        yield blocks.paragraph(
            _(
                "In this formula, a symbol stands for that security’s price after the event. If"
                " the result is above the strike, calls are in the money and puts are out of it."
                " If it is below, puts are in the money and calls are out of it."
            )
        )
        yield blocks.formulas([say(one["after"]["pricing_formula"])])


def who_pays(edition: Edition) -> Iterator[Block]:
    """For each class of options that now delivers something other than plain shares."""
    body = [
        block
        for one in edition.classes
        if one["product"] != FUTURE
        and one["method"] not in (None, "none", "close_out", "reversal")
        and (one["exercise"] or not class_terms.delivers_its_multiplier(one["after"]))
        for block in _exchanges(one["after"])
    ]
    if body:
        yield blocks.section(_("Exercise and assignment"), body)


def _exchanges(side: Json) -> Iterator[Block]:
    goods = " + ".join(map(say, side["deliverable_parts"]))
    price = _("Strike × %(multiplier)s") % {"multiplier": number(side["multiplier"])}
    roles = [
        (_("Exercises a call"), CALL, True),
        (_("Is assigned on a call"), CALL, False),
        (_("Exercises a put"), PUT, True),
        (_("Is assigned on a put"), PUT, False),
    ]
    rows = [
        [who, goods, price] if receives_deliverable(right, exercised=acts) else [who, price, goods]
        for who, right, acts in roles
    ]
    yield blocks.heading(_("For each %(symbol)s contract") % {"symbol": side["label"]})
    yield blocks.table([_("A member who"), _("Receives"), _("Delivers or pays")], rows, words=3)


def _assumption(value: Json, currency: str) -> str:
    before, after = (priced(value[key], currency) for key in ("prices_before", "prices_after"))
    if before and after and before != after:
        text = _("Prices assumed: %(before)s before the event, and %(after)s after it.")
        return text % {"before": before, "after": after}
    return _("Prices assumed: %(prices)s.") % {"prices": before or after} if before or after else ""


def _put(value: Json, currency: str) -> Iterator[Block]:
    yield blocks.heading(_("Example: a long put"))
    yield blocks.paragraph(
        _assumption(value, currency),
        _(
            "The intrinsic value of a put struck at %(strike)s is its strike × its multiplier,"
            " less the value of its deliverable."
        )
        % {"strike": money(value["strike_before"], currency)},
    )
    yield blocks.formulas(
        [
            labelled(_("Before"), say(value["put_working_before"])),
            labelled(_("After"), say(value["put_working_after"])),
        ]
    )
    if value["put_before"] != value["put_after"] and value["within_tolerance"]:
        yield blocks.note(_("The difference comes from rounding and from the prices assumed."))


def _future(value: Json, currency: str) -> Iterator[Block]:
    def row(label: str, key: str) -> tuple[str, str, str, bool]:
        before, after = (money(value[f"{key}_{side}"], currency) for side in ("before", "after"))
        return label, before, after, False

    yield blocks.heading(_("Example: a position of one contract"))
    yield blocks.paragraph(_assumption(value, currency))
    yield blocks.comparison(
        [_("Figure"), _("Before"), _("After")],
        [
            row(_("Futures price"), "strike"),
            row(_("Value at that price"), "aggregate"),
            row(_("Value of the deliverable"), "deliverable"),
        ],
    )


def _delivery(part: Json, one: Json) -> Iterator[Block]:
    cases, currency = one["exercise"], part["currency"]

    def quantities(held: dict[str, str]) -> str:
        return "\n".join(f"{number(n)} {symbol}" for symbol, n in held.items()) or NONE

    kinds = {
        "shares": _("Shares"),
        "waiting": _("Shares awaiting cash in lieu"),
        "cash_settled": _("Shares paid in cash"),
    }
    shown = [key for key in kinds if cases[0][key]]
    columns = [_("Position"), *(kinds[key] for key in shown)]
    rows = [[contracts(c["contracts"]), *(quantities(c[key]) for key in shown)] for c in cases]
    if pays := bool(cases[0]["working"]):
        columns.append(_("Cash"))
        for row, case in zip(rows, cases, strict=True):
            row.append(money(case["cash"], currency))
    yield blocks.heading(_("Example: what a position delivers"))
    if assumed := cases[0]["assumed_prices"]:
        yield blocks.paragraph(
            _("Prices assumed: %(prices)s.") % {"prices": priced(assumed, currency)}
        )
    yield blocks.table(columns, rows, words=1)
    held = one["after"]["deliverable"]
    if not (held.get("priced") or held.get("cash_settled")):
        return
    if pays:
        yield blocks.formulas(say(case["working"]) for case in cases)
    if part["settings"]["exercise_cash"] == "per_position":
        up, nearest = (
            _("Cash is worked out on the whole position, then rounded up to the cent."),
            _("Cash is worked out on the whole position, then rounded to the nearest cent."),
        )
        uneven = any(exact.read(case["residue"] or 0) for case in cases)
        rest = _("Totals across accounts can therefore differ by cents.") if uneven else ""
        yield blocks.paragraph(up if held.get("round_up") else nearest, rest)
    elif held.get("round_up"):
        yield blocks.paragraph(_("Cash is rounded up to the cent on each contract."))
    else:
        yield blocks.paragraph(_("Cash is rounded to the nearest cent on each contract."))
