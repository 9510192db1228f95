"""What an action would do now, and the hash by which a sign-off names it."""

import hashlib
import json
from datetime import datetime
from typing import Any

from adjustments.book.sql import consistent_read
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text
from adjustments.wording import refusing
from adjustments.workflow import amending, coverage, notice_only, order, plans, projecting, reports
from adjustments.workflow.advice import advice_on, unprintable
from adjustments.workflow.cautions import cautions
from adjustments.workflow.models import Action, Decision, Kind, Revision
from adjustments.workflow.plan_types import Plan
from adjustments.workflow.publisher import publisher
from adjustments.workflow.report_types import Report
from adjustments.workflow.reversals import reversal_report
from adjustments.workflow.terms import as_json, read_terms


def preview(*, action: Action, terms: dict[str, Any], now: datetime) -> Report:
    """The report for these terms on today's book, saving nothing. The action may be unsaved."""
    with refusing(), consistent_read():
        report = work_out(action, stored_terms(action, terms), now)[1]
        # This is about the installation and not the result, so it never sends an action back.
        if characters := publisher().unprintable(report=report):
            report["warnings"].append(reports.warning_json(unprintable(characters)))
        return report


def stored_terms(action: Action, terms: object) -> dict[str, Any]:
    """The terms in their stored form, with the action's kind in the event."""
    raw = as_json(terms)
    if not isinstance(raw, dict) or not isinstance(event := raw.get("event", {}), dict):
        raise Refusal("event", Text("This must be an object with named fields."))
    if action.kind == Kind.AMENDMENT and action.parent:
        return raw | {"event": amending.right_event(action.parent, event)}
    if event.get("kind", action.kind) != action.kind:
        raise Refusal("event.kind", Text("An action keeps its kind. Cancel it and enter another."))
    return raw | {"event": {"kind": str(action.kind), **event}}


def work_out(action: Action, raw: dict[str, Any], now: datetime) -> tuple[Plan | None, Report]:
    """The plan, which a reversal does not have, and its report."""
    if action.kind == Kind.REVERSAL:
        return None, reversal_report(action, raw)
    terms = read_terms(raw, action.security.symbol)
    # Information is about the book as it is, and takes no place among other actions.
    informs = action.kind == Kind.INFORMATION
    projection = projecting.Projection() if informs else projecting.before(action, terms, now)
    plan = plans.plan_for(action, terms, now, projection.book)
    # Once these terms are signed off, what has happened since is judged against that sign-off.
    signed = action.sign_off is not None and action.sign_off.revision.terms == raw
    report = plans.report_of(plan, now, signed=signed)
    notice_only.finish(report)
    if not informs:
        projecting.add_order(report, plan, projection)
    if (conflict := order.conflict(action, plan.terms)) and not signed:
        report["blockers"].append(reports.noted(order.ORDER_CONFLICT, conflict))
    report["warnings"] += map(reports.warning_json, cautions(action, plan.terms, report))
    report["advice"] = advice_on(report)
    return plan, report


def cancellation_report(action: Action, raw: dict[str, Any]) -> Report:
    """What members were last told, marked as cancelled."""
    sign_off = last_sign_off(action)
    assert sign_off is not None
    signed: Report = sign_off.report
    cleared = signed | {"complete": True, "waiting": [], "blockers": [], "warnings": []}
    return cleared | {"purpose": reports.CANCEL, "terms": raw, "advice": []}


def last_sign_off(action: Action) -> Decision | None:
    """The latest sign-off, even one that no longer stands: its notice is out."""
    return Decision.objects.filter(
        revision__action=action, verdict=Decision.Verdict.APPROVED
    ).last()


def report_for(*, action: Action, revision: Revision, now: datetime) -> Report:
    """Worked out afresh while the revision is still to be decided, and as recorded afterwards.

    Raises Refused if a draft is unfinished, or the book no longer allows the terms.
    """
    if revision.submitted_at is None or revision.pk == action.pending_id:
        if revision.cancels:
            return cancellation_report(action, revision.terms)
        return preview(action=action, terms=revision.terms, now=now)
    sign_off = revision.decisions.filter(verdict=Decision.Verdict.APPROVED).last()
    application = getattr(action, "application", None)
    if application and sign_off and application.sign_off_id == sign_off.pk:
        return application.standing_report
    return (sign_off or revision).report


def digest_of(*, action: Action, revision: Revision, report: Report) -> str:
    """The hash of what an approver is shown: the report, its wording and the documents."""
    shown = [
        revision.pk,
        coverage.fixed(report),
        report.get("order"),
        sorted(action.attachments.values_list("sha256", flat=True)),
        sorted(warning["name"] for warning in report["warnings"]),
        publisher().wording(action=action, report=report),
    ]
    return hashlib.sha256(json.dumps(shown, sort_keys=True).encode()).hexdigest()
