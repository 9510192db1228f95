"""The administrator's front page."""

from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from adjustments.book import trading_days
from adjustments.book.models import Venue
from adjustments.pages.setup import checklist
from adjustments.pages.setup.rulebooks import read_all
from members.access import actor_of, allow
from members.roles import Role


@allow(Role.ADMINISTRATOR)
@require_safe
def index(request: HttpRequest) -> HttpResponse:
    context = {
        "steps": None if checklist.is_finished() else checklist.steps(actor_of(request)),
        "venues": Venue.objects.annotate(closure_count=Count("closures")).order_by("code"),
        "ends": trading_days.ends(timezone.now()),
        "broken": read_all()[1],
    }
    return render(request, "setup/index.html", context)
