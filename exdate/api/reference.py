"""The OpenAPI schema, and the page that shows it."""

from functools import cache
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import translation
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.types import OpenApiTypes

from exdate.api.core.operations import EVERYONE, Call, Routes
from members.access import allow

routes = Routes("Schema")


@routes.get("schema/", EVERYONE, schema={"responses": {200: OpenApiTypes.OBJECT}})
def get_schema(call: Call) -> dict[str, Any]:
    """Get this reference as an OpenAPI document."""
    return openapi()


@cache
@translation.override("en")
def openapi() -> dict[str, Any]:
    return SchemaGenerator().get_schema(public=True)


@allow(*EVERYONE)
@require_safe
def docs(request: HttpRequest) -> HttpResponse:
    return render(request, "api/docs.html")
