"""Filters, search, order and pages."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import django_filters as filters
from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter
from rest_framework import pagination, serializers

from adjustments.book.columns import scale
from exdate.api.core.shapes import FIGURE, MAX_ID, Shape

PAGE_SIZE, MAX_PAGE_SIZE = 100, 1000


class PageQuery(Shape):
    page = serializers.IntegerField(min_value=1, max_value=10**9, required=False)
    page_size = serializers.IntegerField(min_value=1, max_value=MAX_PAGE_SIZE, required=False)


class Pages(pagination.PageNumberPagination):
    page_size, max_page_size, page_size_query_param = PAGE_SIZE, MAX_PAGE_SIZE, "page_size"


class Converted(NamedTuple):
    """Rows of which only those on the page need converting."""

    rows: Any
    convert: Callable[[Any], Any]


class Filters(filters.FilterSet):
    @classmethod
    def get_filters(cls) -> dict[str, Any]:
        return {name.removesuffix("_"): each for name, each in super().get_filters().items()}

    @classmethod
    def parameters(cls) -> list[OpenApiParameter]:
        """For the schema. The library's own way needs a model's column behind each filter."""
        return [
            OpenApiParameter(name, each.schema, description=each.extra.get("help_text", ""))
            for name, each in cls.base_filters.items()
        ]


class Exact(filters.CharFilter):
    schema = {"type": "string", "maxLength": 200}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, max_length=200, **options)


class Search(Exact):
    """Each word must be found in one of the columns."""

    def __init__(self, *columns: str) -> None:
        super().__init__(help_text="Words to search for.")
        self.columns = columns

    def filter(self, rows: QuerySet[Any], value: str) -> QuerySet[Any]:
        for word in (value or "").split():
            found = (Q(**{f"{column}__icontains": word}) for column in self.columns)
            rows = rows.filter(Q(*found, _connector=Q.OR))
        return rows


class Day(filters.DateFilter):
    schema = {"type": "string", "format": "date"}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, input_formats=["%Y-%m-%d"], **options)


class Whole(filters.Filter):
    field_class = forms.IntegerField
    schema = {"type": "integer", "format": "int64", "minimum": 0}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, min_value=0, max_value=MAX_ID, **options)


class Choice(filters.ChoiceFilter):
    @property
    def schema(self) -> dict[str, Any]:
        return {"type": "string", "enum": [value for value, _label in self.extra["choices"]]}


class Flag(filters.Filter):
    """Anything but true or false is refused, where the library's own filter would ignore it."""

    schema = {"type": "boolean"}

    class field_class(forms.Field):
        def to_python(self, value: Any) -> bool | None:
            if value not in (None, "", "true", "false"):
                raise forms.ValidationError(_("This must be true or false."))
            return value == "true" if value else None


class Price(filters.Filter):
    schema = FIGURE

    class field_class(forms.Field):
        def to_python(self, value: Any) -> Decimal | None:
            if not value:
                return None
            try:
                scale(value)
                return Decimal(value)
            except (ValueError, ArithmeticError):
                text = _("Enter a price with at most 10 digits and 8 decimals.")
                raise forms.ValidationError(text) from None


class Ordering(filters.OrderingFilter):
    def __init__(self, *columns: str) -> None:
        super().__init__(fields=columns, help_text="A minus sign puts the greatest first.")
        self.schema = {"type": "string", "enum": [s + c for c in columns for s in ("", "-")]}

    def filter(self, rows: QuerySet[Any], value: Sequence[str] | None) -> QuerySet[Any]:
        # Ties are broken, or a row could show on two pages and another on none.
        wanted = [self.get_ordering_value(name) for name in value or () if name]
        return rows.order_by(*wanted, "pk") if wanted else rows
