"""The administrator's status page."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from common.refusals import Refused
from exdate.operations import checks, release
from exdate.operations.monitoring import status, trial_mail
from members.access import actor_of, allow
from members.roles import Role


@allow(Role.ADMINISTRATOR)
@require_safe
def status_page(request: HttpRequest) -> HttpResponse:
    context = {
        "lines": status.read(timezone.now()),
        "warnings": checks.of_settings(),
        "version": release.version(),
    }
    return render(request, "operations/status.html", context)


@allow(Role.ADMINISTRATOR)
@require_POST
def send_test_mail(request: HttpRequest) -> HttpResponse:
    try:
        said = trial_mail.send_test_mail(actor=actor_of(request), now=timezone.now())
        messages.success(request, said)
    except Refused as refusal:
        messages.error(request, refusal.message)
    return redirect("status")
