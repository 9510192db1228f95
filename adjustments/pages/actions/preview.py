"""A report arranged for the page. Nothing is worked out here: figures are only put in words."""

from collections.abc import Mapping
from datetime import date, datetime
from fractions import Fraction
from typing import Any

from django.utils.translation import gettext as _

from adjustments.book import calendars
from adjustments.book.exposure import Exposure, exposure_at, exposure_in
from adjustments.book.models import Series, Venue
from adjustments.book.names import live_securities
from adjustments.engine.choice import ROWS
from adjustments.engine.contracts import FUTURE
from adjustments.pages.actions.forms.vocabulary import FUTURES_METHOD_NAMES, METHOD_NAMES
from adjustments.wording import figures_in, say, spoken
from adjustments.workflow import figures
from adjustments.workflow.cautions import POSSIBLE_DUPLICATE
from adjustments.workflow.models import Action
from adjustments.workflow.report_types import Advice, ClassReport, PartReport, Side
from adjustments.workflow.reports import Report, classes_in
from common.ui import formats

Json = dict[str, Any]
# Longer tables are cut on the page, and whole in the download.
MOST_ROWS = 40
_TABLES = ("strikes", "futures", "payments", "left_out")


def preview_of(action: Action, report: Report, now: datetime) -> Json:
    compared = figures.comparisons(action, report)
    return {
        "report": report,
        "blockers": spoken(report["blockers"]),
        "waiting": spoken(report["waiting"]),
        # Nothing can be attached to terms that are not yet saved.
        "warnings": [w for w in warnings_of(report) if action.pk or w["code"] != "no_document"],
        "new_securities": [] if action.is_closed else _unnamed(report),
        "advice": [] if action.is_closed else [_advice(a) for a in report.get("advice", [])],
        "parts": [_part(part, figures_in(report["terms"])) for part in report["parts"]],
        "has_tables": any(one.get(key) for one in classes_in(report) for key in _TABLES),
        "exposure": _exposure(action, report, now),
        "figures": [
            {"theirs": c.theirs, "ours": c.ours, "verdict": c.verdict}
            | {"label": say(c.ours.label) if c.ours else c.theirs.key}
            for c in compared
        ],
    }


def warnings_of(report: Report) -> list[Json]:
    """Overrides come first. A possible duplicate has the id of the other action."""
    warnings = spoken(report["warnings"])
    for warning in warnings:
        if warning["code"] == POSSIBLE_DUPLICATE:
            warning["other"] = int(warning["name"].rpartition("-")[2])
    return sorted(warnings, key=lambda warning: warning["code"] != "override")


def _unnamed(report: Report) -> list[str]:
    """Securities that the book lacks and the terms do not name: perhaps a mistyped symbol."""
    nameless = [symbol for symbol, s in report["securities"].items() if s["name"] == symbol]
    known = set(live_securities().filter(symbol__in=nameless).values_list("symbol", flat=True))
    return [symbol for symbol in nameless if symbol not in known]


def _advice(advice: Advice) -> Json:
    """With the field of the form that answers it."""
    in_rows = advice["field"].startswith("securities.")
    return {"text": say(advice["text"]), "at": "securities-0-key" if in_rows else advice["field"]}


def _part(part: PartReport, given: frozenset[Fraction]) -> Json:
    classes = [_class(one, given) for one in part["classes"]]
    return {**part, "working": spoken(part["working"], given), "classes": classes}


def _class(one: ClassReport, given: frozenset[Fraction]) -> Json:
    by_key: Mapping[str, Any] = one
    tables = {key: _bounded(by_key.get(key) or []) for key in _TABLES}
    tables["left_out"]["count"] = one.get("left_out_count", 0)
    if one["method"] == "close_out":  # no strike is left to compare
        tables["strikes"] = _bounded([])
    names = FUTURES_METHOD_NAMES if one["product"] == FUTURE else METHOD_NAMES
    before, after = _facts(one["before"], "1"), _after(one, one["after"]) if one["after"] else None
    return spoken(
        {key: value for key, value in one.items() if key not in (*_TABLES, "series")}, given
    ) | {
        "stored": one,
        "closes": "close_out" in (one["method"], one.get("reversed_method")),
        "strikes_move": any(row["old"] != row["new"] for row in one.get("strikes", [])),
        "rule_title": say(ROWS[one["rule"]].title) if one.get("rule") in ROWS else "",
        "method_name": names.get(one["method"] or ""),
        "facts": [
            {"label": label, "before": was, "after": after[label] if after else None}
            for label, was in before.items()
            if was or (after and after[label])
        ],
        **tables,
    }


def _after(one: ClassReport, side: Side) -> dict[str, list[str]]:
    facts = _facts(side, one["contract_factor"])
    if one["method"] == "close_out":
        return {label: [] for label in facts} | {_("Contracts"): ["0"]}
    return facts


def _facts(side: Side, contracts: str) -> dict[str, list[str]]:
    limit = side["position_limit"]
    facts = {
        _("Symbol"): [side["label"]],
        _("Contracts"): [formats.number(contracts)],
        _("Multiplier"): [formats.number(side["multiplier"])],
        _("Deliverable"): [say(part) for part in side["deliverable_parts"]],
        _("Settlement allocation"): [
            (_("%(part)s: %(n)s%%, late") if part["late"] else _("%(part)s: %(n)s%%"))
            % {"part": part["part"], "n": formats.number(part["percent"])}
            for part in side["deliverable"].get("allocation", ())
        ],
        "CUSIP": [side["cusip"]],
        "ISIN": [side["isin"]],
        _("Position limit"): [formats.number(limit) if limit else ""],
        _("Trading"): [_("Closing trades only") if side["closing_only"] else _("Unrestricted")],
    }
    return {label: list(filter(None, lines)) for label, lines in facts.items()}


def _bounded(rows: list[Json]) -> Json:
    """The first rows, and beyond them each that somebody must look at."""
    marked = [row for row in rows[MOST_ROWS:] if row.get("collides") or row.get("overridden")]
    shown = [*rows[:MOST_ROWS], *marked[:MOST_ROWS]]
    return {"rows": [row | {"right": right_of(row)} for row in shown], "count": len(rows)}


def right_of(row: Mapping[str, Any]) -> str:
    return str(Series.Right(row["right"]).label) if row.get("right") else ""


def _exposure(action: Action, report: Report, now: datetime) -> Json | None:
    application = getattr(action, "application", None) if action.pk else None
    firms: list[Exposure]
    if application and application.posting:
        firms = exposure_at(application.posting.standing.pk)
    elif action.is_closed:
        return None
    else:
        day = report["effective_date"] and date.fromisoformat(report["effective_date"])
        day = day or calendars.today(Venue.objects.get(pk=report["parts"][0]["venue"]["id"]), now)
        changing = [one["id"] for one in classes_in(report) if one["method"] != "none"]
        firms = exposure_in(changing, day)
    totals = {
        key: sum(getattr(firm, key) for firm in firms) for key in ("accounts", "long", "short")
    }
    return {"firms": firms, **totals}
