"""Picks the method for one class from the tables of conditions, and says which row applied."""

from dataclasses import dataclass

from adjustments.engine import events
from adjustments.engine.cases import Case
from adjustments.engine.conditions import FIXED, RULEBOOK, STAFF, Row
from adjustments.engine.fallbacks import FALLBACKS
from adjustments.engine.refusal import PENDING_CASH_IN_LIEU, Refusal
from adjustments.engine.text import Text

ROWS = {row.name: row for row in (*FIXED, STAFF, *RULEBOOK, *FALLBACKS)}


@dataclass(frozen=True)
class Choice:
    method: str
    row: Row


def choose(case: Case) -> Choice:
    if row := next((row for row in FIXED if row.fits(case)), None):
        return Choice(row.method, row)
    _refuse_while_a_fraction_waits(case)
    if method := case.chosen_method:
        _check_fit(case, method)
        row = STAFF
    else:
        row = next(row for row in RULEBOOK if row.fits(case))
        method = row.method_for(case)
    for fallback in FALLBACKS:
        binds = fallback.binds_staff or row is not STAFF
        if binds and method in fallback.instead_of and fallback.fits(case):
            return Choice(fallback.method, fallback)
    return Choice(method, row)


def _refuse_while_a_fraction_waits(case: Case) -> None:
    share, terms = case.request.underlying, case.terms
    if share in terms.deliverable.in_lieu:
        text = Text(
            "%(symbol)s still holds a fraction of %(share)s that waits for its price."
            " Enter the cash_in_lieu follow-up first.",
            symbol=terms.name,
            share=share,
        )
        path = f"{case.request.path(terms)}.deliverable.in_lieu.{share}"
        raise Refusal(path, text, PENDING_CASH_IN_LIEU)


def _check_fit(case: Case, method: str) -> None:
    """Refuse a method of staff's that could not keep this class's value through this event."""
    only_the_share = case.terms.deliverable.plain_security
    if method == "contracts" and not (case.r and case.r.denominator == 1 and only_the_share):
        need = Text("a whole number of new shares, and a class that delivers only that share")
    elif method == "rescale" and not case.r:
        need = Text("an event that turns each share into shares of one security")
    elif method == "strike_cut" and not (case.is_a(events.CashDistribution) and case.plain):
        need = Text("a cash distribution, and a class that delivers just its multiplier in shares")
    elif (method == "ratio" and case.is_a(events.SharesCancelled, events.LotChange)) or (
        method == "package" and case.is_a(events.LotChange)
    ):
        need = Text("an event that exchanges the share or pays something on it")
    else:
        return
    text = Text(
        "The %(method)s method does not fit %(symbol)s: it needs %(need)s.",
        method=method,
        symbol=case.terms.name,
        need=need,
    )
    raise Refusal("method", text)
