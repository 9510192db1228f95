"""Why terms cannot be planned, said of the fields that staff enter."""

from datetime import date
from fractions import Fraction

from adjustments.book import calendars
from adjustments.book.columns import PRICE_LIMIT
from adjustments.book.models import Security, Venue
from adjustments.engine import events
from adjustments.engine.contracts import OPTION
from adjustments.engine.refusal import Refusal
from adjustments.engine.results import ClassResult
from adjustments.engine.text import Money, Text, joined
from adjustments.workflow.plan_types import Part
from adjustments.workflow.terms import Terms


def check_open(venue: Venue, day: date | None, path: str, *, several: bool = False) -> None:
    if day and not calendars.is_trading_day(venue, day):
        text = Text(
            "%(venue)s is shut on %(day)s. Its next trading day is %(next)s.",
            venue=venue.name,
            day=day,
            next=calendars.trading_day_after(venue, day),
        )
        if several:
            advice = Text("To give each venue its own date, limit the action to some of them.")
            text = joined([text, advice], " ")
        raise Refusal(path, text)


def check_result(terms: Terms, part: Part, result: ClassResult) -> None:
    label, after = result.before.name, result.after
    for override in terms.overrides:
        listed = after.product == OPTION and override.target in result.before.prices
        if override.what == "strike" and override.label == label and not listed:
            strike = Money(override.target, part.currency)
            text = Text(
                "%(symbol)s has no strike of %(strike)s to adjust.", symbol=label, strike=strike
            )
            raise Refusal(f"{override.path}.strike", text)
    figures = (
        *after.prices,
        after.multiplier,
        Fraction(result.contract_factor * 10**4),
        after.deliverable.cash,
    )
    if any(figure >= PRICE_LIMIT for figure in figures):
        raise Refusal(
            "event",
            Text("These terms give %(symbol)s figures too large for the book.", symbol=label),
        )


def nothing_to_adjust(event: events.Event, share: Security) -> Refusal:
    if isinstance(event, events.CashInLieu):
        return Refusal(
            "event.prices", Text("No class has a fraction of these securities waiting for a price.")
        )
    if isinstance(event, events.FinalCash):
        text = Text("No class holds such an estimate of cash on %(share)s.", share=share.symbol)
        return Refusal("", text)
    if isinstance(event, events.RightsExpiry):
        return Refusal("event.security", Text("No class delivers %(share)s.", share=event.security))
    return Refusal("", Text("No class delivers %(share)s.", share=share.symbol))


def in_terms(refusal: Refusal) -> Refusal:
    """The engine names a class by its place in the request; staff know only the terms."""
    if refusal.field.endswith("].allocation"):
        return Refusal("settlement_allocation", refusal.text)
    if refusal.field.startswith(("classes[", "method")):
        return Refusal("overrides", refusal.text, refusal.code)
    return refusal
