"""Set-based writing and consistent reading, on both databases."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import TYPE_CHECKING, Any

from django.db import connection, transaction

if TYPE_CHECKING:
    from numpy.typing import NDArray

Numbers = Mapping[str, "NDArray[Any]"]
_BATCH = 25_000
_BINARY_HEAD = b"PGCOPY\n\xff\r\n\0" + bytes(8)


def execute(statement: str, parameters: Sequence[Any] = ()) -> int:
    """Run a statement, and return how many rows it changed."""
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters)
        return cursor.rowcount


def fetch(statement: str, parameters: Sequence[Any] = ()) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters)
        return cursor.fetchall()


def expect_bulk() -> None:
    """For the rest of the transaction: compiling a statement costs more than it saves here."""
    if connection.vendor == "postgresql":
        execute("SET LOCAL work_mem = '64MB'; SET LOCAL jit = off")


def among(query: str) -> str:
    """``IN (query)``, in the form that looks each id up in an index and reads no whole table."""
    return f"= ANY(ARRAY({query}))" if connection.vendor == "postgresql" else f"IN ({query})"


@contextmanager
def page_by_page() -> Iterator[None]:
    """Inside a transaction: have :func:`among` visit each page of the table once, in order.

    PostgreSQL takes the ids for ten, and would follow the index to a page for each row.
    """
    if connection.vendor != "postgresql":
        yield
        return
    expect_bulk()  # with less memory it notes whole pages, and tries each row against every id
    execute("SET LOCAL enable_indexscan = off")
    yield
    execute("SET LOCAL enable_indexscan TO DEFAULT")


def ids(found: Iterable[int]) -> str:
    """What follows ``IN``, for more ids than a statement may have parameters."""
    return f"({', '.join(str(int(pk)) for pk in found) or 0})"


def insert_rows(table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Stream rows, as the database stores them, into a table: by COPY on PostgreSQL."""
    names = ", ".join(map(connection.ops.quote_name, columns))
    remaining = iter(rows)
    # Each batch is drawn before its COPY starts: a query by the rows' source would hang inside it.
    while batch := list(islice(remaining, _BATCH)):
        with connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                with (
                    connection.wrap_database_errors,
                    cursor.copy(f"COPY {table} ({names}) FROM STDIN") as copy,
                ):
                    for row in batch:
                        copy.write_row(row)
            else:
                marks = ", ".join(["%s"] * len(columns))
                cursor.executemany(f"INSERT INTO {table} ({names}) VALUES ({marks})", batch)


def insert_numbers(table: str, sizes: Mapping[str, int], columns: Numbers) -> None:
    """The same for whole columns of integers, each of so many bytes: by binary COPY."""
    if connection.vendor != "postgresql":
        insert_rows(table, list(columns), zip(*(c.tolist() for c in columns.values()), strict=True))
        return
    import numpy  # slow to import, and only loads need it

    # Each row is its number of fields, and then each field's size and value.
    fields = [(name, [("size", ">i4"), ("value", f">i{sizes[name]}")]) for name in columns]
    rows = numpy.empty(len(next(iter(columns.values()))), [("fields", ">i2"), *fields])
    rows["fields"] = len(columns)
    for name, values in columns.items():
        rows[name]["size"], rows[name]["value"] = sizes[name], values
    names = ", ".join(map(connection.ops.quote_name, columns))
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.copy(f"COPY {table} ({names}) FROM STDIN (FORMAT binary)") as copy,
    ):
        copy.write(_BINARY_HEAD + rows.tobytes() + b"\xff\xff")


@contextmanager
def consistent_read() -> Iterator[None]:
    """Let several queries see one state of the book, so that none shows half an adjustment.

    It takes no lock, and is for reading only. It also serves as a decorator, with parentheses.
    """
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic():
            execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
    else:
        connection.ensure_connection()
        sqlite: Any = connection
        usual, sqlite.transaction_mode = sqlite.transaction_mode, "DEFERRED"
        try:
            with transaction.atomic():
                yield
        finally:
            sqlite.transaction_mode = usual
