"""Securities."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from adjustments.book import reference
from adjustments.book.models import Security
from exdate.api.core import lists
from exdate.api.core.amending import amended
from exdate.api.core.operations import Call, Routes
from exdate.api.core.shapes import Body, Named, Row, optional_text
from members.roles import STAFF, Role

routes = Routes("Book")

KEEPERS = (Role.OPERATOR, Role.ADMINISTRATOR)


def security_symbol(**options: Any) -> Named:
    rows = Security.objects.all()
    return Named("symbol", queryset=rows, help_text="A security's symbol.", **options)


class SecuritySerializer(Row):
    class Meta:
        model = Security
        fields = (
            *("id", "symbol", "name", "name_fr", "currency"),
            *("isin", "cusip", "is_right", "lapses_on"),
        )


class SecurityDetails(Body):
    symbol = serializers.CharField(max_length=24)
    name = serializers.CharField(max_length=200)
    name_fr = optional_text(200)
    currency = serializers.CharField(max_length=3)
    isin = optional_text(24)
    cusip = optional_text(24)
    is_right = serializers.BooleanField(required=False)
    lapses_on = serializers.DateField(required=False, allow_null=True)


class SecurityFilters(lists.Filters):
    q = lists.Search("symbol", "name", "name_fr", "isin", "cusip")
    symbol = lists.Exact()
    isin = lists.Exact()
    cusip = lists.Exact()
    currency = lists.Exact()
    ordering = lists.Ordering("id", "symbol", "name")


@routes.get("securities/", STAFF, rows=SecuritySerializer, filters=SecurityFilters)
def list_securities(call: Call) -> QuerySet[Security]:
    """List securities."""
    return Security.objects.all()


@routes.post("securities/", KEEPERS, body=SecurityDetails, reply=SecuritySerializer, status=201)
def create_security(call: Call) -> Security:
    """Add a security."""
    return reference.save_security(**call.by, security=Security(**call.body))


@routes.get("securities/<id:pk>/", STAFF, reply=SecuritySerializer)
def get_security(call: Call, pk: int) -> Security:
    """Get a security."""
    return get_object_or_404(Security, pk=pk)


@routes.patch("securities/<id:pk>/", KEEPERS, body=SecurityDetails, reply=SecuritySerializer)
def update_security(call: Call, pk: int) -> Security:
    """Change a security.

    Once contracts depend on it, only an action can change its symbol.
    """
    with amended(Security.objects.all(), pk, call.body) as security:
        return reference.save_security(**call.by, security=security)
