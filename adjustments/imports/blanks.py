"""The templates that people download and fill in."""

from adjustments.imports.models import Kind
from members import spreadsheets

_SERIES = ["class", "expiry", "strike", "right"]
_CALL, _FUTURE = ["ABC", "2030-01-18", "12.50", "C"], ["FABC", "2030-03-15", "", ""]

# Each kind's header and examples. Loaded in this order, the examples fit together.
TEMPLATES: dict[str, tuple[list[str], list[list[str]]]] = {
    Kind.CLASSES: (
        [
            *("class", "venue", "product", "underlying", "name", "isin", "cusip", "currency"),
            *("multiplier", "deliverable", "version", "position_limit"),
        ],
        [
            ["ABC", "", "option", "ABC", "Example Inc.", "", "", "CAD", "100", "", "", "25000"],
            ["ABC1", "", "option", "ABC", "", "", "", "CAD", "100", "33 ABC + 4.50 cash", "", ""],
            ["FABC", "", "future", "ABC", "", "", "", "CAD", "100", "", "", ""],
        ],
    ),
    Kind.POSITIONS: (
        ["member", "account", *_SERIES, "long", "short"],
        [
            ["M001", "0001", *_CALL, "10", "0"],
            ["M001", "0002", *_CALL, "0", "10"],
            ["M001", "0001", *_FUTURE, "5", "5"],
        ],
    ),
    Kind.PRICES: ([*_SERIES, "price"], [[*_CALL, "0.85"], [*_FUTURE, "12.71"]]),
}


def template(kind: str, extension: str) -> tuple[bytes, str]:
    """The content and its media type. Raises KeyError for another kind or extension."""
    header, rows = TEMPLATES[kind]
    media_type = {"csv": spreadsheets.CSV, "xlsx": spreadsheets.XLSX}[extension]
    if extension == "csv":
        return spreadsheets.csv_bytes(header, rows), media_type
    return spreadsheets.xlsx_bytes({str(kind): (header, rows)}), media_type
