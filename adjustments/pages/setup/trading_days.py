"""A venue's special sessions, and the carrying on of a calendar that runs out."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from adjustments.book import trading_days
from adjustments.book.models import Venue
from common.refusals import Refused
from common.ui.fields import DateField
from common.ui.forms import refusals_on
from members.access import actor_of, allow
from members.pages.forms import posted
from members.roles import Role


class DayForm(forms.Form):
    day = DateField(label=_("Day"))


class SessionForm(DayForm):
    closes_at = forms.TimeField(
        label=_("Closes at"),
        required=False,
        help_text=_("In the venue's time zone. Leave it empty for the usual close."),
        widget=forms.TimeInput({"type": "time"}, format="%H:%M"),
    )
    reason = forms.CharField(label=_("Reason"), max_length=200)


class YearForm(forms.Form):
    year = forms.IntegerField()


@allow(Role.ADMINISTRATOR)
def sessions(request: HttpRequest, pk: int) -> HttpResponse:
    venue, form = get_object_or_404(Venue, pk=pk), SessionForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            trading_days.add_session(**_by(request), venue=venue, **form.cleaned_data)
            messages.success(request, gettext("The session is added."))
            return redirect("setup:venue_sessions", pk)
    return render(request, "setup/sessions.html", {"venue": venue, "form": form})


@allow(Role.ADMINISTRATOR)
@require_POST
def remove_session(request: HttpRequest, pk: int) -> HttpResponse:
    _do(request, pk, trading_days.remove_session, DayForm, gettext("The session is removed."))
    return redirect("setup:venue_sessions", pk)


@allow(Role.ADMINISTRATOR)
@require_POST
def carry_on(request: HttpRequest, pk: int) -> HttpResponse:
    done = gettext("The calendar is carried on. Now add that year's holidays here, as closures.")
    _do(request, pk, trading_days.carry_on, YearForm, done)
    return redirect("setup:closures", pk)


def _do(request: HttpRequest, pk: int, verb: Any, kind: type[forms.Form], done: str) -> None:
    venue, form = get_object_or_404(Venue, pk=pk), kind(request.POST)
    try:
        if not form.is_valid():
            raise Refused(str(next(iter(form.errors.values()))[0]))
        verb(**_by(request), venue=venue, **form.cleaned_data)
        messages.success(request, done)
    except Refused as refusal:
        messages.error(request, refusal.message)


def _by(request: HttpRequest) -> dict[str, Any]:
    return {"actor": actor_of(request), "now": timezone.now()}
