"""Refusals that come before any view: oversized or unreadable requests, and demo logins."""

from collections.abc import Callable

from django.conf import settings
from django.core.exceptions import DisallowedHost
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext

from members.production import refuse_demo_logins


class RequestLimitsMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        # A web server runs no system checks, but it does build its middleware as it starts.
        refuse_demo_logins()
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        try:
            request.get_host()
        except DisallowedHost:
            cause = gettext(
                "Exdate does not answer to this host name. Its administrator can add the name to"
                " EXDATE_ALLOWED_HOSTS."
            )
            return _refusal(request, 400, "invalid_input", cause)
        length = str(request.META.get("CONTENT_LENGTH") or "0")
        limit = settings.EXDATE_MAX_UPLOAD_MB
        if length.isdecimal() and (len(length) > 18 or int(length) > limit * 2**20):
            cause = gettext("This upload is larger than the limit of %(limit)s MB.")
            return _refusal(request, 413, "too_large", cause % {"limit": limit})
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            cause = gettext("The address holds a NUL character.")
            return _refusal(request, 400, "invalid_input", cause)
        return self.get_response(request)


def _refusal(request: HttpRequest, status: int, code: str, cause: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"code": code, "detail": cause, "field": ""}, status=status)
    return render(request, "400.html", {"cause": cause}, status=status)
