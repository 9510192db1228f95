"""What a request is told when the database is busy or down, or it is past a form's limits."""

import logging
import sys
from collections.abc import Callable

from django.conf import settings
from django.core import exceptions
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views import defaults

from common.database import is_busy
from exdate.operations.monitoring.views import healthz
from exdate.operations.seats import TURNED_AWAY

logger = logging.getLogger(__name__)

RETRY_SECONDS = 10


class AvailabilityMiddleware:
    """Stands before all that reads the database."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.path_info == "/healthz":
            return healthz(request)
        if request.META.get(TURNED_AWAY):
            return _unavailable(request, busy=True)
        return self.get_response(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if answer := _database_answer(request, error):
            logger.warning("The database did not serve %s", request.method, exc_info=error)
        return answer


def server_error(request: HttpRequest) -> HttpResponse:
    """Reached from middleware too, as when a session cannot be read."""
    return _database_answer(request, sys.exception()) or defaults.server_error(request)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    # Django takes a session that it could not save for one that was deleted.
    if answer := _database_answer(request, exception):
        return answer
    if not (cause := limit_passed(exception)):
        return defaults.bad_request(request, exception)
    if request.path.startswith("/api/"):
        return JsonResponse({"code": "invalid_input", "detail": cause, "field": ""}, status=400)
    return HttpResponse(render_to_string("400.html", {"cause": cause}), status=400)


def limit_passed(error: Exception) -> str:
    """Names the limit on forms that the error is about, if it is about one."""
    if isinstance(error, exceptions.TooManyFieldsSent):
        text = _("This request has more fields than the limit of %(limit)s. Nothing was changed.")
        return text % {"limit": settings.DATA_UPLOAD_MAX_NUMBER_FIELDS}
    if isinstance(error, exceptions.TooManyFilesSent):
        text = _("This request has more files than the limit of %(limit)s. Send fewer at a time.")
        return text % {"limit": settings.DATA_UPLOAD_MAX_NUMBER_FILES}
    if isinstance(error, exceptions.RequestDataTooBig):
        text = _("This request's text is over the limit of %(limit)s MB. Nothing was changed.")
        return text % {"limit": settings.DATA_UPLOAD_MAX_MEMORY_SIZE >> 20}
    return ""


def _database_answer(request: HttpRequest, error: BaseException | None) -> HttpResponse | None:
    while error is not None:
        if isinstance(error, OperationalError | InterfaceError):
            return _unavailable(request, busy=is_busy(error))
        error = error.__context__
    return None


def _unavailable(request: HttpRequest, *, busy: bool) -> HttpResponse:
    """Drawn without the request, whose user and messages are in the database."""
    answer: HttpResponse
    if request.path.startswith("/api/"):
        detail = _("The database is busy or down. Try again shortly.")
        answer = JsonResponse({"code": "unavailable", "detail": detail, "field": ""}, status=503)
    else:
        again = request.get_full_path() if request.method == "GET" else ""
        # To a browser, two slashes would name another host.
        context = {"busy": busy, "again": again and "/" + again.lstrip("/")}
        answer = HttpResponse(render_to_string("503.html", context), status=503)
    answer["Retry-After"], answer["Cache-Control"] = RETRY_SECONDS, "no-store"
    return answer
