"""What the book already says about a new action, so that the operator need not type it."""

from datetime import date
from typing import Any

from django.db.models import Q
from django.utils import timezone

from adjustments.book import calendars, retirement
from adjustments.book.models import ContractClass
from adjustments.engine.events import FOLLOW_UPS, NewIdentifiers
from adjustments.workflow import amending, retracing
from adjustments.workflow.class_names import qualified
from adjustments.workflow.models import Action, Kind
from adjustments.workflow.todo import FollowUpDue, follow_ups_due


def classes_for(action: Action) -> list[ContractClass]:
    """The classes that an override, an example or a correction is likely to name."""
    related = Action.objects.filter(pk__in=[action.pk, action.parent_id]).values("classes")
    holding = action.security.holdings.values("contract_class")
    likely = Q(pk__in=holding) | Q(pk__in=related) | Q(underlying=action.security)
    found = ContractClass.objects.filter(likely).select_related("venue")
    return qualified(retirement.live_on(found, action.effective_date or date.min))


def owed_by(parent: Action) -> list[FollowUpDue]:
    return [due for due in follow_ups_due() if due.parent == parent]


def owed_on(action: Action) -> list[FollowUpDue]:
    """The follow-ups on the to-do list that a new action could be."""
    return [
        due
        for due in follow_ups_due()
        if (due.kind, due.security) == (action.kind, action.security)
        and action.parent in (None, due.parent)
    ]


def terms_for(action: Action) -> dict[str, Any]:
    """A security that an earlier notice called a fund still is one."""
    signed = action.security.actions.filter(sign_off__isnull=False).exclude(kind=Kind.REVERSAL)
    earlier = signed.values_list("sign_off__revision__terms", flat=True).first() or {}
    return _of_its_kind(action) | ({"units": True} if earlier.get("units") else {})


def _of_its_kind(action: Action) -> dict[str, Any]:
    if action.kind in FOLLOW_UPS:
        return _follow_up(action)
    if action.kind == Kind.AMENDMENT and action.parent:
        return _amendment(action.parent)
    if action.kind == Kind.CORRECTION:
        return _correction(action)
    keeps_its_symbol = action.kind in (Kind.SPLIT, Kind.STOCK_DIVIDEND, NewIdentifiers.kind)
    return {"securities": {action.security.symbol: {}}} if keeps_its_symbol else {}


def _follow_up(action: Action) -> dict[str, Any]:
    if not (owed := owed_on(action)):
        return {}
    due, venue = owed[0], owed[0].classes[0].venue
    day = calendars.trading_day_after(venue, calendars.last_closed_day(venue, timezone.now()))
    if action.kind == Kind.RIGHTS_EXPIRY:
        event: dict[str, Any] = {"security": due.concerns[0].symbol}
        day = max(day, calendars.trading_day_after(venue, due.day)) if due.day else day
    elif action.kind == Kind.FINAL_CASH:
        event, day = _estimate_to_replace(due), max(day, due.day or day)
    else:
        event = {"prices": dict.fromkeys(security.symbol for security in due.concerns)}
        day = max(day, due.day or day)
    earlier = action.parent.current_revision.terms if action.parent else {}
    wording = {
        language: {"cash_in_lieu_basis": words.get("cash_in_lieu_basis")}
        for language, words in earlier.get("wording", {}).items()
    }
    return {"event": event, "effective_date": day.isoformat(), "wording": wording}


def _estimate_to_replace(due: FollowUpDue) -> dict[str, Any]:
    """Named only where the security alone would not find it."""
    estimates = {
        (e.security, e.per_share) for c in due.classes for e in c.terms.deliverable.estimates
    }
    tickers = {ticker for ticker, _ in estimates}
    return {} if due.security.symbol in tickers else {"security": min(tickers)}


def _amendment(original: Action) -> dict[str, Any]:
    """The terms that were applied, to be edited into the right ones."""
    day = str(amending.next_day(original, timezone.now()))
    applied = retracing.terms_in_force(original).raw
    own = ("book", "comes_before", "comes_after", "did_not_happen", "reason")
    past = [key for key in ("new_expiry", "rights_lapse_on") if applied.get(key, day) < day]
    return {k: v for k, v in applied.items() if k not in (*own, *past)} | {"effective_date": day}


def other_kinds(action: Action) -> dict[str, Any]:
    """The kinds of event that an amendment may state, with their names."""
    if action.kind != Kind.AMENDMENT or action.parent is None or action.parent.kind in FOLLOW_UPS:
        return {}
    no_event = (Kind.REVERSAL, Kind.AMENDMENT, Kind.CORRECTION, Kind.INFORMATION, *FOLLOW_UPS)
    return {kind.value: kind.label for kind in Kind if kind not in no_event}


def as_kind(terms: dict[str, Any], kind: str) -> dict[str, Any]:
    """What still holds of an amendment's terms when the event was of another kind."""
    kept = {key: terms[key] for key in ("effective_date", "reason", "venues") if key in terms}
    return terms if terms["event"].get("kind") == kind else kept | {"event": {"kind": kind}}


def _correction(action: Action) -> dict[str, Any]:
    """Today's terms of the classes that went wrong, to be edited into the right ones."""
    classes = qualified(list(action.parent.classes.filter(active=True))) if action.parent else []
    stated = {}
    for one in classes:
        held = one.terms.deliverable.to_json()
        if not one.terms.deliverable.cash:
            del held["cash"]
        held.pop("allocation", None)  # it has a table of its own
        stated[one.label] = {"multiplier": f"{one.multiplier:f}", "deliverable": held}
    return {"event": {"classes": stated}}
