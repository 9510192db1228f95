"""The list behind every list page: search, filters, order and page are all in the URL."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.text import slugify
from django.utils.translation import gettext

from common import spreadsheets
from common.refusals import Refused
from common.ui import formats
from common.ui.columns import Column, Filter, follow
from common.ui.paging import OpenEnded, count_up_to

__all__ = ["Column", "Filter", "Listing"]

MAX_EXPORT_ROWS = 100_000


class Listing:
    """A queryset or a plain list, narrowed and ordered as the request asks.

    ``search`` names the fields in which each word is looked for, and ``order`` is the key of the
    column to sort by at first, after ``-`` for descending. An ``open_ended`` list may be too long
    to count, and says “of more than” instead.
    """

    def __init__(
        self,
        request: HttpRequest,
        rows: Any,
        *,
        title: Any,
        columns: Sequence[Column],
        search: Sequence[str] = (),
        filters: Sequence[Filter] = (),
        order: str = "",
        empty: Any = "",
        per_page: int = 50,
        open_ended: bool = False,
    ) -> None:
        self.request, self.title, self.columns = request, title, columns
        self.empty, self.per_page, self.open_ended = empty, per_page, open_ended
        self.form = forms.Form(request.GET, auto_id="filter_%s")
        if search:
            self.form.fields["q"] = forms.CharField(
                label=gettext("Search"), required=False, max_length=200, widget=forms.SearchInput
            )
        self.form.fields.update({each.key: each.field() for each in filters})
        self.narrowed = self.form.has_changed()
        sortable = {column.key: column for column in columns if column.sort}
        asked = request.GET.get("sort", "")
        self.order = asked if asked.removeprefix("-") in sortable else order

        rows = rows if isinstance(rows, QuerySet) else list(rows)
        if self.form.is_valid():
            rows = _searched(rows, search, self.form.cleaned_data.get("q", ""))
            for each in filters:
                if value := self.form.cleaned_data[each.key]:
                    rows = _filtered(rows, each, value)
        else:
            # Showing everything would pass for an answer to the filter that was refused.
            rows = []
        column = sortable.get(self.order.removeprefix("-"))
        self.rows = _sorted(rows, column, self.order.startswith("-")) if column else rows

    def respond(self, template: str = "ui/list_page.html", **context: Any) -> HttpResponse:
        """The export if one was asked for; otherwise the page, with this as ``listing``."""
        return self.export() or render(self.request, template, {"listing": self, **context})

    def export(self) -> HttpResponse | None:
        """Every matching row, in the order and columns shown, if the URL has ``export``."""
        kind = self.request.GET.get("export", "")
        if kind not in spreadsheets.FORMATS or self.form.errors:
            return None
        try:
            return self._file(kind)
        except Refused as refusal:
            messages.error(self.request, refusal.message)
            return redirect(self.request.path + self.query())

    def _file(self, kind: str) -> HttpResponse:
        most = MAX_EXPORT_ROWS + 1
        count = count_up_to(self.rows, most) if self.open_ended else self.page.paginator.count
        if count > MAX_EXPORT_ROWS:
            text = gettext("An export holds at most %(limit)s rows. Narrow the list first.")
            raise Refused(text % {"limit": formats.number(MAX_EXPORT_ROWS)})
        header = [column.label for column in self.columns]
        source = self.rows.iterator(2000) if isinstance(self.rows, QuerySet) else self.rows
        rows = ([column.value_of(row) for column in self.columns] for row in source)
        if kind == "xlsx":
            spreadsheets.check_workbook_size(count)
        name = slugify(self.title) or "export"
        return spreadsheets.table_download(name, kind, str(self.title), header, rows)

    @cached_property
    def page(self) -> Page:
        paginator = OpenEnded if self.open_ended else Paginator
        return paginator(self.rows, self.per_page).get_page(self.request.GET.get("page"))

    def headings(self) -> list[dict[str, Any]]:
        return [
            {
                "column": column,
                "sorted": {column.key: "ascending", f"-{column.key}": "descending"}.get(self.order),
                "href": self.query(sort=("-" if self.order == column.key else "") + column.key),
            }
            for column in self.columns
        ]

    def cells(self) -> list[list[dict[str, Any]]]:
        return [[column.cell(row) for column in self.columns] for row in self.page]

    def kept(self) -> list[tuple[str, Any]]:
        """The URL's other parameters, which a change of filter must not drop."""
        own = {"page", "export", *self.form.fields}
        return [(key, value) for key, value in self.request.GET.items() if key not in own]

    def cleared(self) -> str:
        return self.query(**dict.fromkeys(self.form.fields, ""))

    def query(self, **changes: str) -> str:
        query = self.request.GET.copy()
        for key, value in {"page": "", "export": "", **changes}.items():
            query.setlist(key, [value] if value else [])
        return f"?{query.urlencode()}"


def _searched(rows: Any, fields: Sequence[str], text: str) -> Any:
    for word in text.split():
        if isinstance(rows, QuerySet):
            matches = [(f"{field}__icontains", word) for field in fields]
            rows = rows.filter(Q(*matches, _connector=Q.OR))
        else:
            rows = [
                row
                for row in rows
                if any(word.casefold() in str(follow(row, f) or "").casefold() for f in fields)
            ]
    return rows


def _filtered(rows: Any, by: Filter, value: Any) -> Any:
    if by.apply:
        return by.apply(rows, value)
    if isinstance(rows, QuerySet):
        return rows.filter(**{by.lookup or by.key: value})
    return [row for row in rows if str(follow(row, by.lookup or by.key)) == str(value)]


def _sorted(rows: Any, column: Column, descending: bool) -> Any:
    if isinstance(rows, QuerySet):
        # Ties fall to the primary key, or a row could show on two pages and another on none.
        ties = [] if rows.query.group_by not in (None, True) else ["pk"]
        return rows.order_by(*(("-" if descending else "") + f for f in [column.sort_field, *ties]))

    def key(row: Any) -> tuple[bool, Any]:
        value = column.value_of(row) if column.sort is True else follow(row, column.sort_field)
        return value is None, value

    return sorted(rows, key=key, reverse=descending)
