"""What a sign-off fixes: all of its report, but for sentences and the keys named as free."""

from typing import Any

from adjustments.workflow.report_types import Report

# Keys that may change after a sign-off, by their path. Any other key is covered.
FREE = frozenset(
    {
        # Which keys the release that wrote it knew.
        "shape",
        # Each of these is judged by itself: one that is new sends the action back.
        "blockers",
        "warnings",
        # These follow the positions, the prices and the list of series.
        "advice",
        "late",
        "amendment.inexact",
        "amendment.inexact_count",
        "parts.classes.strikes",
        "parts.classes.futures",
        "parts.classes.payments",
        "parts.classes.series",
        "parts.classes.left_out",
        "parts.classes.left_out_count",
        "parts.classes.prices_as_of",
        "parts.classes.needs_prices",
        "parts.classes.value",
        "parts.classes.exercise",
        # These change as earlier actions apply. What they do to this one is in the other keys.
        "order",
        "parts.classes.id",
        # Sentences that explain figures which are covered, and a mark for the rulebook's page.
        "parts.working",
        "parts.classes.working",
        "parts.settings.unconfirmed",
    }
)


def fixed(report: Report) -> dict[str, Any]:
    """The report without what is free to move."""
    return _without_free(report, "")


def _without_free(data: Any, path: str) -> Any:
    if isinstance(data, list):
        return [_without_free(item, path) for item in data]
    if not isinstance(data, dict):
        return data
    paths = {key: f"{path}.{key}".lstrip(".") for key in data}
    return {k: _without_free(v, paths[k]) for k, v in data.items() if paths[k] not in FREE}
