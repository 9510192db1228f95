"""Every way of saying no, in one shape."""

import logging
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from django.core import exceptions as django
from django.core.signals import got_request_exception
from django.db import InterfaceError, OperationalError
from django.http import Http404
from django.utils.translation import gettext as _
from rest_framework import exceptions
from rest_framework.response import Response

from common.refusals import Conflict, Refused
from exdate.error_pages import RETRY_SECONDS, limit_passed

logger = logging.getLogger(__name__)

# The caller's doing, as opposed to a fault of ours.
REFUSALS = (
    Refused,
    Http404,
    exceptions.APIException,
    django.PermissionDenied,
    django.SuspiciousOperation,
)
_MAX_ERRORS = 100
_CODES = {"authentication_failed": "not_authenticated", "parse_error": "invalid_input"}


class TooLarge(exceptions.APIException):
    status_code, default_code = 413, "too_large"


class LengthRequired(exceptions.APIException):
    status_code, default_code = 411, "length_required"


class SeveralRefused(exceptions.ValidationError):
    """One refusal of a verb, which applies to several fields."""

    def __init__(self, refusal: Refused, fields: list[str]) -> None:
        super().__init__(dict.fromkeys(fields, refusal.message))
        self.code = refusal.code


@contextmanager
def within(name: str, *, beside: Collection[str] = ()) -> Iterator[None]:
    """Name a verb's field by its place under ``name`` in the request, unless it is ``beside``."""
    try:
        yield
    except Refused as refusal:
        if refusal.field and refusal.field not in beside:
            refusal.field = f"{name}.{refusal.field}"
        raise


def handle(error: Exception, context: dict[str, Any]) -> Response:
    if isinstance(error, REFUSALS):
        return refusal_of(error)
    got_request_exception.send(sender=None, request=context["request"]._request)
    logger.error("An API request failed", exc_info=error)
    if isinstance(error, OperationalError | InterfaceError):
        busy = _reply(503, "unavailable", _("The database is busy or down. Try again shortly."))
        busy["Retry-After"] = RETRY_SECONDS
        return busy
    return _reply(500, "server_error", _("Exdate failed. Its log has this request's X-Request-ID."))


def refusal_of(error: Exception) -> Response:
    if isinstance(error, Refused):
        status = 409 if isinstance(error, Conflict) else 400
        return _reply(status, error.code, error.message, error.field)
    if isinstance(error, exceptions.ValidationError):
        code = getattr(error, "code", "invalid_input")
        found = [{"field": f, "detail": text} for f, text in _flattened(error.detail)]
        response = _reply(400, code, **found[0])
        if len(found) > 1:
            response.data["errors"] = found[:_MAX_ERRORS]
        return response
    if isinstance(error, exceptions.APIException):
        code = getattr(error.detail, "code", error.default_code)
        response = _reply(error.status_code, _CODES.get(code, code), str(error.detail))
        if response.status_code == 401:
            response["WWW-Authenticate"] = "Token"
        if wait := getattr(error, "wait", None):
            response["Retry-After"] = wait
        return response
    if isinstance(error, Http404):
        return _reply(404, "not_found", _("There is nothing at this address."))
    if isinstance(error, django.PermissionDenied):
        return _reply(403, "permission_denied", str(error))
    cause = limit_passed(error) or _("This request has too many parts, or cannot be read.")
    return _reply(400, "invalid_input", cause)


def _reply(status: int, code: str, detail: str, field: str = "") -> Response:
    return Response({"code": code, "detail": detail, "field": field}, status)


def _flattened(detail: Any, path: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(detail, dict):
        for key, value in detail.items():
            step = f"[{key}]" if isinstance(key, int) else f".{key}" if path and key else key
            yield from _flattened(value, path + step)
    elif isinstance(detail, list):
        for item in detail:
            yield from _flattened(item, path)
    else:
        yield path, str(detail)
