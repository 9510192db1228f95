"""Sums up classes, their series and their positions. The database does the counting."""

import hashlib
import json
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from django.db import connection, models

from adjustments.book import sql
from adjustments.book.models import ClassChange, ContractClass, Posting, Series, SeriesChange

# Checksums are kept modulo this prime, so that a product of two fits in 64 bits.
MODULUS = 2**31 - 1
_CLASSES_AT_ONCE = 500
# A position counts as its quantities times a weight, never zero, drawn from its key. The sum is
# thus linear: a change moves it by the changed rows alone, and a split multiplies it.
_WEIGHT = (
    f"(((series_id * 48271 + account_id * 16807) %% {MODULUS})"
    f" * ((series_id + account_id * 69621) %% {MODULUS}) %% 2147483629 + 1)"
)
_QUANTITY = f"((long %% {MODULUS} + short %% {MODULUS} * 1103515245) %% {MODULUS})"
_SUM = f"SUM({_WEIGHT} * {_QUANTITY} %% {MODULUS})"
# A posting's seal is never taken again, so these stay the same when the journal gains a column.
_PAIRS = ("class", "generation", "expiry", "strike", "price", "state")
_JOURNALLED = (
    *(f"{name}_{side}" for name in _PAIRS for side in ("before", "after")),
    *("series", "merged_into", "factor", "cash", "regrouped"),
)


def columns_of(class_ids: Collection[int]) -> dict[int, dict[str, str]]:
    """Each class's row, as text by column."""
    names = [str(field.column) for field in ContractClass._meta.concrete_fields]
    listed = ", ".join(map(connection.ops.quote_name, names))
    return {
        pk: dict(zip(names, map(str, row), strict=True))
        for ids in _lists(class_ids)
        for pk, *row in sql.fetch(
            f"SELECT id, {listed} FROM book_contractclass WHERE id IN ({ids})"
        )
    }


def of_series(class_ids: Collection[int]) -> dict[int, int]:
    """A hash of every column of each class's series. A class with none is left out."""
    joined = _joined(Series._meta.concrete_fields)
    return {
        pk: int(_hash(rows), 16) % MODULUS
        for ids in _lists(class_ids)
        for pk, rows in sql.fetch(
            f"SELECT contract_class_id, {joined} FROM book_series"
            f" WHERE contract_class_id IN ({ids}) GROUP BY 1"
        )
    }


def of_positions(class_ids: Collection[int], *, but_for: str = "") -> dict[int, int]:
    """Each class's checksum. ``but_for`` is a query of the ids of series to leave out."""
    sums: dict[int, int] = {}
    for ids in _lists(class_ids):
        chosen = f"contract_class_id IN ({ids})"
        if but_for:
            chosen = "id " + sql.among(
                f"SELECT id FROM book_series WHERE {chosen} EXCEPT {but_for}"
            )
        sums |= _by_class(
            f"SELECT contract_class_id, {_SUM} FROM book_series"
            f" JOIN book_position ON series_id = id WHERE {chosen} GROUP BY 1"
        )
    return sums


def of_changes(query: str, parameters: Sequence[Any]) -> dict[int, int]:
    """How far rows of (class, series, account, change in long, in short) move each checksum."""
    return _by_class(
        f"WITH changes (class_id, series_id, account_id, long, short) AS ({query})"
        f" SELECT class_id, {_SUM} FROM changes GROUP BY 1",
        parameters,
    )


def of_posting(posting_id: int) -> str:
    """A hash of all that the journal holds of a posting."""
    changes = ClassChange.objects.filter(posting=posting_id).order_by("contract_class")
    where = f"WHERE posting_id = {int(posting_id)}"
    joined = _joined(SeriesChange._meta.get_field(name) for name in _JOURNALLED)
    rows = "SELECT 0, series_id, account_id, long_{0}, short_{0} FROM book_positionchange "
    parts = [
        *Posting.objects.filter(pk=posting_id).values_list("effective_date", "reverses"),
        *changes.values_list("contract_class", "symbol_before", "before", "after"),
        _hash(sql.fetch(f"SELECT {joined} FROM book_serieschange {where}")[0][0] or ""),
        *(of_changes(rows.format(side) + where, []).get(0) for side in ("before", "after")),
    ]
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()


def _joined(fields: Iterable[Any]) -> str:
    """An aggregate that gives these columns of all rows as one text, for :func:`_hash`."""
    row = " || '|' || ".join(map(_as_text, fields))
    return f"{'string_agg' if connection.vendor == 'postgresql' else 'group_concat'}({row}, ';')"


def _hash(rows: str) -> str:
    return hashlib.sha256(";".join(sorted(rows.split(";"))).encode()).hexdigest()


def _by_class(query: str, parameters: Sequence[Any] = ()) -> dict[int, int]:
    return {pk: int(total) % MODULUS for pk, total in sql.fetch(query, parameters)}


def _as_text(field: "models.Field[Any, Any]") -> str:
    column = connection.ops.quote_name(str(field.column))
    if connection.vendor == "postgresql" and isinstance(field, models.DateField):
        column = f"to_char({column}, 'YYYY-MM-DD')"  # whatever the server's DateStyle
    elif isinstance(field, models.BooleanField):
        column = f"CAST({column} AS INTEGER)"
    return f"COALESCE(CAST({column} AS TEXT), '')"


def _lists(class_ids: Collection[int]) -> Iterator[str]:
    ids = sorted(map(int, class_ids))
    for start in range(0, len(ids), _CLASSES_AT_ONCE):
        yield ", ".join(map(str, ids[start : start + _CLASSES_AT_ONCE]))
