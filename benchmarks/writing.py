"""Applying and importing, and the plain SQL that each is held against."""

from pathlib import Path
from typing import Any

from django.db import connection, transaction

from adjustments.book import sql
from adjustments.book.models import ContractClass, Position, PositionChange, Posting
from adjustments.imports import verbs
from adjustments.workflow import applying
from adjustments.workflow.models import Action
from adjustments.workflow.tasks import apply_action
from benchmarks import book
from benchmarks.databases import Reading, measured

_OF_CLASS = "s.id = p.series_id AND s.contract_class_id = %s"
_CHUNK = 2**20


def _class(symbol: str) -> int:
    return ContractClass.objects.get(symbol=symbol).pk


def expect(found: object, wanted: object) -> None:
    if found != wanted:
        raise RuntimeError(f"The measured work gave {found!r}, not {wanted!r}.")


def copy_to(path: Path, query: str) -> None:
    with (
        connection.cursor() as cursor,
        cursor.copy(f"COPY {query}") as copy,
        path.open("wb") as file,
    ):
        file.writelines(copy)


def copy_from(path: Path, target: str) -> None:
    with (
        connection.cursor() as cursor,
        cursor.copy(f"COPY {target}") as copy,
        path.open("rb") as file,
    ):
        while chunk := file.read(_CHUNK):
            copy.write(chunk)


def plain_sql(symbol: str) -> Reading:
    posting, listed = (
        Posting.objects.create(effective_date=book.EFFECTIVE, posted_at=book.NOW),
        _class(symbol),
    )
    with measured() as reading, transaction.atomic():
        sql.expect_bulk()
        sql.execute(
            f"""INSERT INTO book_positionchange
            (posting_id, series_id, account_id, long_before, short_before, long_after, short_after)
            SELECT %s, p.series_id, p.account_id, p.long, p.short, p.long * 2, p.short * 2
            FROM book_position p, book_series s WHERE {_OF_CLASS}""",
            [posting.pk, listed],
        )
        # It names the key as changed, as ours does; see journal_sql.write_positions.
        sql.execute(
            "UPDATE book_position p SET long = long * 2, short = short * 2,"
            " series_id = p.series_id, account_id = p.account_id"
            f" FROM book_series s WHERE {_OF_CLASS}",
            [listed],
        )
    return reading


def approve(symbol: str, event: dict[str, Any]) -> None:
    book.approved(book.usual_symbol(0), event)
    book.approved(symbol, event)


def apply(positions: int) -> Reading:
    """A worker lives long, so a small action goes first and loads the code."""
    small, action_id = Action.objects.order_by("pk").values_list("pk", flat=True)
    expect(apply_action(small), applying.APPLIED)
    with measured() as reading:
        outcome = apply_action(action_id)
    journal = PositionChange.objects.filter(posting__application__action=action_id)
    expect((outcome, journal.count()), (applying.APPLIED, positions))
    return reading


def take_out(symbol: str, folder: Path) -> None:
    """Move a class's positions out of the book, into a desk's file and a file for COPY."""
    where = f"JOIN book_series s ON s.id = p.series_id AND s.contract_class_id = {_class(symbol)}"
    queries = {
        "rows.csv": f"""(SELECT m.code AS member, a.code AS account, '{symbol}' AS class, s.expiry,
            round(s.strike / 1e8, 2) AS strike, s."right", p.long, p.short
            FROM book_position p {where}
            JOIN book_account a ON a.id = p.account_id JOIN members_member m ON m.id = a.member_id
            ORDER BY p.series_id, p.account_id) TO STDOUT (FORMAT csv, HEADER)""",
        "copy.txt": f"""(SELECT p.* FROM book_position p {where}
            ORDER BY p.series_id, p.account_id) TO STDOUT""",
    }
    for name, query in queries.items():
        copy_to(folder / name, query)
    sql.execute(
        f"DELETE FROM book_position p USING book_series s WHERE {_OF_CLASS}", [_class(symbol)]
    )
    sql.execute("VACUUM ANALYZE book_position")


def copy_in(folder: Path) -> Reading:
    with measured() as reading:
        copy_from(folder / "copy.txt", "book_position FROM STDIN")
    return reading


def import_rows(folder: Path, positions: int) -> Reading:
    before = Position.objects.count()
    with measured() as reading, (folder / "rows.csv").open("rb") as file:
        job = verbs.import_now(
            actor=None,
            kind="positions",
            name="rows.csv",
            file=file,
            as_of=book.LAST_CUM,
            now=book.NOW,
        )
    expect((job.status, Position.objects.count() - before), ("loaded", positions))
    return reading
