"""Holds an action's own row, which keeps changing, against its frozen rows and entries."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from adjustments.book.models import Security
from adjustments.workflow import seals
from adjustments.workflow.models import Action, Application, Decision, Kind, Revision, Status
from adjustments.workflow.report_types import Report
from adjustments.workflow.reports import classes_in
from members import audit
from members.models import AuditEntry

Verdict = Decision.Verdict


def edited_columns(action: Action, entries: list[AuditEntry]) -> list[str]:
    """The columns whose values do not follow from the action's history."""
    verbs = {entry.verb: entry for entry in entries}
    decisions = Decision.objects.filter(revision__action=action)
    decided = list(decisions.values_list("pk", "revision", "verdict"))
    expected = _standing(action, decided, verbs)
    if entered := verbs.get("action.entered"):
        expected |= {
            "created_by_id": entered.actor_id,
            "created_at": entered.at,
            "kind": "amendment"
            if "amends" in entered.details
            else entered.details["terms"]["event"]["kind"],
        }
    report = None
    if expected["pending_id"]:
        report = Revision.objects.get(pk=expected["pending_id"]).report
    elif expected["sign_off_id"]:
        report = decisions.get(pk=expected["sign_off_id"]).report
    if report:
        expected |= _schedule(report)
    edited = [name for name, value in expected.items() if getattr(action, name) != value]
    if entered and not _as_entered(action, entered, report):
        edited += ["security_id", "parent_id"]
    if report and not _has_its_classes(action, report):
        edited.append("classes")
    return [name.removesuffix("_id") for name in edited]


def _standing(
    action: Action, decided: list[tuple[int, int, str]], verbs: dict[str, AuditEntry]
) -> dict[str, Any]:
    """Its status, and the revisions that it points to, by replaying what was decided."""
    revisions = dict(action.revisions.values_list("pk", "submitted_at"))
    judged = {revision for _pk, revision, _verdict in decided}
    sign_off = pending = None
    for pk, revision, verdict in decided:
        pending = revision if verdict == Verdict.SENT_BACK else None
        if verdict in (Verdict.APPROVED, Verdict.SENT_BACK):
            sign_off = pk if verdict == Verdict.APPROVED else None
    pending = next((pk for pk, at in revisions.items() if at and pk not in judged), pending)
    draft = next((pk for pk, at in revisions.items() if not at), None)
    applied = Application.objects.filter(action=action).exists()
    if applied or "action.cancelled" in verbs:
        undone = Application.objects.filter(action__parent=action, action__kind=Kind.REVERSAL)
        status = Status.REVERSED if undone else Status.APPLIED if applied else Status.CANCELLED
        pending = draft = None
    elif pending:
        status = Status.AWAITING
    elif sign_off is None:
        status = Status.DRAFT if draft else Status.RETURNED
    elif not Decision.objects.get(pk=sign_off).report["complete"]:
        status = Status.PRELIMINARY
    else:
        failed = action.status == Status.FAILED and "action.failed" in verbs
        status = Status.FAILED if failed else Status.APPROVED
    return {"status": status, "sign_off_id": sign_off, "pending_id": pending, "draft_id": draft}


def _schedule(report: Report) -> dict[str, Any]:
    day, due, deadline = report["effective_date"], report["due_at"], report["deadline_at"]
    return {
        "effective_date": date.fromisoformat(day) if day else None,
        "due_at": datetime.fromisoformat(due) if due else None,
        "deadline_at": datetime.fromisoformat(deadline) if deadline else None,
        "venue_id": report["parts"][0]["venue"]["id"],
    }


def _as_entered(action: Action, entered: AuditEntry, report: Report | None) -> bool:
    """Whether it has the security and the earlier action that it was entered with."""
    shares = list(_former_selves(action.security))
    if seal := entered.details.get("seal"):
        if all(seals.of_entry(share.pk, action.parent_id) != seal for share in shares):
            return False
        if action.status != Status.APPLIED:  # its report may have a ticker that is yet to come
            return True
    # Release 1.0.0 sealed neither, so they are held against what they must be.
    elif (parent := action.parent) and (parent.pk >= action.pk or parent.security not in shares):
        return False
    symbols = {share.symbol for share in shares}
    for entry in audit.entries_about(action.security):
        symbols.update(entry.details.get("symbol", ()))
    return report is None or report["security"]["symbol"] in symbols


def _former_selves(security: Security) -> Iterator[Security]:
    """An action that applies after its share was renamed moves to the new name."""
    found = [security]
    for share in found:
        yield share
        found += [s for s in Security.objects.filter(renamed_to=share) if s not in found]


def _has_its_classes(action: Action, report: Report) -> bool:
    """A class that an earlier action lists has no id in the report, and is added later."""
    named = [one["id"] for one in classes_in(report)]
    held = set(action.classes.values_list("pk", flat=True))
    known = {pk for pk in named if pk > 0}
    return known <= held and (held == known or min(named) < 0 or action.is_closed)
