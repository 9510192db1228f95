"""Series, the positions in them, and the look-up."""

from fractions import Fraction
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from rest_framework import serializers

from adjustments.book import expiry, history
from adjustments.book.models import Position, Series
from adjustments.engine import fields
from adjustments.queries import browsing, finding
from adjustments.queries.inquiry import MAX_CONTRACTS, Inquiry
from adjustments.wording import refusing, spoken
from common.refusals import Refused
from exdate.api.core import lists
from exdate.api.core.operations import Call, Routes
from exdate.api.core.shapes import Figure, Row, Shape, Strike, text_at
from exdate.api.resources.classes import ClassTerms, Step
from members.roles import STAFF

routes = Routes("Book")


class SeriesSummary(Row):
    class_ = serializers.IntegerField(source="contract_class_id")
    symbol = text_at("contract_class.symbol")
    version = serializers.IntegerField(source="contract_class.version")
    strike = Strike()

    class Meta:
        model = Series
        fields: tuple[str, ...] = (
            *("id", "class_", "symbol", "version", "expiry", "strike", "right"),
            *("state", "price", "price_date"),
        )


class SeriesSerializer(SeriesSummary):
    long = serializers.IntegerField()
    short = serializers.IntegerField()
    state = serializers.ChoiceField(Series.State.values, source="standing")

    class Meta(SeriesSummary.Meta):
        fields = (*SeriesSummary.Meta.fields, "long", "short")


class SeriesTerms(Shape):
    series = serializers.IntegerField(source="series.pk")
    class_ = ClassTerms(source="terms")
    expiry = serializers.DateField()
    strike = Strike()
    state = serializers.ChoiceField(Series.State.values)


class SeriesStep(Step):
    before = SeriesTerms()
    after = SeriesTerms()
    factor = serializers.IntegerField(help_text="Contracts after, for each one before.")
    divisor = serializers.IntegerField(help_text="What an amendment divides the factor by; else 1.")
    cash_to_long = Figure()
    undone = serializers.BooleanField(help_text="It was reversed, or is the reversal.")


class PositionSerializer(Shape):
    member = text_at("account.member.code")
    account = text_at("account.code")
    series = serializers.IntegerField(source="series_id")
    class_ = serializers.IntegerField(source="series.contract_class_id")
    symbol = text_at("series.contract_class.symbol")
    version = serializers.IntegerField(source="series.contract_class.version")
    expiry = serializers.DateField(source="series.expiry")
    strike = Strike(source="series.strike")
    right = text_at("series.right")
    long = serializers.IntegerField()
    short = serializers.IntegerField()


class SeriesFilters(lists.Filters):
    class_ = lists.Whole("contract_class")
    symbol = lists.Exact("contract_class__symbol")
    expiry = lists.Day()
    strike = lists.Price()
    right = lists.Choice(choices=Series.Right.choices)
    state = lists.Choice("standing", choices=Series.State.choices)


class PositionFilters(lists.Filters):
    class_ = lists.Whole("series__contract_class")
    symbol = lists.Exact("series__contract_class__symbol")
    series = lists.Whole()
    expiry = lists.Day("series__expiry")
    strike = lists.Price("series__strike")
    right = lists.Choice("series__right", choices=Series.Right.choices)
    member = lists.Exact("account__member__code")
    account = lists.Exact("account__code")


class Sought(Shape):
    symbol = serializers.CharField(max_length=64, help_text="Old or new, or an OSI symbol.")
    expiry = serializers.DateField(required=False)
    strike = Figure(required=False)
    right = serializers.ChoiceField(Series.Right.values, required=False)


class Question(Shape):
    on = serializers.DateField(required=False, help_text="By default, its latest terms.")
    contracts = serializers.IntegerField(min_value=1, max_value=MAX_CONTRACTS, default=1)
    price = serializers.ListField(
        child=serializers.CharField(max_length=80),
        max_length=100,
        required=False,
        help_text="Such as `HOU:9.00`, once for each security in the deliverable.",
    )


@routes.get("series/", STAFF, rows=SeriesSerializer, filters=SeriesFilters)
def list_series(call: Call) -> QuerySet[Series]:
    """List series, with their open interest."""
    return _series().order_by("pk")


@routes.get("series/lookup/", STAFF, query=Sought, rows=SeriesSerializer)
def look_up_series(call: Call) -> QuerySet[Series]:
    """Find the series that have, or ever had, a symbol."""
    asked = call.query
    if osi := finding.read_osi(asked["symbol"]):
        asked = dict(zip(("symbol", "expiry", "strike", "right"), osi, strict=True))
    return browsing.with_open_interest(history.find_series(**asked))


@routes.get("series/<id:pk>/", STAFF, reply=SeriesSerializer)
def get_series(call: Call, pk: int) -> Series:
    """Get a series."""
    return get_object_or_404(_series(), pk=pk)


@routes.get(
    "series/<id:pk>/terms/", STAFF, query=Question, schema={"responses": {200: OpenApiTypes.OBJECT}}
)
def get_series_terms(call: Call, pk: int) -> Any:
    """Get a series' terms on a day, its worth at given prices, and what exercise moves.

    `value` is null while `missing_prices` names a security.
    """
    inquiry = Inquiry(get_object_or_404(Series, pk=pk))
    day = call.query.get("on") or inquiry.latest_day(call.now)
    prices = _prices(call.query.get("price", []), inquiry.terms_on(day).terms.deliverable)
    return spoken(inquiry.answer(day=day, prices=prices, contracts=call.query["contracts"]))


@routes.get("series/<id:pk>/history/", STAFF, rows=SeriesStep)
def list_series_history(call: Call, pk: int) -> list[dict[str, Any]]:
    """List a series' adjustments, oldest first."""
    chain = Inquiry(get_object_or_404(Series, pk=pk)).chain()
    return [vars(step) | {"action": action} for step, action in chain]


@routes.get("positions/", STAFF, rows=PositionSerializer, filters=PositionFilters)
def list_positions(call: Call) -> QuerySet[Position]:
    """List the positions in open series."""
    rows = browsing.positions().select_related("series__contract_class")
    return rows.filter(expiry.trading("series__")).order_by("series_id", "account_id")


def _series() -> QuerySet[Series]:
    return browsing.with_open_interest(Series.objects.select_related("contract_class"))


def _prices(given: list[str], deliverable: Any) -> dict[str, Fraction]:
    prices = {}
    for symbol, _colon, price in (each.partition(":") for each in given):
        if symbol not in deliverable.securities or symbol in prices:
            text = _("Give each price once, as SYMBOL:PRICE. The deliverable holds: %(symbols)s.")
            raise Refused(text % {"symbols": ", ".join(deliverable.securities)}, field="price")
        with refusing():
            prices[symbol] = fields.number(price, "price", zero=True)
    return prices
