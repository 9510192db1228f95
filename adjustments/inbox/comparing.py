"""What a message would change in an action's terms."""

from fractions import Fraction
from typing import Any

from adjustments.engine import exact
from adjustments.inbox.models import Announcement
from adjustments.inbox.symbols import in_currency
from adjustments.workflow.models import Action, Kind
from adjustments.workflow.terms import as_json, differences

# A 2-for-1 split and a 1-for-1 bonus issue are one event under two names.
_SHARE_EVENTS = (Kind.SPLIT, Kind.STOCK_DIVIDEND)
_RATIO = ("new", "old", "held")
# A message that has all its terms says, by leaving one of these out, that there is none.
_EXHAUSTIVE = ("cash", "securities", "election", *_RATIO)


def kinds_like(kind: str) -> tuple[str, ...]:
    return _SHARE_EVENTS if kind in _SHARE_EVENTS else (kind,)


def proposed_terms(announcement: Announcement, action: Action) -> dict[str, Any]:
    """The action's terms with the message's laid over them. What staff added stays."""
    current, stated = action.current_revision.terms, announcement.terms
    ours, currency = current["event"], current["event"].get("currency", action.security.currency)
    theirs = stated["event"]
    if {"amount", "cash", "subscription_price"} & theirs.keys():
        theirs = in_currency({"currency": action.security.currency} | theirs, currency)
    if (
        _ratio(theirs)
        and _ratio(theirs) == _ratio(ours)
        and ours["kind"] in kinds_like(theirs["kind"])
    ):
        theirs = _without(theirs, _RATIO) | {k: ours[k] for k in ("kind", *_RATIO) if k in ours}
    if theirs["kind"] != ours["kind"]:
        return stated
    if set(announcement.missing) <= {"effective_date"}:
        ours = _without(ours, tuple(name for name in _EXHAUSTIVE if name not in theirs))
    elif not theirs.get("securities") or {"securities", "symbols"} & set(announcement.missing):
        # The message names only some of the securities.
        theirs = theirs | {"securities": _table(ours, "securities") | _table(theirs, "securities")}
    event = ours | theirs
    if "cash" in current["event"] and "cash" not in event:
        event = _without(event, ("currency", "fx_rate"))
    elif event.get("currency", currency) != currency:
        event = _without(event, ("fx_rate",))
    terms = current | {"event": event}
    if "effective_date" in stated:
        terms["effective_date"] = stated["effective_date"]
    known = _table(current, "securities")
    for symbol, ids in _table(stated, "securities").items():
        # Identifiers are facts to compare; how a name is spelt is for staff to say.
        kept = _table(known, symbol)
        known[symbol] = ids | kept | _without(ids, ("name",))
    dropped = _table(current["event"], "securities").keys() - _table(terms["event"], "securities")
    return dict(as_json(terms | {"securities": _without(known, tuple(dropped))}))


def changes(announcement: Announcement, action: Action) -> list[tuple[str, Any, Any]]:
    """Path, the action's value and the message's, for each term on which they differ."""
    found = differences(action.current_revision.terms, proposed_terms(announcement, action))
    return [row for row in found if row[0] != "reference" and not row[0].endswith(".name")]


def _without(table: dict[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    return {name: value for name, value in table.items() if name not in names}


def _table(terms: dict[str, Any], name: str) -> dict[str, Any]:
    """An unfinished draft may hold anything where a table belongs."""
    return dict(terms[name]) if isinstance(terms.get(name), dict) else {}


def _ratio(event: dict[str, Any]) -> Fraction | None:
    try:
        value = exact.read(event.get("new")) / exact.read(event.get("old", event.get("held")))
    except (exact.NotANumber, ZeroDivisionError):
        return None
    return value + 1 if event["kind"] == Kind.STOCK_DIVIDEND else value
