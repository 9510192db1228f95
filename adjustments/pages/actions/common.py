"""What the pages of one action share."""

from datetime import datetime
from typing import Any

from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from adjustments.pages.actions.describing import problem_in_words, terms_in_words
from adjustments.pages.actions.preview import preview_of
from adjustments.workflow import previews
from adjustments.workflow.models import Action, Revision
from adjustments.workflow.reports import Report
from common.refusals import Refused


def find(pk: int) -> Action:
    related = ("security", "venue", "parent", "draft", "pending", "sign_off__revision")
    return get_object_or_404(Action.objects.select_related(*related), pk=pk)


def report_or_problem(action: Action, revision: Revision, now: datetime) -> Report | Refused | None:
    """None for a draft that was cancelled: it was never reported, and now never will be."""
    if action.is_closed and revision.submitted_at is None:
        return None
    try:
        return previews.report_for(action=action, revision=revision, now=now)
    except Refused as problem:
        return problem


def showing(action: Action, revision: Revision, now: datetime) -> dict[str, Any]:
    """The context in which a revision's terms and preview are drawn."""
    found = report_or_problem(action, revision, now)
    report = found if isinstance(found, dict) else None
    return {
        "action": action,
        "revision": revision,
        "terms": terms_in_words(revision.terms),
        "report": report,
        "problem": problem_in_words(found) if isinstance(found, Refused) else "",
        "decided": revision not in (action.draft, action.pending),
        "preview": report and preview_of(action, report, now),
    }


def edit_seen(request: HttpRequest) -> int:
    """Which save of the terms the page showed. None is numbered 0, so a bad one counts as stale."""
    seen = request.POST.get("edit", "")
    return int(seen) if seen.isdecimal() and len(seen) < 10 else 0
