"""What holds for a session on every request: a login, its idle time, language and second factor."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth import middleware
from django.contrib.auth.views import redirect_to_login
from django.contrib.sessions.backends.base import UpdateError
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext
from django_htmx.http import HttpResponseClientRedirect

from members.logins import second_factor
from members.models import User

LAST_ACTIVE = "last_active"
VERIFIED = "second_factor_verified"
# Activity is written down this seldom, to spare each page a write.
_GRAIN_SECONDS = 30
_OPEN_BEFORE_ENROLMENT = {"members:enrol", "members:logout", "members:language"}


def note_activity(request: HttpRequest, **_: Any) -> None:
    request.session[LAST_ACTIVE] = int(time.time())


def _note_unless_busy(request: HttpRequest, response: HttpResponse) -> None:
    """The page's work is done by now, so a busy database must not make its answer a refusal."""
    saved_anyway = request.session.modified
    note_activity(request)
    if saved_anyway:
        return
    with suppress(UpdateError):
        request.session.save()
        # Django's middleware renews the cookie only along with a save of its own.
        response.set_cookie(
            settings.SESSION_COOKIE_NAME,
            str(request.session.session_key),
            max_age=request.session.get_expiry_age(),
            secure=settings.SESSION_COOKIE_SECURE,
            httponly=True,
            samesite="Lax",
        )
    request.session.modified = False


class SessionGuardMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if not isinstance(request.user, User):
            return self.get_response(request)
        translation.activate(request.user.language)
        request.LANGUAGE_CODE = request.user.language
        idle = time.time() - request.session.get(LAST_ACTIVE, 0)
        # A page that polls is no sign that anybody is in front of it.
        polling = _is_htmx(request) and request.method == "GET"
        if idle > settings.EXDATE_IDLE_MINUTES * 60:
            auth.logout(request)
            messages.info(request, gettext("You were logged out after a time without activity."))
        response = self.get_response(request)
        if idle > _GRAIN_SECONDS and not polling and auth.SESSION_KEY in request.session:
            _note_unless_busy(request, response)
        # So that Back, after logging out, shows nothing.
        response.headers.setdefault("Cache-Control", "private, no-store")
        return response

    def process_view(self, request: HttpRequest, view: Any, *_: Any) -> HttpResponse | None:
        if getattr(view, "checks_second_factor", False):
            return None
        user, match = request.user, request.resolver_match
        if not isinstance(user, User) or request.session.get(VERIFIED):
            return None
        if not second_factor.is_required(user) or (
            match and match.view_name in _OPEN_BEFORE_ENROLMENT
        ):
            return None
        return _send_to(request, reverse("members:enrol"))


class LoginRequiredMiddleware(middleware.LoginRequiredMiddleware):
    def handle_no_permission(self, request: HttpRequest, view_func: Any) -> Any:
        if not _is_htmx(request):
            return super().handle_no_permission(request, view_func)
        try:
            page = urlsplit(request.headers.get("HX-Current-URL", "/")).path
        except ValueError:
            page = "/"
        response: HttpResponseBase = redirect_to_login(page)
        return _send_to(request, response["Location"])


def _is_htmx(request: HttpRequest) -> bool:
    return "HX-Request" in request.headers


def _send_to(request: HttpRequest, address: str) -> HttpResponse:
    """htmx would follow a plain redirect, and draw the whole page inside a fragment."""
    return HttpResponseClientRedirect(address) if _is_htmx(request) else redirect(address)
