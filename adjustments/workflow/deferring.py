"""A class whose fraction waits for its price takes a later event once that is fixed.

The other classes take the event on time. The rest of it is then an action of its own, entered
automatically, under the sign-off that the event has had.
"""

from collections import defaultdict
from datetime import datetime
from typing import Any

from adjustments.engine.refusal import Refusal
from adjustments.workflow import previews, reports, retracing, revisions, scope, seals, state
from adjustments.workflow.models import Action, Decision, Deferral, Kind, Revision, Status
from adjustments.workflow.publisher import publisher
from adjustments.workflow.report_types import Report
from adjustments.workflow.terms import AS_IT_STANDS
from members import audit

# These were settled when the rest of the event applied, or concern other classes.
_NOT_CARRIED = (
    "comes_before",
    "comes_after",
    "example_strikes",
    "fair_values",
    "securities",
    "reason",
)


def note(action: Action, report: Report) -> None:
    """Record the classes that this applied action passed by."""
    Deferral.objects.bulk_create(
        Deferral(action=action, contract_class_id=one["id"])
        for one in reports.classes_in(report)
        if one.get("deferred") and report["purpose"] == reports.ADJUST
    )


def release(applied: Action, now: datetime) -> None:
    """Enter the events that waited for a fraction which this action has fixed."""
    waiting = Deferral.objects.filter(
        contract_class__in=applied.classes.filter(active=True),
        action__status=Status.APPLIED,
        taken_by=None,
    )
    ready = defaultdict(list)
    for one in waiting.select_related("action", "contract_class").order_by("pk"):
        held, share = one.contract_class.terms.deliverable, scope.share_of(one.action).symbol
        if share in held.securities and share not in held.in_lieu and not _undone(one.action):
            ready[one.action].append(one)
    for parent, deferrals in ready.items():
        _enter(parent, deferrals, applied, now)


def draft_the_rest(amendment: Action, report: Report, now: datetime) -> None:
    """Put the classes that an applied amendment left waiting on every operator's desk."""
    if amendment.kind == Kind.AMENDMENT and report["amendment"].get("waiting"):
        terms = {k: v for k, v in report["terms"].items() if not k.startswith("comes_")}
        rest = Action(security=amendment.security, kind=amendment.kind, parent=amendment.parent)
        revisions.start(None, rest, terms, now, unfinished=True)


def _undone(action: Action) -> bool:
    return retracing.terms_in_force(action).did_not_happen


def _enter(parent: Action, deferrals: list[Deferral], fixed_by: Action, now: datetime) -> None:
    signed = [parent, *retracing.amendments_of(parent)][-1].application.sign_off
    terms = _terms(signed.revision.terms, parent, deferrals, fixed_by)
    action = Action.objects.create(
        security=parent.security, kind=parent.kind, parent=parent, created_at=now
    )
    Deferral.objects.filter(pk__in=[one.pk for one in deferrals]).update(taken_by=action)
    audit.record(actor=None, verb="action.entered", subject=action, now=now, terms=terms)
    revision = Revision(
        action=action, number=1, terms=terms, author_ids=signed.revision.author_ids, saved_at=now
    )
    try:
        report = previews.work_out(action, terms, now)[1]
    except Refusal:  # its page says why, and staff mend the draft
        revision.save()
        action.draft, action.effective_date = revision, fixed_by.effective_date
        state.settle(action)
        return
    revision.submitted_at, revision.report = now, report
    revision.save()
    audit.record(
        actor=None,
        verb="action.submitted",
        subject=action,
        now=now,
        revision=revision.number,
        seal=seals.of_revision(revision),
    )
    if _needs_fresh_eyes(report, signed):
        action.pending = revision
        state.settle(action)
    else:
        _carry(signed, action, revision, now)


def _terms(
    signed: dict[str, Any], parent: Action, deferrals: list[Deferral], fixed_by: Action
) -> dict[str, Any]:
    labels = {one.contract_class.label for one in deferrals}
    terms = {key: value for key, value in signed.items() if key not in (*_NOT_CARRIED, "overrides")}
    if own := [o for o in signed.get("overrides", []) if o.get("class") in (None, *labels)]:
        terms["overrides"] = own
    day = max(filter(None, (parent.effective_date, fixed_by.effective_date))).isoformat()
    # The action that fixed the fraction has just waited for these classes' close.
    terms |= {"effective_date": day, "book": AS_IT_STANDS}
    return {
        k: v for k, v in terms.items() if k not in ("new_expiry", "rights_lapse_on") or v >= day
    }


def _needs_fresh_eyes(report: Report, signed: Decision) -> bool:
    new = [w for w in report["warnings"] if w["name"] not in signed.acknowledged]
    return bool(new or report["blockers"] or report["waiting"])


def _carry(signed: Decision, action: Action, revision: Revision, now: datetime) -> None:
    assert action.parent is not None
    names = [warning["name"] for warning in revision.report["warnings"]]
    action.sign_off = sign_off = Decision.objects.create(
        revision=revision,
        verdict=Decision.Verdict.APPROVED,
        actor=signed.actor,
        at=now,
        grounds={"said": action.parent.reference},
        digest=signed.digest,
        acknowledged=names,
        report=revision.report,
    )
    state.settle(action)
    publisher().signed_off(action=action, sign_off=sign_off, now=now)
    audit.record(
        actor=None,
        verb="action.approved",
        subject=action,
        now=now,
        revision=revision.number,
        digest=signed.digest,
        acknowledged=names,
        seal=seals.of_sign_off(sign_off),
        by=action.parent.reference,
    )
