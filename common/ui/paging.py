"""Paging through more rows than are worth counting."""

from functools import cached_property
from typing import Any

from django.core.paginator import Page, Paginator

LOOK_AHEAD = 1000
_LAST_PAGE = 10**9


class OpenEnded(Paginator):
    """Counts only a little way past the page asked for. ``more`` says that the rows go on."""

    reach = LOOK_AHEAD

    def get_page(self, number: Any) -> Page:
        try:
            number = min(max(int(number), 1), _LAST_PAGE)
        except (TypeError, ValueError):
            number = 1
        self.reach = (number - 1) * self.per_page + LOOK_AHEAD
        return super().get_page(number)

    @cached_property
    def _seen(self) -> int:
        return count_up_to(self.object_list, self.reach + 1)

    @cached_property
    def count(self) -> int:
        return min(self._seen, self.reach)

    @property
    def more(self) -> bool:
        return self._seen > self.reach


def count_up_to(rows: Any, most: int) -> int:
    """The order is kept, since it is what leads the database to an index."""
    return len(rows[:most]) if isinstance(rows, list) else rows.values("pk")[:most].count()
