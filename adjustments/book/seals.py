"""Keeps each class's seal in step with what verbs write, so that any other write shows.

A seal moves by the difference that a verb made. It is never worked out afresh, so a later load or
adjustment does not cover an earlier direct edit.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.db import transaction
from django.db.models.signals import post_save
from django.dispatch import receiver

from adjustments.book import checksums, sql
from adjustments.book.checksums import MODULUS
from adjustments.book.models import ContractClass, Posting, PostingSeal, Seal

_open: ContextVar[tuple["_Sealing", ...]] = ContextVar("sealings", default=())


@contextmanager
def sealing(
    class_ids: Iterable[int],
    *,
    series: bool = True,
    positions: bool = True,
    posting: int | None = None,
) -> Iterator[None]:
    """Goes round every write to these classes, their series or their positions, once locked.

    It reads them before and after. It may be nested, and takes in classes created inside it.
    Without ``series`` or ``positions`` it reads none: the writer leaves them alone, or calls
    :func:`moved`. ``posting`` is one whose series are journalled and about to be written:
    positions that it only multiplies are not read.
    """
    with transaction.atomic(savepoint=False):
        frame = _Sealing(set(class_ids), series=series, positions=positions, posting=posting)
        token = _open.set((*_open.get(), frame))
        try:
            yield
        finally:
            _open.reset(token)
        frame.close()


class _Sealing:
    """Answers for each part of a class that no enclosing sealing answers for."""

    def __init__(
        self, ids: set[int], *, series: bool, positions: bool, posting: int | None
    ) -> None:
        outer = _open.get()
        self.watches_series, self.watches_positions = series, positions
        self.columns = checksums.columns_of([i for i in ids if not _in(i, outer, "columns")])
        wanted = [i for i in ids if series and not _in(i, outer, "series")]
        self.series = dict.fromkeys(wanted, 0) | checksums.of_series(wanted)
        wanted = [i for i in ids if positions and not _in(i, outer, "positions")]
        self.factors, self.multiplied = _multiplied_by(posting) if posting and wanted else ({}, "")
        found = checksums.of_positions(wanted, but_for=self.multiplied)
        self.positions = dict.fromkeys(wanted, 0) | found

    def close(self) -> None:
        columns, series = checksums.columns_of(self.columns), checksums.of_series(self.series)
        positions = checksums.of_positions(self.positions, but_for=self.multiplied)
        seals = Seal.objects.in_bulk({*self.columns, *self.series, *self.positions})
        for pk, seal in seals.items():
            if pk in self.columns and seal.columns is not None:
                for name, value in columns.get(pk, {}).items():
                    if seal.columns.get(name) == self.columns[pk][name]:
                        seal.columns[name] = value
            if pk in self.series:
                seal.series = (seal.series - self.series[pk] + series.get(pk, 0)) % MODULUS
            if pk in self.positions:
                rest = (seal.positions - self.positions[pk]) * self.factors.get(pk, 1)
                seal.positions = (rest + positions.get(pk, 0)) % MODULUS
        _store(seals.values())
        if deleted := self.columns.keys() - columns.keys():
            Seal.objects.filter(pk__in=deleted).delete()


def moved(query: str, parameters: Sequence[Any] = ()) -> None:
    """Tell of changed positions, as rows of (class, series, account, long, short) to add."""
    changes = checksums.of_changes(query, parameters)
    seals = Seal.objects.in_bulk([i for i in changes if not _in(i, _open.get(), "positions")])
    for pk, seal in seals.items():
        seal.positions = (seal.positions + changes[pk]) % MODULUS
    _store(seals.values())


def as_found(class_ids: Collection[int]) -> dict[int, Seal]:
    """Unsaved seals of these classes as they stand."""
    series, positions = checksums.of_series(class_ids), checksums.of_positions(class_ids)
    return {
        pk: Seal(pk, columns, series.get(pk, 0), positions.get(pk, 0))
        for pk, columns in checksums.columns_of(class_ids).items()
    }


def seal_as_found(class_ids: Collection[int]) -> None:
    """Accept these classes as they stand, or as gone. The caller locks them and audits why."""
    found = as_found(class_ids)
    Seal.objects.filter(pk__in=set(class_ids) - found.keys()).delete()
    _store(found.values())


def seal_postings() -> None:
    """Seal each new posting's journal. It reads every row, so no adjustment waits for it."""
    unsealed = Posting.objects.exclude(pk__in=PostingSeal.objects.values("pk"))
    for pk in list(unsealed.values_list("pk", flat=True)):
        seal = PostingSeal(pk, checksums.of_posting(pk))
        PostingSeal.objects.bulk_create([seal], ignore_conflicts=True)


@receiver(post_save, sender=ContractClass)
def _seal_new_class(*, instance: ContractClass, created: bool, raw: bool, **_: Any) -> None:
    if raw or not created:
        return
    pk, frames = instance.pk, _open.get()
    columns = checksums.columns_of([pk])[pk]
    _store([Seal(pk, columns)])
    for frame in frames[:1]:
        frame.columns[pk] = columns
    for frame in [f for f in frames if f.watches_series][:1]:
        frame.series[pk] = 0
    for frame in [f for f in frames if f.watches_positions][:1]:
        frame.positions[pk] = 0


def _in(pk: int, frames: Iterable[_Sealing], part: str) -> bool:
    return any(pk in getattr(frame, part) for frame in frames)


def _multiplied_by(posting: int) -> tuple[dict[int, int], str]:
    """Each class's contract factor, and a query of the series that stay and are multiplied."""
    rows = (
        f"FROM book_serieschange WHERE posting_id = {int(posting)} AND NOT regrouped"
        " AND state_after = 'open' AND class_after_id = class_before_id"
    )
    found = sql.fetch(f"SELECT DISTINCT class_before_id, factor {rows}")
    factors = dict(found)
    if len(factors) < len(found) or not all(factor % MODULUS for factor in factors.values()):
        return {}, ""
    return factors, f"SELECT series_id {rows}"


def _store(seals: Iterable[Seal]) -> None:
    Seal.objects.bulk_create(
        seals,
        update_conflicts=True,
        unique_fields=["class_id"],
        update_fields=["columns", "series", "positions"],
    )
