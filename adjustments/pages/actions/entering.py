"""Entering and editing terms, beside a preview of what they would do."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from adjustments.book import names
from adjustments.book.models import Security
from adjustments.pages.actions import downloads
from adjustments.pages.actions.common import edit_seen, find
from adjustments.pages.actions.describing import changes_between, problem_in_words
from adjustments.pages.actions.forms import layout, starting
from adjustments.pages.actions.forms.choosing import KINDS, EventChoice
from adjustments.pages.actions.forms.terms_form import TermsForm
from adjustments.pages.actions.preview import preview_of
from adjustments.wording import say
from adjustments.workflow import amending, drafting, previews
from adjustments.workflow.models import Action, Kind, Status
from adjustments.workflow.reports import Report
from common.refusals import Refused
from members.access import actor_of, allow
from members.pages.forms import posted
from members.roles import Role

_SUGGESTED = 3000


@allow(Role.OPERATOR)
def new(request: HttpRequest) -> HttpResponse:
    asked = {"security", "kind"} <= request.GET.keys() or "continue" in request.GET
    form = EventChoice(request.GET if asked else None, initial=request.GET.dict())
    if form.is_valid():
        return _terms_page(request, form.action())
    held = Security.objects.filter(holdings__isnull=False).distinct()
    context = {
        "form": form,
        "kinds": [(value, label, layout.hint(value)) for value, label in KINDS],
        "securities": names.with_names(held[:_SUGGESTED]),
    }
    return render(request, "actions/choose.html", context)


@allow(Role.OPERATOR)
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    action = find(pk)
    # A form that was already open is still answered, so that what was typed is not lost.
    if request.method != "POST" and (action.is_closed or action.pending_id):
        if action.pending_id:
            messages.warning(request, _("A revision awaits sign-off. Withdraw it first."))
        else:
            messages.warning(request, _("This action can no longer be changed."))
        return redirect("actions:detail", pk)
    return _terms_page(request, action)


@allow(Role.OPERATOR)
def follow_up(request: HttpRequest, pk: int) -> HttpResponse:
    """Go to the follow-up that an applied action left to do, or with ``kind`` to a correction."""
    parent = find(pk)
    if parent.status != Status.APPLIED:
        messages.warning(request, _("Only an applied action can be followed up or corrected."))
        return redirect("actions:detail", pk)
    kind, owed = request.GET.get("kind"), starting.owed_by(parent)
    due = next((due for due in owed if kind in (None, due.kind)), None)
    if due and due.entered:
        return redirect("actions:detail", due.entered.pk)
    if due is None and kind != Kind.CORRECTION:
        messages.info(request, _("This action has left no follow-up to enter."))
        return redirect("actions:detail", pk)
    wanted = due.kind if due else Kind.CORRECTION.value
    query = {"security": parent.security.symbol, "kind": wanted, "parent": str(pk)}
    return redirect(f"{reverse('actions:new')}?{urlencode(query)}")


@allow(Role.OPERATOR)
def amend(request: HttpRequest, pk: int) -> HttpResponse:
    parent = find(pk)
    if why := amending.obstacle(parent):
        messages.warning(request, say(why))
        return redirect("actions:detail", pk)
    amendment = Action(security=parent.security, kind=Kind.AMENDMENT, parent=parent)
    return _terms_page(request, amendment)


def _terms_page(request: HttpRequest, action: Action) -> HttpResponse:
    data, do, more = posted(request), request.POST.get("do", "save"), request.POST.get("more", "")
    saving = data is not None and do == "save" and not more
    stored = action.current_revision.terms if action.pk else None
    form = TermsForm(
        action, stored, data, more=more, saving=saving, kind=request.GET.get("kind", "")
    )
    context: dict[str, Any] = {"action": action, "form": form, "hint": layout.hint(action.kind)}
    if action.pk:
        context["edit"] = request.POST.get("edit", "") if data else action.latest_revision.edit
    if saving and form.is_valid():
        try:
            return _save(request, action, form.terms)
        except Refused as refusal:
            form.refuse(refusal)
            if refusal.code == "stale":
                # Their changes are now in view, so saving again replaces them knowingly.
                context["edit"] = action.latest_revision.edit
                context["overtaken"] = changes_between(action.current_revision.terms, form.terms)

    report = _report(action, form, context)
    if report and do in downloads.FORMATS:
        return downloads.series_file(report, action.security.symbol, do)
    if report:
        form.fair_values.offer(report)
        context |= {"report": report, "preview": preview_of(action, report, timezone.now())}
    if data is not None and not saving:
        _put_off_what_is_missing(form, context)
    live = do == "preview" and not more and "HX-Request" in request.headers
    return render(request, "actions/live.html" if live else "actions/terms.html", context)


def _save(request: HttpRequest, action: Action, terms: dict[str, Any]) -> HttpResponse:
    given: dict[str, Any] = {"actor": actor_of(request), "terms": terms, "now": timezone.now()}
    if action.pk:
        drafting.revise(action=action, edit=edit_seen(request), **given)
    else:
        action = drafting.enter(
            security=action.security, parent=action.parent, kind=action.kind, **given
        )
    messages.success(request, _("The draft is saved. Check it, then submit it for sign-off."))
    return redirect("actions:detail", action.pk)


def _report(action: Action, form: TermsForm, context: dict[str, Any]) -> Report | None:
    """The report of what the form holds. A refusal goes to its field."""
    terms = form.stored if not form.is_bound else form.terms if form.is_valid() else None
    if terms is None:
        return None
    try:
        return previews.preview(action=action, terms=terms, now=timezone.now())
    except Refused as refusal:
        if form.is_bound:
            form.refuse(refusal)
        else:
            context["problem"] = problem_in_words(refusal)
        return None


def _put_off_what_is_missing(form: TermsForm, context: dict[str, Any]) -> None:
    """While terms are being typed, a field not yet reached is no mistake."""
    missing = [name for name in form.errors if form.has_error(name, "required")]
    context["missing"] = [form[name] for name in missing]
    for name in missing:
        del form.errors[name]
