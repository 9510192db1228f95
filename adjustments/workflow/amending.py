"""Works out, on today's book, the correction from an applied action's terms to the right ones."""

from copy import copy
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from adjustments.book import calendars, conversions
from adjustments.book.conversions import Conversion
from adjustments.book.models import ContractClass
from adjustments.book.moves import ClassMove
from adjustments.book.view import BookView
from adjustments.engine.refusal import Refusal
from adjustments.engine.results import ClassResult
from adjustments.engine.text import Text
from adjustments.workflow import late, retracing
from adjustments.workflow.amended_classes import Amendment, class_conversions
from adjustments.workflow.models import Action, Application, Kind, Status
from adjustments.workflow.plan_checks import check_open
from adjustments.workflow.plan_types import Part
from adjustments.workflow.reports import ADJUST
from adjustments.workflow.terms import ALREADY_ADJUSTED, Terms
from adjustments.workflow.tickers import Tickers


def obstacle(original: Action) -> Text | None:
    """Why the action cannot be amended, whatever the right terms are."""
    name = original.reference
    if original.status != Status.APPLIED:
        return Text("%(action)s is not applied, so there is nothing to amend.", action=name)
    if original.kind == Kind.AMENDMENT and original.parent:
        return Text("Amend %(action)s again instead.", action=original.parent.reference)
    if original.kind in (Kind.REVERSAL, Kind.CORRECTION) or (
        original.application.report["purpose"] != ADJUST or original.application.posting is None
    ):
        return Text("%(action)s adjusted for no event. Enter a correction instead.", action=name)
    return None


def next_day(original: Action, now: datetime) -> date | None:
    """The first day on which a correction can count: the one after the last close."""
    classes = list(original.classes.select_related("venue"))
    venues = {c.venue for c in classes}
    days = [calendars.trading_day_after(v, calendars.last_closed_day(v, now)) for v in venues]
    return late.first_day(classes, max(days), now) if days else None


def right_event(original: Action, given: dict[str, Any]) -> dict[str, Any]:
    """It is of the action's own kind unless it says otherwise. With no terms, it is the same."""
    terms = {key: value for key, value in given.items() if (key, value) != ("kind", Kind.AMENDMENT)}
    if obstacle(original):
        return {"kind": original.kind, **terms}
    was = retracing.terms_in_force(original).raw["event"]
    return {"kind": was["kind"], **terms} if terms else was


def plan_for(
    action: Action, terms: Terms, now: datetime, book: BookView, restated: Application | None = None
) -> Amendment:
    original = action.parent
    assert original is not None
    if why := obstacle(original):
        raise Refusal("", why)
    if not terms.raw.get("reason"):
        raise Refusal("reason", Text("Say what was wrong. Members will read this."))
    if terms.event.kind == Kind.CORRECTION:
        raise Refusal("event.kind", Text("State the event as it should have been."))
    if terms.book == ALREADY_ADJUSTED:
        raise Refusal("book", Text("An amendment is always worked out on the book as it stands."))
    past = retracing.book_before(original)
    wrong = retracing.as_applied(original, past, now, restated)
    right = retracing.retrace(original, terms, past, now, restated, anew=True)
    if (source := right.plan or wrong.plan) is None:
        raise Refusal("did_not_happen", Text("The book already has it that this did not happen."))
    if restated and restated.posting:
        today = {pk: c for pk, c in book.classes.items() if pk in past.classes}
        live_on = restated.posting.effective_date
    else:
        stored = ContractClass.objects.select_related("venue", "underlying")
        today = stored.in_bulk(list(past.classes))
        live_on = late.first_day(list(today.values()), terms.effective_date, now)
    held = {
        t: s for c in right.book.classes.values() for t, s in right.book.securities_in(c).items()
    }
    before = {t: s for c in today.values() for t, s in book.securities_in(c).items()}
    tickers = Tickers(before | (source.securities if right.plan else {}) | held)
    for ticker, security in tickers.after.items():
        if security.pk and security.pk < 0:  # only the right terms bring it into the book
            tickers.after[ticker] = new = copy(security)
            new.pk = None
    tickers.after.setdefault(action.security.symbol, action.security)
    plan = Amendment(action, terms, live_on, tickers, [], book, wrong, right, restated)
    for model in source.parts:
        assert model.result is not None
        if not restated:
            check_open(model.venue, terms.effective_date, "effective_date")
        here = [c for c in today.values() if (c.venue, c.currency) == (model.venue, model.currency)]
        made = [one for c in here for one in class_conversions(plan, c)]
        # The right ratio is only in the working, since it must not be put to today's strikes.
        working = model.result.working if right.plan else ()
        result = replace(model.result, ratio=None, factor=None, working=working, warnings=())
        moves = [one.move for one in made]
        classes = [move.contract_class for move in moves]
        plan.parts.append(Part(model.venue, model.currency, model.rulebook, classes, result, moves))
        plan.conversions += made
    if not any(move.result.changes for move in plan.moves):
        raise Refusal("event", Text("These terms give the book that it already has."))
    if not restated:
        _leave_inexact(plan)
    return plan


def _leave_inexact(plan: Amendment) -> None:
    """A class with an inexact position waits, so that the others need not."""
    inexact = [one for one in plan.conversions if conversions.inexact(one, 1)[1]]
    waiting = {one.move.contract_class for one in inexact}
    rest = [one for one in plan.conversions if one.move.joins not in waiting]
    if not any(one.move.result.changes for one in rest if one.move.contract_class not in waiting):
        return
    reason = Text("It waits, since some of its positions cannot be converted exactly.")
    for index, one in enumerate(rest):
        if (c := one.move.contract_class) in waiting:
            still = ClassMove(c, ClassResult(c.terms, c.terms, "none", reason), one.move.series)
            rest[index] = Conversion(still, one.original)
    plan.conversions, plan.waiting = rest, inexact
    moves = {one.move.contract_class: one.move for one in rest}
    for part in plan.parts:
        part.classes = [c for c in part.classes if c in moves]
        part.moves = [moves[c] for c in part.classes]
