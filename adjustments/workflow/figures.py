"""Our figures by name, to hold against those that another party has published."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from adjustments.engine import exact
from adjustments.engine.contracts import Deliverable
from adjustments.engine.text import Money, Text
from adjustments.workflow.models import Action, OutsideFigure
from adjustments.workflow.report_types import ClassReport, Report

SAME, ROUNDED, DIFFERS, UNKNOWN = "same", "rounded", "differs", "unknown"
_MONEY = ("cash", "strike:", "price:")


@dataclass(frozen=True)
class Figure:
    """``currency`` is blank for a figure that is not money."""

    label: Text
    value: str
    currency: str = ""

    def in_kind(self, value: str) -> Money | Fraction:
        """Any party's value of this figure, for a sentence."""
        return Money(Fraction(value), self.currency) if self.currency else Fraction(value)


@dataclass(frozen=True)
class Comparison:
    """``rounded`` means that theirs is ours to fewer decimals; ``unknown``, that we have none."""

    theirs: OutsideFigure
    ours: Figure | None
    verdict: str


def figures_of(report: Report) -> dict[str, Figure]:
    """By key, such as ``WTN:shares:WLT``, where WTN is the class before the action."""
    figures = {}
    for part in report["parts"]:
        if part["ratio"]:
            label = Text("Ratio at %(venue)s", venue=part["venue"]["name"])
            figures[f"{part['venue']['code']}:ratio"] = Figure(label, part["ratio"])
        for one in part["classes"]:
            symbol = one["before"]["label"]
            for key, what, value in _class_figures(one):
                label = Text("%(symbol)s: %(what)s", symbol=symbol, what=what)
                currency = part["currency"] if key.startswith(_MONEY) else ""
                figures[f"{symbol}:{key}"] = Figure(label, value, currency)
    return figures


def _class_figures(one: ClassReport) -> Iterator[tuple[str, Text, str]]:
    if one["after"] is None:
        return
    held = Deliverable.from_json(one["after"]["deliverable"])
    yield "multiplier", Text("multiplier or lot size"), one["after"]["multiplier"]
    yield "contract_factor", Text("new contracts for each old one"), one["contract_factor"]
    for name in held.securities:
        total = exact.write(held.quantity(name))
        yield f"shares:{name}", Text("shares of %(share)s, with any fraction", share=name), total
        if held.quantity(name) != held.shares.get(name):
            whole = exact.write(held.shares.get(name, Fraction(0)))
            yield f"whole_shares:{name}", Text("whole shares of %(share)s", share=name), whole
    yield "cash", Text("cash per contract"), exact.write(held.cash, 2)
    for part in held.priced:
        label = Text("cash in lieu of %(share)s", share=part.security)
        yield f"cash_in_lieu:{part.security}", label, exact.write(part.cash, 2)
    for row in one["strikes"]:
        yield (
            f"strike:{row['old']}",
            Text("new strike for %(old)s", old=Fraction(row["old"])),
            row["new"],
        )
    for future in one["futures"]:
        if future["new"]:
            label = Text("reference price for %(expiry)s", expiry=future["expiry"])
            yield f"price:{future['expiry']}", label, future["new"]


def comparisons(action: Action, report: Report) -> list[Comparison]:
    entered = list(action.outside_figures.all()) if action.pk else []
    figures = figures_of(report) if entered else {}
    return [
        Comparison(e, figures.get(e.key), _verdict(e.value, figures.get(e.key))) for e in entered
    ]


def _verdict(printed: str, ours: Figure | None) -> str:
    if ours is None:
        return UNKNOWN
    theirs, value = Fraction(printed), Fraction(ours.value)
    if theirs == value:
        return SAME
    decimals = len(printed.partition(".")[2])
    return ROUNDED if decimals and exact.to_places(value, decimals) == theirs else DIFFERS
