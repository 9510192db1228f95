"""What a reversal would undo, and what stands in its way."""

from copy import deepcopy
from fractions import Fraction
from typing import Any

from adjustments.book.models import ClassChange, ContractClass
from adjustments.engine import exact
from adjustments.engine.fields import Fields
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text
from adjustments.workflow import series_reports
from adjustments.workflow.models import CLOSED, Action, Kind, Status, SymbolReservation
from adjustments.workflow.report_types import ClassReport
from adjustments.workflow.reports import REVERSE, Report, classes_in, noted
from adjustments.workflow.terms import MAX_TEXT, check_words

DEPENDED_ON = "depended_on"


def class_ids(original: Action) -> list[int]:
    changes = ClassChange.objects.filter(posting__application__action=original)
    return list(changes.values_list("contract_class", flat=True))


def obstacles(original: Action) -> list[Text]:
    """Why the action cannot be reversed. Each reason that names later work offers a correction."""
    if original.status != Status.APPLIED:
        return [
            Text(
                "%(action)s is not applied, so there is nothing to reverse.",
                action=original.reference,
            )
        ]
    if original.kind == Kind.REVERSAL:
        return [Text("A reversal cannot be reversed. Enter the action again instead.")]
    names: list[Text] = [
        Text("the follow-up %(action)s", action=child.reference)
        for child in original.children.exclude(status__in=CLOSED).filter(
            kind__in=[Kind.CASH_IN_LIEU, Kind.RIGHTS_EXPIRY]
        )
    ]
    changes = ClassChange.objects.filter(posting__application__action=original)
    ids = class_ids(original)
    for change in changes.select_related("contract_class"):
        now, symbol = change.contract_class, change.symbol_before
        later = now.changes.filter(
            posting__gt=change.posting_id, posting__reverses=None, posting__reversal=None
        )
        actions = Action.objects.filter(application__posting__in=later.values("posting"))
        names += [Text("the later action %(action)s", action=one.reference) for one in actions]
        if now.last_import != change.after["last_import"]:
            names.append(
                Text("import %(id)s into %(symbol)s", id=str(now.last_import), symbol=now.label)
            )
        elif (
            now.active
            and not change.before["active"]
            and not later
            and now.series.filter(state="open").exists()
        ):
            names.append(Text("the series listed in %(symbol)s", symbol=now.label))
        twins = ContractClass.objects.filter(
            symbol=symbol, version=change.before["version"], active=True
        )
        if (
            twins.exclude(pk__in=ids).exists()
            or SymbolReservation.objects.filter(symbol=symbol).exists()
        ):
            names.append(Text("the new use of the symbol %(symbol)s", symbol=symbol))
    return [
        Text(
            "%(action)s cannot be reversed, because %(what)s depends on it."
            " Enter a correcting action instead.",
            action=original.reference,
            what=name,
        )
        for name in dict.fromkeys(names)
    ]


def reversal_report(action: Action, raw: dict[str, Any]) -> Report:
    """The applied report, turned round."""
    given = Fields(raw)
    given.child("event")
    if not given.text("reason", most=MAX_TEXT):
        raise Refusal("reason", Text("Say what was wrong. Members will read this."))
    check_words(given)
    given.finish()
    original = action.parent
    assert original is not None
    report = deepcopy(original.application.report)
    for part in report["parts"]:
        part["ratio"], part["working"] = None, []
    for one in classes_in(report):
        if one["method"] not in (None, "none"):
            _turn_round(one)
    return report | {
        "purpose": REVERSE,
        "kind": Kind.REVERSAL.value,
        "terms": raw,
        "original": {"kind": original.kind, "terms": report["terms"]},
        "due_at": None,
        "deadline_at": None,
        "warnings": [],
        "advice": [],
        "blockers": [noted(DEPENDED_ON, text) for text in obstacles(original)],
    }


def _turn_round(one: ClassReport) -> None:
    assert one["after"] is not None
    factor = Fraction(one["contract_factor"])
    for strike in one["strikes"]:
        strike["old"], strike["new"] = strike["new"], strike["old"]
    for future in one["futures"]:
        future["old"], future["new"] = future["new"], future["old"]
    series_reports.turn_round(one)
    for payment in one["payments"]:
        payment["to_long"] = exact.write(-exact.read(payment["to_long"]), 2)
    one.update(
        {
            "before": one["after"],
            "after": one["before"],
            "reversed_method": one["method"],
            "method": "reversal",
            "reason": Text("The class returns to the terms that it had before.").to_json(),
            "contract_factor": exact.write(1 / factor) if factor else "1",
            "withdrawn_class": one["standard_class"],
            "price_rule": None,
            "standard_class": None,
            "new_expiry": None,
            "equalisation_shares": None,
            "value": None,
            "joins_root": False,
            "brings_expiry_forward": False,
            "drops_unheld_series": False,
            "needs_prices": False,
            "working": [],
            "exercise": [],
            "left_out": [],
            "left_out_count": 0,
        }
    )
