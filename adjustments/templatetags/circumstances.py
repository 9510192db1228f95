"""The panels of a preview that say where an action stands in time."""

from typing import Any

from django import template

from adjustments.pages.actions.describing import changes_between
from adjustments.pages.actions.preview import right_of
from adjustments.wording import spoken
from adjustments.workflow.models import Kind
from adjustments.workflow.report_types import Report
from adjustments.workflow.reports import classes_in

register = template.Library()


@register.inclusion_tag("actions/preview/circumstances.html", takes_context=True)
def circumstances(context: template.Context, report: Report) -> dict[str, Any]:
    shown: dict[str, Any] = {key: context.get(key) for key in ("action", "user", "edit", "editing")}
    shown |= {"csrf_token": context.get("csrf_token"), "late": spoken(report.get("late"))}
    shown["undecided"] = any(b["code"] == "book_ahead" for b in report["blockers"])
    if late := report.get("late"):
        verdicts = {one["looks_adjusted"] for one in late["evidence"]} - {None}
        shown["supported"] = verdicts.pop() if len(verdicts) == 1 else None
    if order := report.get("order"):
        shown["after"], shown["before"] = (
            [{**other, "kind": Kind(other["kind"]).label} for other in others]
            for others in (order["after"], order["before"])
        )
    shown["deferred"] = [c["before"]["label"] for c in classes_in(report) if c.get("deferred")]
    if amended := report.get("amendment"):
        right = {"event": report["terms"]["event"]}
        shown["amended"] = amended
        shown["undone"] = report["terms"].get("did_not_happen")
        shown["changes"] = changes_between({"event": amended["wrong_terms"]["event"]}, right)
        shown["inexact"] = [{**row, "right": right_of(dict(row))} for row in amended["inexact"]]
    return shown
