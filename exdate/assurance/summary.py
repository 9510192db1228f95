"""What the first page of an action's evidence says."""

from datetime import datetime
from typing import Any

from adjustments.wording import say
from adjustments.workflow import reports
from adjustments.workflow.models import Action, Application, Decision, Revision
from adjustments.workflow.report_types import ClassReport, Side
from adjustments.workflow.terms import flattened
from exdate.assurance import verifying
from members.audit.labels import label_of
from members.models import User


def authors_of(revision: Revision) -> list[str]:
    authors = User.objects.filter(pk__in=revision.author_ids).order_by("username")
    return list(authors.values_list("username", flat=True))


def context(actor: User, action: Action, now: datetime) -> dict[str, Any]:
    application = Application.objects.filter(action=action).first()
    report = application.standing_report if application else action.current_revision.report
    posting = application and application.posting and application.posting.standing
    return {
        "action": action,
        "actor": actor,
        "now": now,
        "faults": verifying.faults_of(action),
        "revisions": [
            {
                "it": one,
                "authors": authors_of(one),
                "terms": list(flattened(one.terms)),
                "decisions": [(d, _acknowledged(d)) for d in one.decisions.all()],
            }
            for one in action.revisions.prefetch_related("decisions__actor")
        ],
        "application": application,
        "classes": [_class(one) for one in reports.classes_in(report)] if report else [],
        "journal": posting
        and {
            "series": posting.series_changes.count(),
            "positions": posting.position_changes.count(),
        },
        "attachments": action.attachments.defer("content").order_by("pk"),
        "notices": action.notices.order_by("pk"),
        "entries": [
            (entry, label_of(entry.verb)) for entry, _ in verifying.entries_with_previous(action)
        ],
    }


def _acknowledged(decision: Decision) -> list[str]:
    """Each warning as the approver read it."""
    if not decision.acknowledged:
        return []
    texts = {warning["name"]: say(warning["text"]) for warning in decision.report["warnings"]}
    return [texts.get(name, name) for name in decision.acknowledged]


def _class(one: ClassReport) -> dict[str, Any]:
    def described(side: Side | None) -> dict[str, Any] | None:
        return {**side, "delivers": [*map(say, side["deliverable_parts"])]} if side else None

    return {
        "sides": [described(one["before"]), described(one["after"])],
        "factor": one.get("contract_factor"),
    }
