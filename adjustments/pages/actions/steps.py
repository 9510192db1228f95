"""The operator's steps after drafting: submit, withdraw, discard, retry, cancel and reverse."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from adjustments.pages.actions.common import edit_seen, find
from adjustments.pages.actions.forms.steps import ReasonForm
from adjustments.wording import say
from adjustments.workflow import amending, annotating, drafting, previews, reversals
from adjustments.workflow.models import Status
from common.refusals import Refused
from common.ui.forms import refusals_on
from members.access import actor_of, allow
from members.pages.forms import posted
from members.roles import Role


def _step(
    request: HttpRequest, pk: int, verb: Callable[..., Any], done: str, **given: Any
) -> HttpResponse:
    try:
        verb(actor=actor_of(request), action=find(pk), now=timezone.now(), **given)
        messages.success(request, done)
    except Refused as refusal:
        messages.error(request, refusal.message)
    return redirect("actions:detail", pk)


@allow(Role.OPERATOR)
@require_POST
def submit(request: HttpRequest, pk: int) -> HttpResponse:
    done = _("It is submitted for sign-off.")
    return _step(request, pk, drafting.submit, done, edit=edit_seen(request))


@allow(Role.OPERATOR)
@require_POST
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    return _step(request, pk, drafting.withdraw, _("It no longer awaits sign-off."))


@allow(Role.OPERATOR)
@require_POST
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    done = _("The draft is discarded. The signed-off terms stand.")
    return _step(request, pk, drafting.discard_draft, done)


@allow(Role.OPERATOR, Role.APPROVER)
@require_POST
def retry(request: HttpRequest, pk: int) -> HttpResponse:
    return _step(request, pk, annotating.retry, _("It will be tried again now."))


@allow(Role.OPERATOR)
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    action, form = find(pk), ReasonForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            drafting.cancel(
                actor=actor_of(request), action=action, now=timezone.now(), **form.cleaned_data
            )
            if action.status == Status.CANCELLED:
                messages.success(request, _("The action is cancelled."))
            else:
                messages.success(request, _("The cancellation is submitted for sign-off."))
            return redirect("actions:detail", pk)
    context = {"action": action, "form": form, "published": previews.last_sign_off(action)}
    return render(request, "actions/cancel.html", context)


@allow(Role.OPERATOR)
def reverse_action(request: HttpRequest, pk: int) -> HttpResponse:
    action, form = find(pk), ReasonForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            reversal = drafting.reverse(
                actor=actor_of(request), action=action, now=timezone.now(), **form.cleaned_data
            )
            messages.success(request, _("The reversal is submitted for sign-off."))
            return redirect("actions:detail", reversal.pk)
    obstacles = [say(text) for text in reversals.obstacles(action)]
    context = {"action": action, "form": form, "obstacles": obstacles}
    context["amendable"] = amending.obstacle(action) is None
    return render(request, "actions/reverse.html", context)
