"""Works an applied action out again, on its classes as they were and on other series."""

from decimal import Decimal

from adjustments.book.classes import set_state
from adjustments.book.models import ClassChange, ContractClass
from adjustments.book.view import BookView
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text
from adjustments.imports.fates import OLDER
from adjustments.imports.models import Close
from adjustments.workflow import amending, amendment_reports, reports
from adjustments.workflow.amended_classes import Amendment
from adjustments.workflow.models import Application
from adjustments.workflow.plan_types import Plan
from adjustments.workflow.planning import make_plan
from adjustments.workflow.report_types import ClassReport, Report
from adjustments.workflow.terms import read_terms

State = Close.State
CANNOT_RESTATE = "cannot_restate"
OTHER_TERMS = Text("its classes would get other terms")


class Stopped(Exception):
    """The close is not restated, and has this fate instead."""

    def __init__(self, state: str, code: str, why: Text) -> None:
        self.fate = state, code, why


def cannot(application: Application, cause: Text) -> Stopped:
    text = Text(
        "It differs from the close that %(action)s used, which cannot be restated: %(cause)s."
        " Reverse or amend that action, or set these rows aside.",
        action=application.action.reference,
        cause=cause,
    )
    return Stopped(State.HELD, CANNOT_RESTATE, text)


def classes_then(then: Report, changes: list[ClassChange]) -> dict[int, ContractClass]:
    reported = {one["id"]: one for one in reports.classes_in(then)}
    states = {
        c.contract_class_id: c.before
        for c in changes
        if c.before["active"] or ("amendment" in then and c.contract_class_id in reported)
    }
    if "amendment" not in then:
        keys = ("symbol", "version", "multiplier", "deliverable")
        for pk, one in reported.items():  # those that it left alone are not in the journal
            states.setdefault(pk, {k: v for k, v in one["before"].items() if k in keys})
    found = ContractClass.objects.select_related("venue").in_bulk(list(states))
    for pk, c in found.items():
        set_state(c, {"adjusted_on": None, "active": True} | states[pk])
        c.ended_on = None
    return found


def plan_again(application: Application, then: Report, view: BookView) -> Plan:
    action, now = application.action, application.applied_at
    if then["purpose"] != reports.ADJUST:
        text = Text("%(action)s did not use this close.", action=action.reference)
        raise Stopped(State.PASSED_OVER, OLDER, text)
    try:
        terms = read_terms(then["terms"], action.security.symbol)
        if "amendment" in then:
            return amending.plan_for(action, terms, now, view, application)
        return make_plan(action, terms, now, view, then)
    except Refusal as refusal:
        text = Text(
            "It differs from the close that %(action)s used, which cannot be restated. %(cause)s"
            " Reverse or amend that action, or set these rows aside.",
            action=action.reference,
            cause=refusal.text,
        )
        raise Stopped(State.HELD, CANNOT_RESTATE, text) from None


def report_again(
    application: Application, then: Report, plan: Plan, class_ids: set[int]
) -> tuple[Report, list[Text]]:
    """Only these classes' tables follow the close. It also gives the warnings that are new."""
    if isinstance(plan, Amendment):
        fresh = amendment_reports.report_of(plan)
        if count := fresh["amendment"]["inexact_count"]:
            cause = Text("positions that cannot be converted exactly: %(n)s", n=count)
            raise cannot(application, cause)
    else:
        fresh = reports.report_of(plan)
    new = {one["id"]: one for one in reports.classes_in(fresh) if one["id"] in class_ids}
    for one in reports.classes_in(then):
        if isinstance(plan, Amendment) and one["id"] in new:  # its view lacks the other classes
            new[one["id"]]["standard_class"] = one["standard_class"]
    report = then.copy()
    report["parts"] = [
        part | {"classes": [new.get(one["id"], one) for one in part["classes"]]}
        for part in then["parts"]
    ]
    if _results(report) != _results(then):
        raise cannot(application, OTHER_TERMS)
    seen = {warning["name"] for warning in then["warnings"]}
    unseen = [warning for warning in fresh["warnings"] if warning["name"] not in seen]
    report["warnings"] = [*then["warnings"], *unseen]
    return report, [Text.from_json(warning["text"]) for warning in unseen]


def _results(report: Report) -> list[object]:
    def result(one: ClassReport) -> object:
        after = one["after"]
        terms = after and (Decimal(after["multiplier"]), after["deliverable"])
        return one["method"], one.get("contract_factor"), terms

    return [result(one) for one in reports.classes_in(report)]
