"""Runs the engine on a view of the book. The preview and the worker both start here."""

from collections import defaultdict
from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from datetime import datetime
from typing import Any

from adjustments.book import calendars
from adjustments.book.view import TODAY, BookView
from adjustments.workflow import class_names, ex_day, requests, scope
from adjustments.workflow.calculating import calculate
from adjustments.workflow.models import Action, Decision
from adjustments.workflow.plan_checks import check_open, nothing_to_adjust
from adjustments.workflow.plan_types import Part, Plan
from adjustments.workflow.report_types import Report
from adjustments.workflow.terms import ALREADY_ADJUSTED, Terms
from adjustments.workflow.tickers import tickers_of


def make_plan(
    action: Action,
    terms: Terms,
    now: datetime,
    book: BookView = TODAY,
    names_of: Mapping[str, Any] | None = None,
) -> Plan:
    """Raises the engine's Refusal for terms that cannot be right; a missing price only waits.

    Classes keep the new symbols that the report ``names_of`` gave them, or else those reserved.
    """
    book = replace(book, day=terms.effective_date or now.date())
    if terms.book != ALREADY_ADJUSTED and (heir := scope.share_of(action, book)) != action.security:
        action = copy(action)
        action.security = heir
    share = action.security
    classes = scope.classes_concerned(action, terms.event, book)
    if not classes and terms.book == ALREADY_ADJUSTED:  # the old share may have left the book
        classes = list(action.classes.all() if action.pk else []) or list(share.classes.all())
    if not book.alone:
        classes = scope.within_limits(action, terms, classes)
    if not classes:
        raise nothing_to_adjust(terms.event, share)
    classes = class_names.qualified(classes)
    if terms.book != ALREADY_ADJUSTED:
        terms = class_names.with_own_names(terms, classes)
    groups = defaultdict(list)
    for contract_class in classes:
        groups[contract_class.venue, contract_class.currency].append(contract_class)
    parts = [
        Part(venue, currency, requests.rulebook_for(terms, group), group)
        for (venue, currency), group in sorted(
            groups.items(), key=lambda item: (item[0][0].code, item[0][1])
        )
    ]
    venues = {part.venue for part in parts}
    for part in () if book.alone else parts:  # a closure recorded since does not undo the past
        check_open(part.venue, terms.effective_date, "effective_date", several=len(venues) > 1)
    terms = ex_day.in_book(terms, classes)
    live_on = terms.effective_date or calendars.today(parts[0].venue, now)
    plan = Plan(action, terms, live_on, tickers_of(share, terms, classes, book), parts, book)
    if terms.book != ALREADY_ADJUSTED:
        taken, labels = scope.symbols_taken(action, terms, classes, book)
        asked = scope.asked_for(action, terms)
        given = requests.names_given(names_of or _last_signed(action))
        for part in parts:
            here = part.venue.pk
            symbols = {s for venue, s in taken if venue in (here, None) or s not in asked}
            versions = {label for venue, label in labels if venue == here}
            versions |= requests.versions_skipped(classes, given)
            calculate(plan, part, frozenset(symbols), frozenset(versions), given)
            taken.update(
                (here, s)
                for m in part.moves
                for s in (m.result.after.symbol, m.result.standard_symbol)
                if s
            )
    return plan


def _last_signed(action: Action) -> Report | None:
    """Its notice is out, even if the sign-off no longer stands."""
    signed = Decision.objects.filter(verdict=Decision.Verdict.APPROVED, revision__action=action.pk)
    return signed.values_list("report", flat=True).last() if action.pk else None
