"""What staff add beside the terms: documents, comments and figures published elsewhere.

A refused form is drawn at these addresses, so a GET, as after a change of language, shows the page.
"""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from adjustments.pages.actions.common import find, report_or_problem
from adjustments.pages.actions.detail import action_page
from adjustments.pages.actions.forms.steps import CommentForm, DocumentForm, FigureForm
from adjustments.workflow import annotating
from common.ui.forms import refusals_on
from members.access import actor_of, allow
from members.pages.forms import posted
from members.roles import Role


def _back(pk: int, anchor: str) -> HttpResponse:
    return redirect(f"{reverse('actions:detail', args=[pk])}#{anchor}")


@allow(Role.OPERATOR, Role.APPROVER)
def attach(request: HttpRequest, pk: int) -> HttpResponse:
    action, form = find(pk), DocumentForm(posted(request), request.FILES or None)
    if form.is_valid():
        file = form.cleaned_data["file"]
        with refusals_on(form):
            annotating.attach(
                actor=actor_of(request),
                action=action,
                filename=file.name,
                # One byte past the limit is enough for the verb to refuse it.
                content=file.read(annotating.MAX_ATTACHMENT_MB * 2**20 + 1),
                now=timezone.now(),
            )
            messages.success(request, _("The document is attached."))
            return redirect("actions:detail", pk)
    return action_page(request, pk, document_form=form)


@allow(Role.OPERATOR, Role.APPROVER)
def comment(request: HttpRequest, pk: int) -> HttpResponse:
    action, form = find(pk), CommentForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            annotating.comment(
                actor=actor_of(request), action=action, now=timezone.now(), **form.cleaned_data
            )
            return _back(pk, "history")
    return action_page(request, pk, comment_form=form)


@allow(Role.OPERATOR, Role.APPROVER)
def add_figure(request: HttpRequest, pk: int) -> HttpResponse:
    action, now = find(pk), timezone.now()
    report = report_or_problem(action, action.current_revision, now)
    form = FigureForm(report if isinstance(report, dict) else None, posted(request))
    if form.is_valid():
        with refusals_on(form):
            annotating.enter_outside_figure(
                actor=actor_of(request), action=action, now=now, **form.cleaned_data
            )
            return _back(pk, "figures")
    return action_page(request, pk, figure_form=form)


@allow(Role.OPERATOR, Role.APPROVER)
@require_POST
def remove_figure(request: HttpRequest, pk: int, figure_pk: int) -> HttpResponse:
    figure = get_object_or_404(find(pk).outside_figures, pk=figure_pk)
    annotating.remove_outside_figure(actor=actor_of(request), figure=figure, now=timezone.now())
    messages.success(request, _("The figure is removed."))
    return redirect("actions:detail", pk)
