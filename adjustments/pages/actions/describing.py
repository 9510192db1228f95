"""Stored terms in words: a label and a value for each, and what differs between two sets."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.utils.translation import gettext as _

from adjustments.book.models import Series
from adjustments.engine import exact
from adjustments.pages.actions.forms import rows
from adjustments.pages.actions.forms.inputs import Input
from adjustments.pages.actions.forms.tables import dig
from adjustments.pages.actions.forms.vocabulary import OVERRIDING_METHODS, terms_of
from adjustments.pages.desk.wording import series_name
from adjustments.workflow.models import Kind
from adjustments.workflow.terms import differences, flattened
from common.refusals import Refused
from common.ui import formats

MOST_LINES = 60
_INDEX = r"\[(?P<n>[0-9]+)\]"
# Wording is read in the notice, overrides among the warnings and fair values in their table.
_SHOWN_ELSEWHERE = ("event.kind", "wording.", "overrides[", "fair_values.")


@dataclass(frozen=True)
class Change:
    label: str
    before: str
    after: str


@dataclass(frozen=True)
class Changes:
    shown: list[Change]
    more: int

    def __bool__(self) -> bool:
        return bool(self.shown)


def input_at(path: str, kind: str = "") -> Input:
    """The input that holds the term at a dotted path, labelled so as to stand alone."""
    if path in (single := terms_of(kind)):
        return single[path]
    if path == "event.kind":
        return Input(path, _("Event"), "text", choices=Kind.choices)
    if path.startswith("audiences["):
        return input_at("audiences")
    by_key = {
        "event.securities.": _("%(key)s per old share"),
        "event.prices.": _("Price of %(key)s"),
        "fx_rates.": _("Rate in %(key)s"),
        "prices_after.": _("Price of %(key)s after"),
        "example_strikes.": _("Example strike in %(key)s"),
        "fair_values.": _("Fair value, %(key)s"),
    }
    for start, label in by_key.items():
        if path.startswith(start):
            return Input(path, label % {"key": path.removeprefix(start)})
    if found := re.fullmatch(
        rf"event\.classes\.(?P<key>.+?)\.deliverable\.(?P<part>[a-z_]+)(?:{_INDEX})?\.?(?P<rest>.*)",
        path,
    ):
        words = (found["key"], rows.PARTS.get(found["part"], found["part"]), found["rest"])
        return Input(path, ", ".join(map(str, filter(None, words))))
    for table in rows.TABLES:
        pattern = rf"{re.escape(table.name)}(?:{_INDEX}|\.(?P<key>.+?))(?:\.(?P<column>[a-z_]+))?"
        if found := re.fullmatch(pattern, path):
            row = found["key"] or f"{table.label} {int(found['n']) + 1}"
            for column in table.columns:
                if column.name == found["column"]:
                    return replace(column, label=f"{row}, {column.label}")
            if found["column"] == "value":
                methods = list(OVERRIDING_METHODS.items())
                return Input(path, f"{row}, {_('Value')}", choices=methods)
            return replace(table.columns[-1], label=row)
    return Input(path, path, "text")


def shown(what: Input, value: Any) -> str:
    """A draft may hold anything, so what cannot be read as its type is shown as it is."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    try:
        if what.type == "date":
            return formats.day(value)
        if what.type == "number" and "/" not in value:
            exact.read(value)
            return formats.number(value)
    except ValueError:
        pass
    return str(dict(what.choices).get(value, value))


def terms_in_words(terms: dict[str, Any]) -> list[tuple[Any, str]]:
    values = [pair for pair in flattened(terms) if not pair[0].startswith(_SHOWN_ELSEWHERE)]
    inputs = [(input_at(path, dig(terms, "event.kind")), value) for path, value in values]
    return [(what.label, shown(what, value)) for what, value in inputs]


def problem_in_words(refusal: Refused) -> str:
    """A refusal that has no field to stand beside, with the name of its term."""
    tables = {table.name: table.label for table in rows.TABLES}
    label = tables.get(refusal.field) or input_at(refusal.field).label
    if refusal.field in ("", "event"):
        return refusal.message
    return _("%(label)s: %(error)s") % {"label": label, "error": refusal.message}


def changes_between(old: dict[str, Any], new: dict[str, Any], *, most: int = MOST_LINES) -> Changes:
    return changes_in_words(differences(old, new), most=most)


def changes_in_words(changes: Sequence[Sequence[Any]], *, most: int = MOST_LINES) -> Changes:
    """From the path, old value and new value of each."""
    listed = changes[:most]
    names = series_names(path.removeprefix("fair_values.") for path, *_values in listed)
    lines = []
    for path, old, new in listed:
        series = names.get(path.removeprefix("fair_values."))
        what = input_at(f"fair_values.{series}" if series else path)
        lines.append(Change(what.label, shown(what, old), shown(what, new)))
    return Changes(lines, len(changes) - len(listed))


def series_names(keys: Iterable[str]) -> dict[str, str]:
    ids = [int(key) for key in keys if re.fullmatch("[0-9]{1,18}", key)]
    found = Series.objects.select_related("contract_class").in_bulk(ids)
    return {
        str(pk): series_name(one.contract_class.label, one.expiry, one.strike, one.right)
        for pk, one in found.items()
    }
