"""Puts back what a load replaced. The caller holds the classes' locks."""

from collections.abc import Collection, Sequence
from datetime import date

from django.db.models import Exists, F, OuterRef, Q, QuerySet

from adjustments.book import sql
from adjustments.book.models import ContractClass
from adjustments.book.seals import sealing
from adjustments.book.series_rows import Row, StoredSeries
from adjustments.engine.text import Text
from adjustments.imports.fates import DATED_BY, OLDER
from adjustments.imports.models import Chunk, Close, Kind
from adjustments.imports.timeline import last_postings

LIFTED = "lifted"


def provisional_on(
    class_ids: Collection[int] | None, *, after: date = date.min, kind: str = ""
) -> list[Close]:
    """The provisional closes of later days that lie over these classes' last final ones."""
    on_top = Q(pk=None)
    for one, dated_by in DATED_BY.items():
        if kind in ("", one):
            final = f"contract_class__{dated_by}"
            on_top |= Q(kind=one) & (Q(**{final: None}) | Q(day__gt=F(final)))
    found = Close.objects.filter(on_top, day__gt=after, provisional=True).exclude(turn=None)
    return list(found if class_ids is None else found.filter(contract_class__in=class_ids))


def prices_from(class_ids: Collection[int], day: date) -> list[Close]:
    """These classes' closes of prices for that day or later, so long as they can be lifted.

    What one replaced is of no use once a posting has come after it, such as a reversal.
    """
    if not class_ids:
        return []
    found = _with_file().filter(kind=Kind.PRICES, contract_class__in=class_ids, day__gte=day)
    last = last_postings(class_ids)
    return [
        close
        for close in found.exclude(turn=None)
        if close.after_posting == last.get(close.contract_class_id, 0)
    ]


def series_beneath(prices: Sequence[Close]) -> dict[int, list[Row]]:
    """By class, the open series that lifting these closes would leave. It writes nothing."""
    former = {
        series: (listed, price)
        for close in _latest_first(prices)
        for series, listed, price in sql.fetch(
            "SELECT series, listed, price FROM imports_formerseries WHERE close = %s", [close.pk]
        )
    }
    found: dict[int, list[Row]] = {close.contract_class_id: [] for close in prices}
    for class_id, rows in found.items():
        for pk, expiry, strike, right, latest, held in StoredSeries(class_id).rows():
            listed, price = former.get(pk, (False, latest))
            if held or not listed:
                rows.append((pk, expiry, strike, right, price, held))
    return found


def lift(written: Sequence[Close]) -> None:
    """Take them out of the way of earlier work. Their files are read again afterwards."""
    undo(written)
    why = Text("Its rows have made way for earlier work, and load again after it.")
    ids = [close.pk for close in written]
    # Files that were passed over as older than a final close are judged again without it.
    older = _with_file().filter(state=Close.State.PASSED_OVER, code=OLDER)
    for close in (close for close in written if not close.provisional):
        days = (close.day_before or date.min, close.day)
        behind = older.filter(contract_class=close.contract_class_id, day__range=days)
        ids += behind.filter(kind=close.kind).values_list("pk", flat=True)
    Close.objects.filter(pk__in=ids).update(
        state=Close.State.KEPT,
        code=LIFTED,
        why=why.to_json(),
        basis="",
        turn=None,
        superseded=False,
    )


def undo(written: Sequence[Close]) -> None:
    """They must be the last that were written to their classes."""
    with sealing(close.contract_class_id for close in written):
        for close in _latest_first(written):
            if close.kind == Kind.POSITIONS:
                _restore_positions(close)
            else:
                _restore_prices(close)
            _unlist_series(close)
            forget([close.pk])
            ContractClass.objects.filter(pk=close.contract_class_id).update(
                **{DATED_BY[close.kind]: close.day_before}
            )


def forget(close_ids: Collection[int]) -> None:
    """Let go of what these closes replaced."""
    for table in ("imports_formerposition", "imports_formerseries"):
        sql.execute(f"DELETE FROM {table} WHERE close IN {sql.ids(close_ids)}")


def _with_file() -> QuerySet[Close]:
    return Close.objects.filter(Exists(Chunk.objects.filter(job=OuterRef("job"))))


def _latest_first(written: Sequence[Close]) -> list[Close]:
    return sorted(written, key=lambda close: (close.day, close.turn), reverse=True)


def _restore_positions(close: Close) -> None:
    former = "FROM imports_formerposition WHERE close = %s"
    sql.execute(
        "DELETE FROM book_position WHERE (series_id, account_id)"
        f" IN (SELECT series, account {former})",
        [close.pk],
    )
    sql.execute(
        "INSERT INTO book_position (series_id, account_id, long, short)"
        f" SELECT series, account, long, short {former} AND long + short > 0",
        [close.pk],
    )


def _restore_prices(close: Close) -> None:
    sql.execute(
        "UPDATE book_series AS s SET price = f.price, price_date = f.price_date"
        " FROM imports_formerseries f WHERE f.close = %s AND f.series = s.id",
        [close.pk],
    )


def _unlist_series(close: Close) -> None:
    """Those that it listed, unless another file or an adjustment has used them."""
    sql.execute(
        """DELETE FROM book_series WHERE price IS NULL
        AND id IN (SELECT series FROM imports_formerseries WHERE close = %s AND listed)
        AND NOT EXISTS (SELECT 1 FROM book_position p WHERE p.series_id = book_series.id)
        AND NOT EXISTS (SELECT 1 FROM book_serieschange c WHERE c.series_id = book_series.id)
        AND id NOT IN (
            SELECT f.series FROM imports_close k JOIN imports_formerposition f ON f.close = k.id
            WHERE k.contract_class_id = %s AND k.id <> %s AND k.day >= %s)""",
        [close.pk, close.contract_class_id, close.pk, close.day],
    )
