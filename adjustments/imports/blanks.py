"""The templates that people download and fill in."""

from django.http import Http404, HttpResponse

from adjustments.imports.models import Kind
from common import spreadsheets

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
    Kind.MEMBERS: (["code", "name", "email"], [["M001", "Example Securities", "ops@example.org"]]),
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


def download(kind: str, extension: str) -> HttpResponse:
    if kind not in TEMPLATES or extension not in spreadsheets.FORMATS:
        raise Http404
    return spreadsheets.table_download(kind, extension, kind, *TEMPLATES[kind])
