"""What sets apart the actions that adjust nothing, and only give notice."""

from adjustments.engine.events import Information, NewIdentifiers
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text
from adjustments.workflow.report_types import Report

_NAMES = ("name", "name_fr", "isin", "cusip")


def finish(report: Report) -> None:
    """Information waits for no date and no close. New identifiers must be new."""
    if report["kind"] == Information.kind:
        report.update({"complete": True, "waiting": [], "due_at": None, "deadline_at": None})
    if report["kind"] != NewIdentifiers.kind:
        return
    old = report["security"]
    for symbol in report["terms"]["securities"].keys() - {old["symbol"]}:
        text = Text(
            "This action is on %(share)s. Enter another for any other.", share=old["symbol"]
        )
        raise Refusal(f"securities.{symbol}", text)
    new = report["securities"][old["symbol"]]
    if all(old.get(key) == new.get(key) for key in _NAMES):
        text = Text("%(share)s has this name and these identifiers already.", share=old["symbol"])
        raise Refusal(f"securities.{old['symbol']}", text)
