"""Chooses how an action is planned, and adds to its report what its circumstances call for."""

from collections.abc import Iterator
from datetime import datetime

from adjustments.book.view import BookView
from adjustments.engine.contracts import Deliverable
from adjustments.engine.refusal import Caution, Refusal
from adjustments.engine.text import Text
from adjustments.workflow import already_adjusted, amending, amendment_reports, late, reports
from adjustments.workflow.models import Action, Kind
from adjustments.workflow.plan_types import Plan
from adjustments.workflow.planning import make_plan
from adjustments.workflow.report_types import Report, Side
from adjustments.workflow.terms import ALREADY_ADJUSTED, AS_IT_STANDS, FRESH, Terms


def plan_for(action: Action, terms: Terms, now: datetime, book: BookView) -> Plan:
    if action.kind == Kind.AMENDMENT:
        return amending.plan_for(action, terms, now, book)
    if terms.did_not_happen:
        raise Refusal("did_not_happen", Text("Only an amendment can say this."))
    if terms.book == ALREADY_ADJUSTED:
        return already_adjusted.plan_for(action, terms, now, book)
    if terms.book == AS_IT_STANDS:
        return late.as_it_stands(action, terms, now, book)
    return make_plan(action, terms, now, book)


def report_of(plan: Plan, now: datetime, *, signed: bool) -> Report:
    """Terms that stand ``signed`` off are not asked about a book that has moved on: they wait."""
    if isinstance(plan, amending.Amendment):
        report = amendment_reports.report_of(plan)
    else:
        report = reports.report_of(plan)
    warnings = list(_unchecked(plan, report))
    if not signed and plan.terms.book != ALREADY_ADJUSTED:
        warnings += late.later_prices(plan)
    moves = late.event_moves(plan, now)
    if lateness := late.lateness(plan, moves):
        report["late"] = lateness
        warnings += late.doubts(lateness, plan.terms.book)
        if plan.terms.book == FRESH and not signed:
            report["blockers"].insert(0, reports.noted(late.BOOK_AHEAD, late.question(lateness)))
        elif not signed and (mixed := late.left_behind(plan, moves)):
            report["blockers"].append(reports.noted(late.BOOK_BEHIND, mixed))
    report["warnings"] += map(reports.warning_json, warnings)
    return report


def _unchecked(plan: Plan, report: Report) -> Iterator[Caution]:
    """Terms that mend an error are checked more closely than those of an event."""
    if plan.action.kind not in (Kind.CORRECTION, Kind.AMENDMENT) or plan.terms.did_not_happen:
        return
    for one in reports.classes_in(report):
        if one["method"] != "restate" or not (after := one["after"]):
            continue
        label, shares = one["before"]["label"], _plain_shares(after)
        was_whole = _plain_shares(one["before"]) == one["before"]["multiplier"]
        stated = plan.action.kind == Kind.CORRECTION
        if stated and was_whole and shares not in (None, after["multiplier"]):
            text = Text(
                "%(symbol)s would deliver %(shares)s shares, but its multiplier would be %(n)s."
                " Until now the two were the same.",
                symbol=label,
                shares=shares,
                n=after["multiplier"],
            )
            yield Caution("lot_differs", text, label)
        if not one["value"] and not one["joins_root"]:
            text = Text(
                "The worth of a %(symbol)s contract is not checked. Give reference prices.",
                symbol=label,
            )
            yield Caution("value_unchecked", text, label)


def _plain_shares(side: Side) -> str | None:
    security = Deliverable.from_json(side["deliverable"]).plain_security
    return side["deliverable"]["shares"][security] if security else None
