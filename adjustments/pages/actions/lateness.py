"""The operator's answer when the book has passed an action's date."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from adjustments.pages.actions.common import edit_seen, find
from adjustments.workflow import drafting
from common.refusals import Refused
from members.access import actor_of, allow
from members.roles import Role


@allow(Role.OPERATOR)
@require_POST
def choose_book(request: HttpRequest, pk: int) -> HttpResponse:
    action = find(pk)
    try:
        drafting.revise(
            actor=actor_of(request),
            action=action,
            terms=action.current_revision.terms | {"book": request.POST.get("book")},
            now=timezone.now(),
            edit=edit_seen(request),
        )
        messages.success(request, _("The draft is saved. Check it, then submit it for sign-off."))
    except Refused as refusal:
        messages.error(request, refusal.message)
    return redirect("actions:detail", pk)
