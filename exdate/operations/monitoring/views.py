"""Routes that machines read, so nothing here is translated."""

import logging

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from exdate.operations import database_state
from exdate.operations.monitoring import gauges
from members.roles import STAFF

logger = logging.getLogger(__name__)


@login_not_required
@require_safe
@never_cache
def healthz(request: HttpRequest) -> HttpResponse:
    return JsonResponse({"status": "ok"})


@login_not_required
@require_safe
@never_cache
def readyz(request: HttpRequest) -> HttpResponse:
    """The broker has no say: sign-off must go on working while it is down."""
    try:
        status = "ok" if database_state.is_migrated() else "migrations pending"
    except Error as error:
        logger.warning("Not ready: %s", error)
        status = "database unreachable"
    return JsonResponse({"status": status}, status=200 if status == "ok" else 503)


@login_not_required
@require_safe
@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    token = settings.EXDATE_METRICS_TOKEN
    given = request.headers.get("Authorization", "")
    if not (token and constant_time_compare(given, f"Bearer {token}")):
        if not request.user.is_authenticated:
            return _refusal(401, headers={"WWW-Authenticate": "Bearer"})
        if not request.user.has_role(*STAFF):
            return _refusal(403)
    text = "".join(gauge.exposition() for gauge in gauges.read(timezone.now()))
    return HttpResponse(text, content_type="text/plain; version=0.0.4; charset=utf-8")


def _refusal(status: int, headers: dict[str, str] | None = None) -> HttpResponse:
    text = "Send EXDATE_METRICS_TOKEN as a bearer token, or log in as staff.\n"
    return HttpResponse(text, status=status, content_type="text/plain", headers=headers)
