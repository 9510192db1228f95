"""One action's page, its revisions and its downloads."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from adjustments.pages.actions import downloads
from adjustments.pages.actions.common import find, report_or_problem, showing
from adjustments.pages.actions.describing import changes_between
from adjustments.pages.actions.forms import starting
from adjustments.pages.actions.forms.steps import CommentForm, DocumentForm, FigureForm
from adjustments.pages.actions.progress import fingerprint, progress_of
from adjustments.pages.actions.timeline import timeline_of
from adjustments.workflow import amending, authors, previews, signing
from adjustments.workflow.models import APPLIABLE, Action, Revision, Status
from common import spreadsheets
from common.refusals import Refused
from members.access import actor_of, allow
from members.models import User
from members.roles import STAFF

_MOST_CHANGES = 1000


@allow(*STAFF)
def detail(request: HttpRequest, pk: int) -> HttpResponse:
    """With ``seen``, the open page is asking whether anything has changed since it was drawn."""
    polling = "HX-Request" in request.headers
    if polling and request.GET.get("seen") == fingerprint(find(pk), timezone.now()):
        return HttpResponse(status=204)
    return action_page(request, pk, polling=polling)


def action_page(request: HttpRequest, pk: int, **context: Any) -> HttpResponse:
    """``context`` may hold one of the page's forms, with its errors."""
    now = timezone.now()
    # Taken before the rest is read, so that a change in between is fetched and not missed.
    seen, action = fingerprint(find(pk), now), find(pk)
    revision = action.current_revision
    shown = showing(action, revision, now)
    objection = authors.objection(actor_of(request), action.pending) if action.pending else ""
    page = {
        "seen": seen,
        "every": 2 if action.status in APPLIABLE else 5,
        "progress": progress_of(action, now),
        "overdue": action.deadline_at and action.deadline_at < now,
        "edit": action.latest_revision.edit,
        "is_author": bool(objection),
        "objection": objection,
        "keys_first": _keys_first(actor_of(request), action),
        "owed": starting.owed_by(action) if action.status == Status.APPLIED else [],
        "amendable": amending.obstacle(action) is None,
        "published": previews.last_sign_off(action) is not None,
        "children": list(action.children.order_by("pk")),
        "attachments": list(action.attachments.defer("content").order_by("pk")),
        "timeline": list(timeline_of(action)),
        "zone": action.venue.time_zone if action.venue else "UTC",
        "document_form": DocumentForm(),
        "comment_form": CommentForm(),
        "figure_form": FigureForm(shown["report"]),
        **_applied(action),
    }
    if action.sign_off and action.sign_off.revision != revision:
        page["since_sign_off"] = changes_between(action.sign_off.revision.terms, revision.terms)
    return render(request, "actions/detail.html", shown | page | context)


def _keys_first(user: User, action: Action) -> bool:
    """Keying is a check only if the approver has not just read the operator's values."""
    if action.pending is None or not signing.terms_to_rekey(action, action.pending):
        return False
    try:
        signing.check_signer(user, action.pending)
    except PermissionDenied:
        return False
    return True


def _applied(action: Action) -> dict[str, Any]:
    application = getattr(action, "application", None)
    if application is None or application.posting is None:
        return {"application": application}
    posting = application.posting.standing
    return {
        "application": application,
        "class_changes": posting.class_changes.select_related("contract_class").order_by("pk"),
        "series_changed": posting.series_changes.count(),
    }


@allow(*STAFF)
def revisions(request: HttpRequest, pk: int) -> HttpResponse:
    """What differs between the revisions numbered ``from`` and ``to``; at first, the last two."""
    action = find(pk)
    listed = list(
        action.revisions.defer("report")
        .select_related("submitted_by")
        .prefetch_related("decisions")
    )
    by_number: dict[str, Revision] = {str(revision.number): revision for revision in listed}
    later = by_number.get(request.GET.get("to", ""), listed[-1])
    earlier = by_number.get(request.GET.get("from", str(later.number - 1)))
    context = {
        "action": action,
        "revisions": listed,
        "earlier": earlier,
        "later": later,
        "changes": changes_between(
            earlier.terms if earlier else {"event": {"kind": action.kind}},
            later.terms,
            most=_MOST_CHANGES,
        ),
        "zone": action.venue.time_zone if action.venue else "UTC",
    }
    return render(request, "actions/revisions.html", context)


@allow(*STAFF)
def series(request: HttpRequest, pk: int, kind: str) -> HttpResponse:
    action = find(pk)
    if kind not in downloads.FORMATS:
        raise Http404
    report = report_or_problem(action, action.current_revision, timezone.now())
    if report is None:
        raise Http404
    if isinstance(report, Refused):
        messages.error(request, report.message)
        return redirect("actions:detail", pk)
    return downloads.series_file(report, action.reference, kind)


@allow(*STAFF)
def attachment(request: HttpRequest, pk: int, attachment_pk: int) -> HttpResponse:
    """Always saved and never shown, since anybody's HTML could be in it."""
    found = get_object_or_404(find(pk).attachments, pk=attachment_pk)
    return spreadsheets.download(bytes(found.content), found.filename, "application/octet-stream")
