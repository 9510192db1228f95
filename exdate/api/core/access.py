"""Who is calling, and how often they may."""

from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _
from rest_framework import authentication, exceptions, throttling
from rest_framework.request import Request

from members.logins import second_factor
from members.logins.limits import client_address
from members.logins.sessions import VERIFIED


class SessionAuthentication(authentication.SessionAuthentication):
    """A page's session. By now the middleware has ended it if it was idle."""

    def authenticate(self, request: Request) -> Any:
        found = super().authenticate(request)
        if found and second_factor.is_required(found[0]) and not request.session.get(VERIFIED):
            message = _("Set up an authenticator first.")
            raise exceptions.PermissionDenied(message, code="second_factor_required")
        return found


class Throttle(throttling.UserRateThrottle):
    def get_ident(self, request: Any) -> str:
        return client_address(request) or ""

    def get_rate(self) -> str:
        return f"{settings.EXDATE_API_RATE}/minute"
