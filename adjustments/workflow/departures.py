"""How a report departs from the one that was signed off, in the desk's words."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from adjustments.book import retirement
from adjustments.book.models import ContractClass
from adjustments.engine import exact
from adjustments.engine.text import Text, formula, joined
from adjustments.workflow import coverage
from adjustments.workflow.cautions import POSSIBLE_DUPLICATE
from adjustments.workflow.report_types import ClassReport, Report
from adjustments.workflow.reports import classes_in

CHANGED = Text("The classes, or the terms that they would get, have changed since sign-off.")
# Release 1.0.0 knew no other warnings, so its approvers can have acknowledged no others.
_FIRST_WARNINGS = (
    "value_changed",
    "strike_collision",
    "fair_value_unlikely",
    "published_figure_differs",
    "no_document",
)
# A later release may correct these with no change to the result, which is compared instead.
_RULES = ("settings", "due_at", "deadline_at")
# Within these a key is data, so one that is new is a change whichever release wrote them.
_WHOLE = ("terms", "deliverable", "price_rule")
# Each table, the columns that say what a row starts from, and the one that follows from them.
_TABLES = (
    ("strikes", ("old",), "new"),
    ("futures", ("series_id", "old"), "new"),
    ("payments", ("series_id", "settlement_price"), "to_long"),
)


class Difference(NamedTuple):
    """``subject`` is the class or security, if any, in which ``key`` differs."""

    subject: str
    key: str
    old: Any
    new: Any


def departure(signed: Report, report: Report) -> Text | None:
    """Why the report needs a new sign-off, if it does."""
    awaited = {term["field"] for term in signed["waiting"]}
    for problem in (
        *report["blockers"],
        *(w for w in report["waiting"] if w["field"] not in awaited),
    ):
        return Text.from_json(problem["text"])
    if changed := changed_result(signed, report):
        return changed
    seen = {warning["name"] for warning in signed["warnings"]}
    new = [
        Text.from_json(warning["text"])
        for warning in report["warnings"]
        if warning["name"] not in seen
        and warning["code"] != POSSIBLE_DUPLICATE  # a lookalike has its own approver to warn
        and ("shape" in signed or warning["code"] in _FIRST_WARNINGS)
    ]
    if new:
        lead = Text("There is a new warning.")
        return formula("%(lead)s %(texts)s", lead=lead, texts=joined(new, " "))
    return None


def changed_result(signed: Report, report: Report) -> Text | None:
    """What the book would get, or a notice would say, that was not signed off."""
    signed = _without_retired(signed, report)
    older = signed.get("shape", 1) < report.get("shape", 1)
    found = [
        *_rows_changed(signed, report),
        *_differences(_comparable(signed, report), _comparable(report, signed), "", "", older),
    ]
    first_of_each = {one.key: one for one in reversed(found)}
    told = [*filter(None, map(_in_words, reversed(first_of_each.values())))]
    return joined(told[:3], " ") if told else CHANGED if found else None


def _comparable(report: Report, other: Report) -> dict[str, Any]:
    """A security that only one report names comes with a class that differs, or that retired."""
    data = coverage.fixed(report)
    data["securities"] = {k: v for k, v in data["securities"].items() if k in other["securities"]}
    for part in data["parts"]:
        part["classes"].sort(key=_identity)
    return data


def _identity(one: ClassReport) -> tuple[str, str, str]:
    return one["before"]["label"], one["product"], one["before"]["multiplier"]


def _without_retired(signed: Report, report: Report) -> Report:
    """A class whose series have all expired leaves the action, as any series may."""
    gone = {one["id"] for one in classes_in(signed)} - {one["id"] for one in classes_in(report)}
    if not (gone and signed["effective_date"]):
        return signed
    classes = ContractClass.objects.filter(pk__in=gone)
    retired = {
        *retirement.spent(classes, date.fromisoformat(signed["effective_date"])),
        *classes.filter(ending=ContractClass.Ending.RETIRED).values_list("pk", flat=True),
    }
    parts = [
        part | {"classes": [one for one in part["classes"] if one["id"] not in retired]}
        for part in signed["parts"]
    ]
    return signed | {"parts": [part for part in parts if part["classes"]]}


def _differences(old: Any, new: Any, subject: str, key: str, older: bool) -> Iterator[Difference]:
    if old == new or (older and key in _RULES):
        return
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for was, now in zip(old, new, strict=True):
            yield from _differences(was, now, subject, key, older)
    elif key != "price_rule" and _is_wording(old) and _is_wording(new):
        return
    elif isinstance(old, dict) and isinstance(new, dict) and key not in _WHOLE:
        subject = old["before"]["label"] if "before" in old else subject or old.get("symbol", "")
        for name in (n for n in old | new if not older or (n in old and n in new)):
            yield from _differences(old.get(name), new.get(name), subject, name, older)
    else:
        yield Difference(subject, key, old, new)


def _is_wording(value: Any) -> bool:
    """Sentences put covered figures in words, which a release may change."""
    if isinstance(value, list):
        return all(map(_is_wording, value))
    return isinstance(value, dict) and value.keys() == {"template", "values"}


def _rows_changed(signed: Report, report: Report) -> Iterator[Difference]:
    """Rows come and go with the series, but what one starts from decides what it becomes."""

    def outcomes(of: Report) -> dict[tuple[Any, ...], Any]:
        classes: list[tuple[int, Any]] = [
            (part["venue"]["id"], one) for part in of["parts"] for one in part["classes"]
        ]
        return {
            (
                one["before"]["label"],
                table,
                venue,
                one["product"],
                one["before"]["multiplier"],
                *(row[name] for name in given),
            ): row[result]
            for venue, one in classes
            for table, given, result in _TABLES
            for row in one.get(table, ())
            # Futures that merge take the price of one of them, whatever their own.
            if table == "strikes" or not (one.get("new_expiry") or one.get("joins_root"))
        }

    was = outcomes(signed)
    for key, value in outcomes(report).items():
        if None not in (value, was.get(key)) and exact.read(value) != exact.read(was[key]):
            yield Difference(key[0], key[1], was[key], value)


def _in_words(found: Difference) -> Text | None:
    if found.key == "builds_on":
        return Text(
            "The actions that come before it in %(symbol)s have changed.", symbol=found.subject
        )
    what = {
        "name": Text("the name"),
        "name_fr": Text("the name in French"),
        "isin": Text("the ISIN"),
        "cusip": Text("the CUSIP"),
        "symbol": Text("the symbol"),
        "multiplier": Text("the multiplier"),
        "standard_multiplier": Text("the standard multiplier"),
        "position_limit": Text("the position limit"),
        "ratio": Text("the ratio"),
        "strikes": Text("a new strike"),
        "futures": Text("a reference price"),
        "payments": Text("a payment"),
        "last_cum_day": Text("the last cum day"),
        "new_expiry": Text("the new expiry"),
    }.get(found.key)
    if what is None:
        return None
    if found.subject:
        what = formula("%(what)s (%(symbol)s)", what=what, symbol=found.subject)
    is_day = found.key in ("last_cum_day", "new_expiry")
    old, new = (
        "—" if not value else date.fromisoformat(value) if is_day else value
        for value in (found.old, found.new)
    )
    return Text(
        "Since sign-off, %(what)s has gone from %(old)s to %(new)s.", what=what, old=old, new=new
    )
