"""A file's rows as they were understood, in the one clean spelling."""

from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache

from adjustments.formats.tables.classes import ClassReader
from adjustments.formats.tables.columns import CACHED_CELLS
from adjustments.formats.tables.members import MemberReader
from adjustments.formats.tables.numbers import written
from adjustments.formats.tables.positions import PositionReader
from adjustments.formats.tables.prices import PriceReader
from adjustments.formats.tables.series import SeriesKey
from adjustments.formats.tables.units import Money

SERIES_HEADINGS = ["class", "expiry", "strike", "right"]


@lru_cache(CACHED_CELLS)
def _series(key: SeriesKey) -> tuple[list[str], list[str]]:
    cells = [key.symbol, key.expiry.isoformat(), written(key.strike), key.right]
    return cells, ["" if key.version is None else str(key.version)]


def positions(reader: PositionReader) -> Iterator[list[str]]:
    extra = int("version" in reader.place)
    yield ["member", "account", *SERIES_HEADINGS, "long", "short", *["version"] * extra]
    for _numbers, values in reader.batches():
        columns = (values[name] for name in ("series", "account", "long", "short"))
        for series, account, long, short in zip(*columns, strict=True):
            cells, version = _series(reader.series.found[series])
            yield [*reader.accounts.found[account], *cells, str(long), str(short), *version[:extra]]


def prices(reader: PriceReader) -> Iterator[list[str]]:
    extra = int("version" in reader.place)
    yield [*SERIES_HEADINGS, "price", *["version"] * extra]
    for _numbers, values in reader.batches():
        for series, price in zip(values["series"], values["price"], strict=True):
            cells, version = _series(reader.series.found[series])
            yield [*cells, written(price), *version[:extra]]


def records(reader: ClassReader | MemberReader) -> Iterator[list[str]]:
    found = (column.name.replace("tick_size", "price_increment") for column in reader.columns)
    names = list(dict.fromkeys(found))
    yield names
    for _numbers, values in reader.batches():
        for row in values["row"]:
            yield [_cell(row[name]) for name in names]


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return " ".join(map(str, value))
    value = value.value if isinstance(value, Money) else value
    if isinstance(value, Decimal):
        return f"{value:f}"
    return "" if value is None else str(value)
