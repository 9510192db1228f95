"""What a reversal would undo, and what stands in its way."""

from collections.abc import Iterator
from copy import copy, deepcopy
from fractions import Fraction
from typing import Any

from adjustments.book import names, since
from adjustments.book.classes import set_state
from adjustments.book.models import ClassChange, ContractClass, Posting
from adjustments.engine import exact
from adjustments.engine.fields import Fields
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text
from adjustments.workflow import amending, series_reports
from adjustments.workflow.models import CLOSED, Action, Kind, Status, SymbolReservation
from adjustments.workflow.report_types import ClassReport
from adjustments.workflow.reports import REVERSE, Report, classes_in, noted
from adjustments.workflow.terms import MAX_TEXT, check_words

DEPENDED_ON = "depended_on"


def class_ids(original: Action) -> list[int]:
    changes = ClassChange.objects.filter(posting__application__action=original)
    return list(changes.values_list("contract_class", flat=True))


def obstacles(original: Action) -> list[Text]:
    """Why the action cannot be reversed. Each reason that names later work offers a way out."""
    if original.status != Status.APPLIED:
        return [
            Text(
                "%(action)s is not applied, so there is nothing to reverse.",
                action=original.reference,
            )
        ]
    if original.kind == Kind.REVERSAL:
        return [Text("A reversal cannot be reversed. Enter the action again instead.")]
    if original.kind == Kind.INFORMATION:
        return [Text("It changed nothing. Tell members with another notice of information.")]
    children = original.children.exclude(status__in=CLOSED).exclude(
        kind__in=[Kind.REVERSAL, Kind.CORRECTION, Kind.AMENDMENT]
    )
    found = [Text("the follow-up %(action)s", action=child.reference) for child in children]
    if posting := original.application.posting:
        found += list(_later_actions(posting)) or _later_changes(posting)
        found += _names_taken(posting)
    amendable = amending.obstacle(original) is None
    return [_depends(original, name, amendable=amendable) for name in dict.fromkeys(found)]


def _depends(original: Action, what: Text, *, amendable: bool) -> Text:
    names = {"action": original.reference, "what": what}
    if amendable:
        return Text(
            "%(action)s cannot be reversed, because %(what)s depends on it."
            " Enter a correcting action instead: amend it, with the right terms.",
            **names,
        )
    return Text(
        "%(action)s cannot be reversed, because %(what)s depends on it."
        " Enter a correcting action instead.",
        **names,
    )


def _later_actions(posting: Posting) -> Iterator[Text]:
    later = Action.objects.filter(
        application__posting__gt=posting.pk,
        application__posting__reverses=None,
        application__posting__reversal=None,
        application__posting__class_changes__contract_class__changes__posting=posting,
    )
    for action in later.distinct().order_by("pk"):
        yield Text("the later action %(action)s", action=action.reference)


def _later_changes(posting: Posting) -> Iterator[Text]:
    """A file that changed no position, or only prices, is no obstacle."""
    traded, lost = since.traded(posting), since.lost_series(posting)
    for change in posting.class_changes.select_related("contract_class"):
        c = change.contract_class
        if c.ending and change.after["active"]:
            yield Text("the end of %(symbol)s", symbol=c.label)
        elif c.pk in traded:
            yield Text("a change of positions in %(symbol)s", symbol=c.label)
        elif c.pk in lost:
            yield Text("the expiry of series in %(symbol)s", symbol=c.label)


def _names_taken(posting: Posting) -> Iterator[Text]:
    changes = list(posting.class_changes.select_related("contract_class"))
    others = ContractClass.objects.filter(active=True).exclude(changes__posting=posting)
    for change in (change for change in changes if change.before["active"]):
        set_state(restored := copy(change.contract_class), change.before)
        twins = others.filter(symbol=restored.symbol)
        reserved = SymbolReservation.objects.filter(symbol=restored.symbol)
        if any(names.clash(restored, twin) for twin in twins) or reserved.exists():
            yield Text("the new use of the symbol %(symbol)s", symbol=restored.symbol)
    for step in posting.name_changes.select_related("security"):
        ended = step.security
        bearers = names.live_securities().filter(symbol=ended.symbol)
        heirs = bearers.exclude(name_changes__posting=posting).exclude(pk=ended.pk)
        if step.after.get("ended_on") and any(names.same_market(ended, s) for s in heirs):
            yield Text("the new use of the symbol %(symbol)s", symbol=ended.symbol)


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
    report = deepcopy(original.application.standing_report)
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
