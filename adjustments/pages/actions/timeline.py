"""An action's history, read from the audit trail."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.utils.translation import gettext as _

from adjustments.pages.actions.describing import Changes, changes_in_words
from adjustments.workflow.models import Action, Decision
from members import audit
from members.audit.labels import label_of

_CHANGES_SHOWN = 12


@dataclass(frozen=True)
class Moment:
    at: datetime
    who: str
    what: str
    tone: str
    words: str
    changes: Changes | None


class _Details(dict[str, Any]):
    def __missing__(self, key: str) -> str:
        return ""


def timeline_of(action: Action) -> Iterator[Moment]:
    """Newest first."""
    steps = _steps()
    # The trail has the worker's grounds in English; its decisions have them in any language.
    sent_back = Decision.objects.filter(revision__action=action, verdict=Decision.Verdict.SENT_BACK)
    grounds = {decision.at: decision.reason for decision in sent_back}
    for entry in audit.entries_about(action).order_by("-sequence"):
        details = _Details(entry.details)
        other = _("Message from the inbox answered") if "announcement." in entry.verb else None
        what, tone = steps.get(entry.verb) or (other or label_of(entry.verb), "")
        words = details["reason"] or details["text"] or details["cause"]
        if entry.verb == "action.sent_back":
            words = grounds.get(entry.at, words)
        if entry.verb == "action.approved" and details["by"]:
            what = _("Covered by the sign-off of %(by)s")
        changed = details["changes"] if entry.verb == "action.revised" else None
        yield Moment(
            at=entry.at,
            who=entry.actor_name or _("System"),
            what=what % details,
            tone=tone,
            words=words,
            changes=changes_in_words(changed, most=_CHANGES_SHOWN) if changed else None,
        )


def _steps() -> dict[str, tuple[str, str]]:
    return {
        "action.entered": (_("Action entered"), ""),
        "action.revised": (_("Revision %(revision)s saved"), ""),
        "action.submitted": (_("Revision %(revision)s submitted"), "info"),
        "action.withdrawn": (_("Revision %(revision)s withdrawn"), ""),
        "action.draft_discarded": (_("Draft discarded"), ""),
        "action.returned": (_("Revision %(revision)s returned"), "warn"),
        "action.rekey_mismatch": (_("The terms keyed again did not match"), "warn"),
        "action.approved": (_("Revision %(revision)s signed off"), "ok"),
        "action.sent_back": (_("Sent back for a new sign-off"), "warn"),
        "action.applied": (_("Applied to the book"), "ok"),
        "action.failed": (_("It could not be applied"), "bad"),
        "action.retried": (_("Another try requested"), ""),
        "action.cancellation_submitted": (_("Cancellation submitted"), "warn"),
        "action.cancelled": (_("Action cancelled"), "bad"),
        "action.reversed": (_("Reversed by %(by)s"), "bad"),
        "action.attached": (_("Document attached: %(filename)s"), ""),
        "action.commented": (_("Comment"), "info"),
        "action.figure_entered": (_("Figure from “%(source)s” noted"), ""),
        "action.figure_removed": (_("Figure from “%(source)s” removed"), ""),
    }
