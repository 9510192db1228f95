"""Venues, and the extra days on which they are shut."""

from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from adjustments.book import calendars, reference
from adjustments.book.models import MarketClosure, Venue
from adjustments.pages.setup.editing import RowForm
from adjustments.queries import closures as around
from adjustments.rulebooks import shelf
from adjustments.workflow.models import CLOSED, Action
from adjustments.workflow.scope import at_venue
from common.ui.fields import DateField
from common.ui.forms import refusals_on
from members.access import actor_of, allow
from members.pages.forms import posted
from members.roles import Role

_CHOOSE = ("", _("Choose…"))


@cache
def _time_zones() -> list[tuple[str, str]]:
    return [(name, name) for name in sorted(available_timezones() - {"localtime", "Factory"})]


def _time_field(label: Any) -> forms.TimeField:
    return forms.TimeField(label=label, widget=forms.TimeInput({"type": "time"}, format="%H:%M"))


class VenueForm(RowForm):
    code = forms.SlugField(
        label=_("Code"), max_length=12, help_text=_("As in files of classes. It cannot be changed.")
    )
    name = forms.CharField(label=_("Name"), max_length=200)
    rulebook = forms.ChoiceField(
        label=_("Rulebook"), choices=lambda: [_CHOOSE, *((n, n) for n in shelf().names)]
    )
    calendar = forms.ChoiceField(
        label=_("Trading calendar"),
        required=False,
        help_text=_("By the market's code: XTSE is Toronto, XNYS New York and XAMS Amsterdam."),
        choices=lambda: [
            ("", _("Monday to Friday")),
            *((name, name) for name in calendars.calendar_names()),
        ],
    )
    time_zone = forms.ChoiceField(label=_("Time zone"), choices=lambda: [_CHOOSE, *_time_zones()])
    opens_at = _time_field(_("Opens at"))
    closes_at = _time_field(_("Closes at"))


class ClosureForm(forms.Form):
    day = DateField(label=_("Day"))
    reason = forms.CharField(label=_("Reason"), max_length=200)


@allow(Role.ADMINISTRATOR)
def edit_venue(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    venue = Venue() if pk is None else get_object_or_404(Venue, pk=pk)
    form = VenueForm(posted(request), venue)
    if venue.pk:
        del form.fields["code"]
    if form.is_valid():
        with refusals_on(form), form.changing() as wanted:
            reference.save_venue(actor=actor_of(request), venue=wanted, now=timezone.now())
            messages.success(request, gettext("The changes are saved."))
            return redirect("setup:index")
    context = {
        "form": form,
        "title": venue.name or _("Add a venue"),
        "lede": _("Actions apply after the close, and are overdue once the market opens."),
        "submit": _("Save the venue"),
        "back": reverse("setup:index"),
    }
    return render(request, "ui/form_page.html", context)


@allow(Role.ADMINISTRATOR)
def closures(request: HttpRequest, pk: int) -> HttpResponse:
    venue, form = get_object_or_404(Venue, pk=pk), ClosureForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            closure = MarketClosure(venue=venue, **form.cleaned_data)
            signed = around.signed_off(closure)
            reference.add_closure(actor=actor_of(request), closure=closure, now=timezone.now())
            messages.success(request, gettext("The closure is added."))
            if stranded := _effective_during(closure):
                text = gettext("These actions take effect that day and need a new date: %(names)s.")
                messages.warning(request, text % {"names": ", ".join(map(str, stranded))})
            _name_those_affected(request, closure, signed)
            return redirect("setup:closures", pk)
    context = {"venue": venue, "form": form, "closures": venue.closures.order_by("-day")}
    return render(request, "setup/closures.html", context)


@allow(Role.ADMINISTRATOR)
@require_POST
def remove_closure(request: HttpRequest, pk: int) -> HttpResponse:
    closure = get_object_or_404(MarketClosure, pk=pk)
    signed = around.signed_off(closure)
    reference.remove_closure(actor=actor_of(request), closure=closure, now=timezone.now())
    messages.success(request, gettext("The closure is removed."))
    _name_those_affected(request, closure, signed)
    return redirect("setup:closures", closure.venue_id)


def _name_those_affected(request: HttpRequest, closure: MarketClosure, signed: list[int]) -> None:
    if sent_back := Action.objects.filter(pk__in=signed, sign_off=None).order_by("pk"):
        text = gettext("These actions are sent back for a new sign-off: %(names)s.")
        messages.warning(request, text % {"names": ", ".join(map(str, sent_back))})
    if applied := around.already_applied(closure):
        text = gettext(
            "These actions are already applied for that day: %(names)s. Check each, and reverse"
            " it if its date has moved."
        )
        messages.warning(request, text % {"names": ", ".join(map(str, applied))})


def _effective_during(closure: MarketClosure) -> list[Action]:
    actions = Action.objects.filter(at_venue(closure.venue.code), effective_date=closure.day)
    return list(actions.exclude(status__in=CLOSED).select_related("security"))
