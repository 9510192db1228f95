"""The nights in hand at every venue, and all of one venue's."""

from django import forms
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from adjustments.book.models import Venue
from adjustments.book.sql import consistent_read
from adjustments.queries.night_steps import nights_in_hand, standing_of
from adjustments.queries.nights import Night, days_with_work
from common.ui.fields import DateField
from members.access import allow
from members.roles import STAFF

_A_PAGE = 15


class DayForm(forms.Form):
    day = DateField(label=_("Day of the close"))


@allow(*STAFF)
@require_safe
@consistent_read()
def nights(request: HttpRequest) -> HttpResponse:
    return render(request, "night/list.html", {"nights": nights_in_hand(timezone.now())})


@allow(*STAFF)
@require_safe
@consistent_read()
def venue_nights(request: HttpRequest, venue: str) -> HttpResponse:
    found, now = get_object_or_404(Venue, code=venue), timezone.now()
    form = DayForm(request.GET if "day" in request.GET else None)
    if form.is_valid():
        return redirect("night:night", found.code, form.cleaned_data["day"])
    page = Paginator(days_with_work(found), _A_PAGE).get_page(request.GET.get("page"))
    shown = [standing_of(Night(found, day, now)) for day in page]
    context = {"venue": found, "form": form, "page": page, "nights": shown}
    return render(request, "night/list.html", context)
