"""The settlement allocation in an action's terms: a row for each part, of one class or of all."""

from collections import defaultdict

from adjustments.engine.deliverable_parts import Allocation
from adjustments.engine.fields import Fields

KEY = "settlement_allocation"


def read_allocations(f: Fields) -> dict[str, tuple[Allocation, ...]]:
    """By the class's name, which is empty for every class that has no rows of its own."""
    by_class = defaultdict(list)
    for row in (Fields(*item) for item in f.items(KEY)):
        by_class[row.text("class")].append(row)
    return {name: Allocation.read_rows(rows, KEY) for name, rows in by_class.items()}
