"""Who may open a page. Every route needs a login unless it is marked ``public``."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_not_required as public
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.http.response import HttpResponseBase

from members.models import User
from members.roles import Role, require_role

__all__ = ["actor_of", "allow", "public"]

View = Callable[..., HttpResponseBase]


def actor_of(request: HttpRequest) -> User:
    """The person logged in, to pass to a verb."""
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


def allow(*roles: Role) -> Callable[[View], View]:
    """Let in those who hold one of the roles, and tell others which they would need."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            require_role(actor_of(request), *roles)
            return view(request, *args, **kwargs)

        return guarded

    return decorate
