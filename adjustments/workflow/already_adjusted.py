"""The plan for a book that came in adjusted: classes get their new terms, and positions stay."""

from copy import copy
from dataclasses import replace
from datetime import datetime

from adjustments.book.models import ContractClass
from adjustments.book.moves import ClassMove, terms_with_prices
from adjustments.book.series_rows import GivenSeries
from adjustments.book.view import BookView
from adjustments.engine.contracts import ClassTerms, Deliverable
from adjustments.engine.listing import stem_of
from adjustments.engine.refusal import Refusal
from adjustments.engine.results import ClassResult
from adjustments.engine.text import Text
from adjustments.workflow import late, scope
from adjustments.workflow.models import Action
from adjustments.workflow.plan_types import Plan
from adjustments.workflow.planning import make_plan
from adjustments.workflow.terms import FRESH, StaffOverride, Terms

# Refusals which mean that the new symbol or ticker is in the book already.
_NAME_TAKEN = ("overrides", "event.into")


def plan_for(action: Action, terms: Terms, now: datetime, book: BookView) -> Plan:
    record = make_plan(action, terms, now, book)
    if _signed_as_a_record(action, terms) or not scope.classes_concerned(action, terms.event, book):
        return record
    classes = [c for part in record.parts for c in part.classes]
    chosen = tuple(o for o in terms.overrides if o.what not in ("strike", "merge"))
    on_time = replace(terms, book=FRESH, overrides=chosen)
    arrived = {_family(c) for c in classes if _listed_on_new_terms(action, on_time, c, now)}
    kept = [c for c in classes if _family(c) in arrived and not _has_history(c)]
    kept += [c for c in classes if _family(c) in arrived and c.terms.has_standard_terms]
    leave = tuple(StaffOverride("method", c.label, None, "none", "", "book") for c in kept)
    # Strikes that are adjusted already must not sway the choice of method.
    bare = replace(book, series={**book.series, **{c.pk: [] for c in classes}})
    try:
        plan = make_plan(action, replace(on_time, overrides=(*leave, *chosen)), now, bare)
    except Refusal as refusal:
        if refusal.field not in _NAME_TAKEN or chosen:
            raise
        return record
    plan.terms, plan.book = replace(plan.terms, book=terms.book, overrides=chosen), record.book
    left_behind = set()
    for move in late.as_if_on_time(action, terms, now, book):
        became, held = late.successions(move, plan.live_on)
        left_behind |= became.keys() - held
    for part in plan.parts:
        part.moves = [_terms_only(plan, move, left_behind, kept) for move in part.moves]
    return plan


def _signed_as_a_record(action: Action, terms: Terms) -> bool:
    """What was signed off as changing nothing changes nothing."""
    signed = action.sign_off.report if action.sign_off else None
    if signed is None or signed["terms"] != terms.raw or not signed["complete"]:
        return False
    return all(c["method"] is None for part in signed["parts"] for c in part["classes"])


def _family(c: ContractClass) -> tuple[object, ...]:
    return c.venue_id, c.product, c.flex, stem_of(c.symbol)


def _has_history(c: ContractClass) -> bool:
    return c.pk < 0 or c.changes.exists()


def _listed_on_new_terms(action: Action, terms: Terms, c: ContractClass, now: datetime) -> bool:
    """Whether staff or a class file have listed it as what the event makes of a standard class."""
    if c.terms.has_standard_terms or _has_history(c):
        return False
    standard = copy(c)
    standard.multiplier = c.standard_multiplier
    shares = {action.security.symbol: c.terms.standard_multiplier}
    standard.deliverable = Deliverable(shares).to_json()
    general = tuple(o for o in terms.overrides if not o.label)
    plain = replace(terms, overrides=general, example_strikes={})
    try:
        moves = make_plan(
            action, plain, now, BookView({c.pk: standard}, {c.pk: []}, alone=True)
        ).moves
    except Refusal:
        return False
    return any(_alike(move.result.after, c.terms) for move in moves)


def _alike(new: ClassTerms, listed: ClassTerms) -> bool:
    """A fraction may have become cash by the time the class was listed."""
    ours, theirs = new.deliverable, listed.deliverable
    same_cash = bool(ours.in_lieu) or ours.cash == theirs.cash
    return new.multiplier == listed.multiplier and ours.shares == theirs.shares and same_cash


def _terms_only(
    plan: Plan, move: ClassMove, left_behind: set[int], kept: list[ContractClass]
) -> ClassMove:
    # Its strikes are the new ones on both sides, so the two cannot be compared.
    move = replace(move, value_checked=False)
    c, full = move.contract_class, move.result
    rows = plan.book.series_of(c).rows()
    if full.method == "close_out" and any(held for *_, held in rows):
        text = Text(
            "%(symbol)s still has positions, so it was not closed out. Apply the event to the"
            " book as it stands.",
            symbol=c.label,
        )
        raise Refusal("book", text)
    # Of the series that nobody holds, only those that the new ones replace are left out.
    series = GivenSeries((*row[:5], row[0] not in left_behind) for row in rows)
    before = terms_with_prices(c, series, plan.live_on)
    if full.method == "close_out":
        closed = replace(full, before=before, after=before)
        return replace(move, result=closed, series=GivenSeries(rows))
    after = replace(full.after, prices=before.prices, unheld=before.unheld)
    drops = any(row[0] in left_behind for row in rows)
    if c in kept or (after == before and not (drops or full.standard_symbol)):
        reason = Text("The class is on the right terms already.") if c in kept else None
        same = Text("The event leaves the class's own terms as they are.")
        result = ClassResult(
            before, before, "none", reason or (same if full.changes else full.reason)
        )
    else:
        result = ClassResult(
            before,
            after,
            "restate",
            Text("Its series and positions came in adjusted, so only its terms change."),
            standard_symbol=full.standard_symbol,
            closing_only=full.closing_only,
            drops_unheld_series=drops,
        )
    return replace(move, result=result, series=series, new_expiry=None)
