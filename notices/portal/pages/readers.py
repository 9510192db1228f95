"""Who may read published notices."""

from functools import wraps
from typing import Any

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.views.decorators.http import require_safe

from members.access import View, allow, public
from members.roles import Role


def readers(view: View) -> View:
    """Anyone with a role; or anyone at all, while EXDATE_PUBLIC_NOTICES is on."""
    view = require_safe(view)
    with_role = allow(*Role)(view)

    @public
    @wraps(view)
    def guarded(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        if settings.EXDATE_PUBLIC_NOTICES:
            return view(request, **arguments)
        if not request.user.is_authenticated:
            return redirect_to_login(request.get_full_path())
        return with_role(request, **arguments)

    return guarded
