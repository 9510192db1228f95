"""PATCH, for verbs that take a whole row."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import Model, QuerySet
from django.shortcuts import get_object_or_404

M = TypeVar("M", bound=Model)


@contextmanager
def amended(rows: QuerySet[M], pk: int, values: dict[str, Any]) -> Iterator[M]:
    """The row with the values set, locked so that saving it undoes nobody else's change."""
    with transaction.atomic():
        row = get_object_or_404(rows.select_for_update(no_key=True), pk=pk)
        for name, value in values.items():
            setattr(row, name, value)
        yield row
