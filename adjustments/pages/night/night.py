"""One night: where it stands, its rehearsal, and its hand-over."""

from datetime import date

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from adjustments.book import calendars
from adjustments.book.models import Venue
from adjustments.book.sql import consistent_read
from adjustments.imports.models import Close
from adjustments.queries import agenda, hand_over_files
from adjustments.queries.night_steps import standing_of
from adjustments.queries.nights import Night
from adjustments.queries.rehearsal import rehearse
from adjustments.workflow import hand_overs
from adjustments.workflow.models import HandOver
from common.refusals import Refused
from members.access import actor_of, allow
from members.roles import STAFF


@allow(*STAFF)
@require_safe
@consistent_read()
def page(request: HttpRequest, venue: str, day: date) -> HttpResponse:
    found = get_object_or_404(Venue, code=venue)
    try:
        night = Night(found, day, timezone.now())
    except Refused as refusal:
        messages.info(request, refusal.message)
        if refusal.code != "no_close":
            return redirect("night:venue", venue)
        return redirect("night:night", venue, calendars.trading_day_before(found, day))
    context = {
        "night": night,
        "standing": standing_of(night),
        "day_before": calendars.trading_day_before(found, day),
        "to_sign": agenda.signable(actor_of(request), list(night.to_come)),
        "close_states": dict(Close.State.choices),
    }
    return render(request, "night/night.html", context)


@allow(*STAFF)
@require_safe
@consistent_read()
def rehearsal(request: HttpRequest, venue: str, day: date) -> HttpResponse:
    try:
        night = Night(get_object_or_404(Venue, code=venue), day, timezone.now())
    except Refused:
        raise Http404 from None
    rehearsed = rehearse(night)
    context = {
        "night": night,
        "rehearsed": rehearsed,
        "stopped": sum(bool(r.stops) for r in rehearsed),
    }
    return render(request, "night/rehearsal.html", context)


@allow(*hand_overs.HANDERS)
@require_POST
def hand_over(request: HttpRequest, venue: str, day: date) -> HttpResponse:
    found = get_object_or_404(Venue, code=venue)
    try:
        made = hand_overs.hand_over(
            actor=actor_of(request), venue=found, day=day, now=timezone.now()
        )
    except Refused as refusal:
        messages.error(request, refusal.message)
        return redirect("night:night", venue, day)
    return redirect("night:download", venue, day, made.number)


@allow(*STAFF)
@require_safe
def download(request: HttpRequest, venue: str, day: date, number: int) -> HttpResponseBase:
    made = get_object_or_404(HandOver, venue__code=venue, day=day, number=number)
    return hand_over_files.download(made)
