"""Small files, and what the readers make of them."""

from decimal import Decimal

import xlsxwriter

from adjustments.formats.tables import clean_rows
from adjustments.formats.tables.options import Options
from adjustments.formats.tables.positions import PositionReader
from adjustments.formats.tables.prices import PriceReader
from adjustments.formats.tables.series_reader import Listed, Span

HEADER = "member,account,class,expiry,strike,right,long,short"


def saved(folder, content, name="file.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def rows_of(path, **options):
    rows = clean_rows.positions(PositionReader(path, Options(**options)))
    return [",".join(row) for row in rows][1:]


class Book:
    """Every class but GONE is listed, in one currency, and has series on the days given."""

    def __init__(self, currency="CAD", days=(), strikes=()):
        self.currency, self.days, self.strikes = currency, days, strikes

    def span(self, key):
        return Span(set(self.days), tuple(map(Decimal, self.strikes)))

    def has(self, symbol):
        return symbol != "GONE"

    def listed(self, key):
        return Listed(key.symbol, self.currency, Decimal(100))

    def expiries(self, key):
        return [day for day in self.days if day.replace(day=1) == key.expiry]


def prices_of(path, currency="CAD", layouts=None, **options):
    reader = PriceReader(path, Options(**options), layouts)
    reader.book = Book(currency)
    return [",".join(row) for row in clean_rows.prices(reader)][1:]


def workbook(folder, sheets, hidden=(), **settings):
    """A cell is a value, or a value and its number format."""
    path = folder / "file.xlsx"
    with xlsxwriter.Workbook(path, settings) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if name in hidden:
                sheet.hide()
            for y, row in enumerate(rows):
                for x, cell in enumerate(row):
                    value, code = cell if isinstance(cell, tuple) else (cell, "General")
                    sheet.write(y, x, value, book.add_format({"num_format": code}))
    return path
