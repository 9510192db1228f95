"""Columns for exact figures. SQLite would keep a DecimalField as a float."""

import json
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext

from adjustments.engine import exact
from adjustments.engine.rulebook import PRICE_DECIMALS

SCALE = 10**PRICE_DECIMALS
# Prices stay below this, so that they fit a 64-bit column once scaled.
PRICE_LIMIT = 10**10


def scale(value: Decimal | Fraction | int | str) -> int:
    """A price as the integer that the database holds. It is never rounded here."""
    scaled = exact.read(value) * SCALE
    if scaled.denominator != 1 or abs(scaled) >= PRICE_LIMIT * SCALE:
        raise ValueError(f"{value} does not fit a price of 10 digits and {PRICE_DECIMALS} decimals")
    return int(scaled)


def unscale(stored: int) -> Fraction:
    return Fraction(stored, SCALE)


@lru_cache(4096)
def unscaled(stored: int) -> Decimal:
    """Exact at any size. Remembered, since a statement repeats few figures many times."""
    return Decimal(exact.write(unscale(stored), 2))


def _decimal(value: Any) -> Decimal | None:
    try:
        return None if value is None else exact.to_decimal(exact.read(value))
    except (exact.NotANumber, ArithmeticError):
        raise ValidationError(gettext("Enter a number, such as 11.50."), code="invalid") from None


class PriceField(models.Field):
    """A Decimal in Python and a scaled integer in the database, which SQL can sort and match."""

    def get_internal_type(self) -> str:
        return "BigIntegerField"

    def from_db_value(self, value: int | None, *args: Any) -> Decimal | None:
        return None if value is None else Decimal(exact.write(unscale(int(value)), 2))

    def to_python(self, value: Any) -> Decimal | None:
        return _decimal(value)

    def get_prep_value(self, value: Any) -> int | None:
        return None if value is None else scale(value)


class ExactField(models.Field):
    """A Decimal in Python and text in the database."""

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, *args: Any) -> Decimal | None:
        return None if value is None else Decimal(value)

    def to_python(self, value: Any) -> Decimal | None:
        return _decimal(value)

    def get_prep_value(self, value: Any) -> str | None:
        return None if value is None else exact.write(exact.read(value))


class DocumentField(models.Field):
    """JSON kept as text, since jsonb would reorder keys, and a basket's order has meaning."""

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, *args: Any) -> Any:
        return None if value is None else json.loads(value)

    def to_python(self, value: Any) -> Any:
        return json.loads(value) if isinstance(value, str) else value

    def get_prep_value(self, value: Any) -> str | None:
        return None if value is None else json.dumps(value, separators=(",", ":"))

    def value_to_string(self, obj: models.Model) -> str:
        return json.dumps(self.value_from_object(obj))
