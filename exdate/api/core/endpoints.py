"""The one view behind every operation: login, rate, role, input, the handler, and its reply."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import nullcontext
from datetime import datetime
from functools import partial
from typing import Any

from django.conf import settings
from django.http.response import HttpResponseBase
from django.urls import URLPattern, converters, path, register_converter
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from rest_framework import exceptions
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from adjustments.book.sql import consistent_read
from exdate.api.core import repeats
from exdate.api.core.errors import LengthRequired
from exdate.api.core.lists import Converted, PageQuery, Pages
from exdate.api.core.media import JsonParser, UploadParser
from exdate.api.core.operations import Call, Operation, Serializer
from exdate.api.core.schema import described
from exdate.api.core.shapes import Body, refuse_unknown
from members.access import actor_of
from members.roles import require_role


class IdConverter(converters.IntConverter):
    regex = "[0-9]{1,18}"


register_converter(IdConverter, "id")


class Endpoint(APIView):
    operations: dict[str, Operation]

    @property
    def operation(self) -> Operation:
        method = str(self.request.method).lower()
        if found := self.operations.get("get" if method == "head" else method):
            return found
        raise exceptions.MethodNotAllowed(method.upper())

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        self.format_kwarg = None
        self.headers["Cache-Control"] = "private, no-store"
        try:
            self.perform_authentication(request)
        finally:
            # A wrong token counts too, against its address.
            self.check_throttles(request)
        if request.auth and "Accept-Language" not in request.headers:
            translation.activate(actor_of(request).language)
        if self.operation.public and settings.EXDATE_PUBLIC_NOTICES:
            return
        if not request.user.is_authenticated:
            raise exceptions.NotAuthenticated
        require_role(actor_of(request), *self.operation.roles)

    def serve(self, request: Request, **arguments: Any) -> HttpResponseBase:
        operation, now = self.operation, timezone.now()
        # The framework would take such a body for an empty one, and so drop any guard in it.
        if "Transfer-Encoding" in request.headers and not request.META.get("CONTENT_LENGTH"):
            raise LengthRequired(_("Send a Content-Length header with the body."))
        work = partial(self._work, self._query(), now, arguments)
        if not operation.writes:
            request.data  # noqa: B018  A slow sender must not hold a snapshot open.
            with consistent_read() if operation.snapshot else nullcontext():
                return work()
        if repeats.HEADER not in request.headers:
            return work()
        keep = repeats.at_most_once if operation.effect == "atomic" else repeats.after_claiming
        return keep(request, work, now=now)

    def _query(self) -> dict[str, Any]:
        operation, given = self.operation, self.request.query_params
        shapes = list(filter(None, [operation.query, operation.rows and PageQuery]))
        known = [name for shape in shapes for name in shape().fields]  # type: ignore[attr-defined]
        refuse_unknown(given, [*known, *getattr(operation.filters, "base_filters", ())])
        checked = [_validated(shape, given) for shape in shapes]
        return checked[0] if operation.query else {}

    def _work(self, query: dict[str, Any], now: datetime, arguments: dict[str, Any]) -> Any:
        operation, request, body = self.operation, self.request, {}
        if operation.method != "get" and "request" not in operation.schema:
            body = _validated(operation.body or Body, request.data, operation.method == "patch")
        call = Call(request, operation, now, query, body)
        result = operation.handler(call, **arguments)
        if operation.files:
            return result
        if operation.rows:
            rows, convert = result if isinstance(result, Converted) else (result, lambda row: row)
            pages = Pages()
            shown = map(convert, pages.paginate_queryset(call.filtered(rows), request) or [])
            return pages.get_paginated_response(operation.rows(shown, many=True).data)
        data = operation.reply(result).data if operation.reply else result
        return Response(data, operation.status)


def _validated(shape: Serializer, data: Any, partial: bool = False) -> dict[str, Any]:
    serializer = shape(data=data, partial=partial)
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)


def patterns(operations: Iterable[Operation]) -> list[URLPattern]:
    """A route for each path, named after the first of its operations."""
    by_path = defaultdict(list)
    for operation in operations:
        by_path[operation.path].append(operation)
    return [
        path(address, _view(group), name=group[0].handler.__name__)
        for address, group in by_path.items()
    ]


def _view(operations: list[Operation]) -> Any:
    by_method = {operation.method: operation for operation in operations}
    attributes: dict[str, Any] = {
        "operations": by_method,
        "http_method_names": [*by_method, *(["head"] if "get" in by_method else [])],
        "parser_classes": [UploadParser if any(o.upload_mb for o in operations) else JsonParser],
        **{method: _method(operation) for method, operation in by_method.items()},
        # The rest is read only by the schema's generator.
        "pagination_class": Pages,
    }
    endpoint: Any = type(operations[0].handler.__name__, (Endpoint,), attributes)
    view = endpoint.as_view()
    # A program needs a refusal, not the middleware's redirection to a page.
    view.checks_second_factor = True
    return view


def _method(operation: Operation) -> Any:
    def method(self: Endpoint, request: Request, **arguments: Any) -> HttpResponseBase:
        return self.serve(request, **arguments)

    return described(operation)(method)
