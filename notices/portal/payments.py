"""What each of a firm's accounts receives or pays, summed in the database."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import F, Q, QuerySet, Sum
from django.db.models.functions import Coalesce

from adjustments.book.columns import SCALE, unscaled
from common.streams import ROWS_AT_ONCE


class Payment(NamedTuple):
    account: str
    currency: str
    payment: Decimal


class Payments:
    """Counted, sliced and iterated like a list, but never held whole: accounts can be many.

    ``side`` is that of the journal whose contracts are paid for: ``before`` or ``after``.
    """

    def __init__(self, journal: QuerySet[Any], side: str) -> None:
        self._paid = journal.filter(Q(cash__gt=0) | Q(cash__lt=0))
        self._net = Coalesce("paid_on", F(f"long_{side}") - F(f"short_{side}"))

    def __iter__(self) -> Iterator[Payment]:
        return map(_payment, self._summed("code", "currency").iterator(ROWS_AT_ONCE))

    def __getitem__(self, part: slice) -> list[Payment]:
        return [_payment(row) for row in self._summed("code", "currency")[part]]

    def count(self) -> int:
        return self._paid.values("code", "currency").distinct().count()

    def totals(self) -> dict[str, Decimal]:
        return {currency: _joined(*parts) for currency, *parts in self._summed("currency")}

    def _summed(self, *by: str) -> QuerySet[Any]:
        # Whole units and the rest are summed apart: a scaled price times a position can overflow.
        whole = F("cash") / SCALE
        rest = F("cash") - whole * SCALE
        sums = {"whole": Sum(self._net * whole), "rest": Sum(self._net * rest)}
        return self._paid.values_list(*by).annotate(**sums).order_by(*by)


def _payment(row: tuple[Any, ...]) -> Payment:
    account, currency, whole, rest = row
    return Payment(account, currency, _joined(whole, rest))


def _joined(whole: Any, rest: Any) -> Decimal:
    return unscaled(int(whole) * SCALE + int(rest))
