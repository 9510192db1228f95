"""A posting's journal as tables, read a part at a time."""

from collections.abc import Iterator
from typing import Any

from django.db.models import OuterRef, Subquery

from adjustments.book.classes import label_in
from adjustments.book.models import Posting, SeriesRecord
from common.spreadsheets import Row


def _paired(*names: str) -> list[str]:
    return [f"{name}_{side}" for name in names for side in ("before", "after")]


_SERIES = [*_paired("class", "expiry", "strike", "price", "state"), "merged_into", "factor", "cash"]
_QUANTITIES = ["long_before", "short_before", "long_after", "short_after"]
SERIES_HEADER = ["series", "right", *_SERIES]
POSITIONS_HEADER = ["series", "member", "account", *_QUANTITIES]


def classes(posting: Posting) -> dict[str, Any]:
    identifiers = posting.security_changes.order_by("pk")
    return {
        "posting": posting.pk,
        "reverses": posting.reverses_id,
        "effective_date": posting.effective_date,
        "posted_at": posting.posted_at,
        "classes": [
            {"id": change.contract_class_id, "before": change.before, "after": change.after}
            for change in posting.class_changes.order_by("pk")
        ],
        "securities": [
            {"symbol": row.pop("security__symbol"), **row}
            for row in map(dict, identifiers.values("security__symbol", *_paired("isin", "cusip")))
        ],
    }


def series_rows(posting: Posting) -> Iterator[Row]:
    """Classes are named as they were then, and not as they are now."""
    changes = {change.contract_class_id: change for change in posting.class_changes.all()}
    listed = SeriesRecord.objects.filter(pk=OuterRef("series")).values("right")
    rows = (
        posting.series_changes.annotate(right=Subquery(listed))
        .order_by("series")
        .values_list("series", "right", *_SERIES)
    )
    for pk, right, before, after, *rest in rows.iterator():
        yield [pk, right, label_in(changes[before].before), label_in(changes[after].after), *rest]


def position_rows(posting: Posting) -> Iterator[Row]:
    rows = posting.position_changes.order_by("series", "account")
    return rows.values_list(
        "series", "account__member__code", "account__code", *_QUANTITIES
    ).iterator(chunk_size=10_000)
