"""Classes of options and futures."""

from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from adjustments.book import delisting, reference
from adjustments.book.models import ContractClass
from adjustments.engine import exercise
from adjustments.queries import browsing
from adjustments.queries.limits import TemporaryLimit, limits_carried
from adjustments.wording import say
from exdate.api.core import lists
from exdate.api.core.amending import amended
from exdate.api.core.operations import Call, Routes
from exdate.api.core.shapes import Body, Document, Figure, Row, Shape, text_at
from exdate.api.resources.securities import KEEPERS, Ending, security_symbol
from exdate.api.resources.venues import venue_code
from members.roles import STAFF

routes = Routes("Book")


class Class(Row):
    venue = text_at("venue.code")
    underlying = text_at("underlying.symbol")
    underlying_id = serializers.IntegerField()
    expiries = serializers.ListField(child=serializers.DateField())
    pricing_formula = serializers.SerializerMethodField()
    position_limit_until = serializers.SerializerMethodField(
        help_text="The last day of a limit that an action set for a time. It may be past."
    )

    class Meta:
        model = ContractClass
        fields = (
            *("id", "venue", "symbol", "version", "product", "flex", "underlying", "currency"),
            *("multiplier", "deliverable", "pricing_formula", "standard_multiplier"),
            *("price_increment", "position_limit", "closing_only", "active"),
            *("positions_as_of", "prices_as_of", "adjusted_on"),
            *("underlying_id", "lepo", "expiries", "ended_on", "ending", "position_limit_until"),
        )

    def get_pricing_formula(self, row: ContractClass) -> str:
        return say(exercise.pricing_formula(row.terms, row.currency))

    def get_position_limit_until(self, row: ContractClass) -> date | None:
        limit = self._limits_carried.get(row.pk)
        return limit.until if limit else None

    @cached_property
    def _limits_carried(self) -> dict[int, TemporaryLimit]:
        return limits_carried()


class ClassDetails(Body):
    venue = venue_code()
    symbol = serializers.CharField(max_length=24)
    version = serializers.IntegerField(min_value=0, max_value=9999, required=False)
    product = serializers.ChoiceField(ContractClass.Product.values, required=False)
    flex = serializers.BooleanField(required=False)
    lepo = serializers.BooleanField(required=False, help_text="A low exercise price option.")
    expiries = serializers.ListField(
        child=serializers.DateField(),
        max_length=reference.MAX_EXPIRIES,
        required=False,
        help_text="Those that it covers, where one symbol has two lots.",
    )
    underlying = security_symbol()
    currency = serializers.CharField(max_length=3, required=False)
    multiplier = Figure()
    deliverable = Document(required=False, help_text="By default, the multiplier in shares.")
    standard_multiplier = Figure(required=False)
    price_increment = Figure(required=False, allow_null=True)
    position_limit = serializers.IntegerField(
        min_value=1, max_value=10**12, required=False, allow_null=True
    )
    closing_only = serializers.BooleanField(required=False)


class ClassTerms(Shape):
    symbol = serializers.CharField()
    version = serializers.IntegerField()
    multiplier = Figure()
    deliverable = Document(source="deliverable.to_json")


class Step(Shape):
    action = serializers.IntegerField(source="action.pk", allow_null=True)
    effective_date = serializers.DateField(source="posting.effective_date")


class ClassStep(Step):
    before = ClassTerms(allow_null=True, help_text="Null where the action listed the class.")
    after = ClassTerms(allow_null=True, help_text="Null where the action ended it.")


class ClassFilters(lists.Filters):
    q = lists.Search("symbol", "underlying__symbol", "underlying__name", "underlying__name_fr")
    symbol = lists.Exact()
    venue = lists.Exact("venue__code")
    underlying = lists.Exact("underlying__symbol")
    delivers = lists.Exact("holdings__security__symbol", help_text="A security's symbol.")
    product = lists.Choice(choices=ContractClass.Product.choices)
    active = lists.Flag()
    closing_only = lists.Flag()
    ordering = lists.Ordering("id", "symbol", "adjusted_on", "positions_as_of")


@routes.get("classes/", STAFF, rows=Class, filters=ClassFilters)
def list_classes(call: Call) -> QuerySet[ContractClass]:
    """List classes, on today's terms."""
    return browsing.classes().order_by("symbol", "-active", "version", "pk")


@routes.post("classes/", KEEPERS, body=ClassDetails, reply=Class, status=201)
def create_class(call: Call) -> ContractClass:
    """List a new class.

    Its series come with its first position file.
    """
    return reference.save_class(**call.by, contract_class=ContractClass(**call.body))


@routes.get("classes/<id:pk>/", STAFF, reply=Class)
def get_class(call: Call, pk: int) -> ContractClass:
    """Get a class."""
    return get_object_or_404(browsing.classes(), pk=pk)


@routes.patch("classes/<id:pk>/", KEEPERS, body=ClassDetails, reply=Class)
def update_class(call: Call, pk: int) -> ContractClass:
    """Change a class.

    Once it has series, only an action can change its terms.
    """
    with amended(ContractClass.objects.filter(active=True), pk, {}) as stored:
        _follow_the_multiplier(stored, call.body)
        for name, value in call.body.items():
            setattr(stored, name, value)
        return reference.save_class(**call.by, contract_class=stored)


@routes.post("classes/<id:pk>/delist/", KEEPERS, body=Ending, reply=Class)
def delist_class(call: Call, pk: int) -> ContractClass:
    """Delist a class that has no open interest, which frees its symbol."""
    listed = get_object_or_404(ContractClass, pk=pk)
    return delisting.delist_class(**call.by, contract_class=listed, **call.body)


@routes.get("classes/<id:pk>/history/", STAFF, rows=ClassStep)
def list_class_history(call: Call, pk: int) -> list[browsing.ClassStep]:
    """List a class's adjustments, oldest first."""
    return browsing.class_history(get_object_or_404(ContractClass, pk=pk))


def _follow_the_multiplier(stored: ContractClass, wanted: dict[str, Any]) -> None:
    """A plain deliverable goes with a new multiplier or underlying, as it does on the page."""
    terms = stored.terms
    plain = terms.delivers_its_multiplier and stored.underlying.symbol in terms.deliverable.shares
    if plain and wanted.keys() & {"multiplier", "underlying"}:
        stored.deliverable = {}
