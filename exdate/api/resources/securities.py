"""Securities."""

from typing import Any

from django.db.models import F, QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from rest_framework import serializers

from adjustments.book import delisting, names, reference
from adjustments.book.models import Security
from exdate.api.core import lists
from exdate.api.core.amending import amended
from exdate.api.core.operations import Call, Routes
from exdate.api.core.shapes import Body, Row, optional_text
from members.roles import STAFF, Role

routes = Routes("Book")

KEEPERS = (Role.OPERATOR, Role.ADMINISTRATOR)


class SecurityName(serializers.CharField):
    def run_validation(self, data: Any = serializers.empty) -> Security:
        name = super().run_validation(data)
        if (found := names.security_named(name, field=self.field_name or "")) is None:
            text = _("The book has no security %(symbol)s. Add it first.")
            raise serializers.ValidationError(text % {"symbol": name})
        return found


def security_symbol(**options: Any) -> SecurityName:
    text = "A security's symbol. Where two have it, add a space and the market or ISIN: `ABC XLON`."
    return SecurityName(max_length=64, help_text=text, **options)


class Ending(Body):
    reason = serializers.CharField(max_length=delisting.MAX_REASON)
    day = serializers.DateField(required=False, help_text="The first without it; by default today.")


class SecuritySerializer(Row):
    class Meta:
        model = Security
        fields = (
            *("id", "symbol", "name", "name_fr", "currency"),
            *("isin", "cusip", "is_right", "lapses_on", "market", "ended_on", "renamed_to"),
        )


class SecurityDetails(Body):
    symbol = serializers.CharField(max_length=24)
    name = serializers.CharField(max_length=200)
    name_fr = optional_text(200)
    currency = serializers.CharField(max_length=3)
    market = optional_text(24)
    isin = optional_text(24)
    cusip = optional_text(24)
    is_right = serializers.BooleanField(required=False)
    lapses_on = serializers.DateField(required=False, allow_null=True)


class SecurityFilters(lists.Filters):
    q = lists.Search("symbol", "name", "name_fr", "isin", "cusip")
    symbol = lists.Exact(
        method="bearing", help_text="The live ones, if any. `ended=true` gives the earlier ones."
    )
    market = lists.Exact()
    ended = lists.Flag("ended_on", lookup_expr="isnull", exclude=True)
    isin = lists.Exact()
    cusip = lists.Exact()
    currency = lists.Exact()
    ordering = lists.Ordering("id", "symbol", "name")

    def bearing(self, rows: QuerySet[Security], _name: str, symbol: str) -> QuerySet[Security]:
        rows = rows.filter(symbol=symbol)
        live = rows.filter(ended_on=None)
        return live if "ended" not in self.data and live.exists() else rows


@routes.get("securities/", STAFF, rows=SecuritySerializer, filters=SecurityFilters)
def list_securities(call: Call) -> QuerySet[Security]:
    """List securities.

    A change of symbol ends one row, whose `renamed_to` leads to the next.
    """
    return Security.objects.order_by("symbol", F("ended_on").desc(nulls_first=True), "pk")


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


@routes.post("securities/<id:pk>/end/", KEEPERS, body=Ending, reply=SecuritySerializer)
def end_security(call: Call, pk: int) -> Security:
    """End a security that no class delivers, which frees its ticker."""
    security = get_object_or_404(Security, pk=pk)
    return delisting.end_security(**call.by, security=security, **call.body)
