"""The parts from which requests and replies are described.

A field declared as ``class_`` is ``class`` in JSON: the underscore keeps a name clear of Python's
keywords and of a serializer's own attributes.
"""

from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from adjustments.book import columns
from adjustments.engine import exact, fields
from adjustments.wording import refusing, spoken
from common.refusals import Refused

MAX_ID = 10**18 - 1
FIGURE = {"type": "string", "format": "decimal", "example": "11.50"}


@extend_schema_field(FIGURE)
class Figure(serializers.Field):
    """An exact number, which goes out as a string and may come in as a JSON number."""

    def to_representation(self, value: Any) -> str:
        return f"{value:f}" if isinstance(value, Decimal) else exact.write(exact.read(value))

    def to_internal_value(self, data: Any) -> Decimal:
        try:
            with refusing():
                value = fields.number(data, "", zero=True)
        except Refused as refusal:
            raise serializers.ValidationError(refusal.message) from None
        if exact.places_of(value) is None:
            raise serializers.ValidationError(_("Enter a number, such as 11.50."))
        return exact.to_decimal(value)


class Printed(Figure):
    """A number whose trailing zeros matter, left for the verb to read."""

    def to_internal_value(self, data: Any) -> Any:
        return data


class Strike(Figure):
    """Null for a future, whose strike the book keeps as 0."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_null=True, **options)

    def to_representation(self, value: Any) -> Any:
        return super().to_representation(value) if value else None


@extend_schema_field(OpenApiTypes.OBJECT)
class Document(serializers.Field):
    """An object that the verb reads, or that is passed on as it is stored."""

    def to_representation(self, value: Any) -> Any:
        return value

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, dict):
            raise serializers.ValidationError(_("This must be an object with named fields."))
        return data


class Spoken(Document):
    """A document whose stored texts go out as sentences in the reader's language."""

    def to_representation(self, value: Any) -> Any:
        return spoken(value)


class Id(serializers.IntegerField):
    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=0, max_value=MAX_ID, **options)


@extend_schema_field(OpenApiTypes.STR)
class Named(serializers.SlugRelatedField):
    """A row, by its code or symbol."""

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(serializers.CharField(max_length=64).run_validation(data))


def text_at(source: str, *, null: bool = False) -> serializers.CharField:
    """A reply's text from a related row, such as ``security.symbol``."""
    return serializers.CharField(source=source, allow_null=null)


def optional_text(most: int) -> serializers.CharField:
    return serializers.CharField(max_length=most, required=False, allow_blank=True)


def refuse_unknown(given: Collection[str], known: Collection[str]) -> None:
    """A misspelt guard or filter would otherwise be dropped without a word."""
    for name in given:
        if name not in known:
            text = _("This field is not known. The fields here are: %(known)s.")
            names = ", ".join(sorted(known))
            cause = text % {"known": names} if known else _("This request takes no fields.")
            raise serializers.ValidationError({name[:60]: cause})


def _renamed(declared: dict[str, serializers.Field]) -> dict[str, serializers.Field]:
    return {name.removesuffix("_"): field for name, field in declared.items()}


class Shape(serializers.Serializer):
    def get_fields(self) -> dict[str, serializers.Field]:
        return _renamed(super().get_fields())


class Body(Shape):
    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            refuse_unknown(data, self.fields.keys())
        return super().to_internal_value(data)


class Upload(Body):
    # An empty file is the verb's to refuse, in its own words.
    file = serializers.FileField(allow_empty_file=True)


class Row(serializers.ModelSerializer):
    """A reply made from a model's row."""

    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        columns.PriceField: Figure,
        columns.ExactField: Figure,
        columns.DocumentField: Document,
    }

    def get_fields(self) -> dict[str, serializers.Field]:
        found = _renamed(super().get_fields())
        for field in found.values():
            field.read_only = True
        return found


class FieldError(Shape):
    field = serializers.CharField(allow_blank=True)
    detail = serializers.CharField()


class Error(Shape):
    code = serializers.CharField(help_text="For programs. It does not change.")
    detail = serializers.CharField(help_text="The cause, in the caller's language.")
    field = serializers.CharField(allow_blank=True, help_text="The input at fault, if any.")
    errors_ = FieldError(many=True, required=False, help_text="When several inputs are at fault.")
