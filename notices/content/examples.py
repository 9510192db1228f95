"""Numerical examples, from the figures that the engine put in the report."""

from collections.abc import Iterator

from adjustments.engine import exact
from adjustments.engine.events import FOLLOW_UPS
from adjustments.workflow.report_types import ValueReport
from common.ui.formats import money
from notices.content import blocks, chart, deliverable
from notices.content.blocks import Block, Compared, Section
from notices.content.phrases import NONE, contracts, figure, labelled, listed, priced
from notices.content.voice import gettext as _
from notices.content.voice import say
from notices.editions import Edition
from notices.entries import Entry


def examples(edition: Edition, entry: Entry) -> Iterator[Block]:
    value, terms = entry.one["value"], edition.terms
    # A follow-up only puts a price on a fraction, so it has this example only if staff ask.
    wanted = edition.report["kind"] not in FOLLOW_UPS or "reference_price" in terms
    if wanted and value and value["listed_strike"] and not _like_a_listed_class(edition, entry):
        yield from (_future if entry.is_future else _put)(value, entry.currency)
        ignored = entry.part["settings"].get("ordinary_dividends") != "adjust"
        if ignored and exact.read(terms["event"].get("ordinary", 0)):
            yield blocks.note(_("The share’s price before is net of the ordinary dividend."))
        worth_drawing = terms.get("show_chart") or chart.lines_differ(entry.one)
        if worth_drawing and (picture := chart.payoff(entry.one, entry.currency)):
            yield picture
    if entry.one["exercise"]:
        yield from _delivery(entry)
    if not entry.is_future and not deliverable.priced_as_the_share(entry.after):
        yield blocks.heading(_("In or out of the money"))
        yield blocks.paragraph(
            _(
                "In this formula, a symbol stands for that security’s price after the event. If"
                " the result is above the strike, calls are in the money and puts are out of it."
                " If it is below, puts are in the money and calls are out of it."
            )
        )
        yield blocks.formulas([deliverable.pricing_formula(edition, entry)])


def _like_a_listed_class(edition: Edition, entry: Entry) -> bool:
    """Whether it is a flex class, and another's example serves for it."""

    def terms(e: Entry) -> tuple[object, ...]:
        sides = ((side.multiplier, side.deliverable) for side in (e.old, e.new))
        return e.is_future, e.currency, e.method, *sides

    shown = (e for e in edition.entries if e.one["value"] and e.one["value"]["listed_strike"])
    return entry.one["flex"] and any(terms(e) == terms(entry) for e in shown if not e.one["flex"])


def who_pays(edition: Edition) -> Iterator[Section]:
    """For the classes of options that now deliver something other than plain shares."""
    options = [e for e in edition.entries if e.has_new_terms and not e.is_future]
    unusual = [e for e in options if e.one["exercise"] or not e.new.delivers_its_multiplier]
    in_cash = [e for e in unusual if not e.new.deliverable.shares]
    body: list[Block] = []
    if delivered := [e for e in unusual if e not in in_cash]:
        text = _(
            "In %(symbols)s, a member who exercises a call, or is assigned on a put, receives the"
            " whole deliverable, its cash included, and pays strike × multiplier. A member who"
            " exercises a put, or is assigned on a call, delivers it and receives that amount."
        )
        body.append(blocks.paragraph(text % _symbols(delivered)))
    if in_cash:
        text = _(
            "In %(symbols)s, no security changes hands: only the difference between the"
            " deliverable’s cash and strike × multiplier is settled. On a call, the member who is"
            " assigned pays the cash less that amount to the one who exercises. On a put, they"
            " pay that amount less the cash."
        )
        body.append(blocks.paragraph(text % _symbols(in_cash)))
    if body:
        yield blocks.section(_("Exercise and assignment"), body)


def _symbols(entries: list[Entry]) -> dict[str, str]:
    return {"symbols": listed(dict.fromkeys(entry.after["label"] for entry in entries))}


def _assumption(value: ValueReport, currency: str) -> str:
    before = priced(value["prices_before"], currency)
    after = priced(value["prices_after"], currency)
    if before and after and before != after:
        text = _("Prices assumed: %(before)s before the event, and %(after)s after it.")
        return text % {"before": before, "after": after}
    return _("Prices assumed: %(prices)s.") % {"prices": before or after} if before or after else ""


def _put(value: ValueReport, currency: str) -> Iterator[Block]:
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


def _future(value: ValueReport, currency: str) -> Iterator[Block]:
    def row(label: str, *amounts: str, whole: bool = True) -> Compared:
        if whole and currency == "GBX":  # prices are quoted in pence, but sums are in pounds
            pounds = (exact.to_places(exact.read(each) / 100, 2) for each in amounts)
            before, after = (money(each, "GBP") for each in pounds)
        else:
            before, after = (money(each, currency) for each in amounts)
        return blocks.compared(label, before, after, changed=False)

    yield blocks.heading(_("Example: a position of one contract"))
    yield blocks.paragraph(_assumption(value, currency))
    yield blocks.comparison(
        [_("Figure"), _("Before"), _("After")],
        [
            row(_("Futures price"), value["strike_before"], value["strike_after"], whole=False),
            row(_("Value at that price"), value["aggregate_before"], value["aggregate_after"]),
            row(
                _("Value of the deliverable"),
                value["deliverable_before"],
                value["deliverable_after"],
            ),
        ],
    )


def _delivery(entry: Entry) -> Iterator[Block]:
    cases, currency = entry.one["exercise"], entry.currency

    def quantities(held: dict[str, str]) -> str:
        return " + ".join(f"{figure(n)} {symbol}" for symbol, n in held.items()) or NONE

    columns = {_("Position"): [contracts(case["contracts"]) for case in cases]}
    for label, held in (
        (_("Shares"), [case["shares"] for case in cases]),
        (_("Fractions awaiting a price"), [case["waiting"] for case in cases]),
        (_("Shares paid in cash"), [case["cash_settled"] for case in cases]),
    ):
        if held[0]:
            columns[label] = list(map(quantities, held))
    if cases[0]["working"]:
        columns[_("Cash")] = [money(case["cash"] or 0, currency) for case in cases]
    yield blocks.heading(_("Example: what a position delivers"))
    if assumed := cases[0]["assumed_prices"]:
        yield blocks.paragraph(
            _("Prices assumed: %(prices)s.") % {"prices": priced(assumed, currency)}
        )
    yield blocks.table(list(columns), zip(*columns.values(), strict=True), words=1)
    if entry.new.deliverable.priced or entry.new.deliverable.cash_settled:
        if steps := [say(case["working"]) for case in cases if case["working"]]:
            yield blocks.formulas(steps)
        by_position = entry.part["settings"]["exercise_cash"] == "per_position"
        if by_position and any(exact.read(case["residue"] or 0) for case in cases):
            text = _(
                "Each position is rounded once, so totals across accounts can differ by cents."
            )
            yield blocks.note(text)
