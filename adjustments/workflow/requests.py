"""Turns an action's terms into a request to the engine, for one venue and currency."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from adjustments.book.models import ContractClass
from adjustments.engine import events
from adjustments.engine.currencies import fixed_rate
from adjustments.engine.refusal import MISSING_PRICE, Refusal
from adjustments.engine.results import Override
from adjustments.engine.rulebook import Rulebook
from adjustments.engine.text import Text
from adjustments.rulebooks import shelf
from adjustments.workflow.models import Action
from adjustments.workflow.terms import Terms


def rulebook_for(terms: Terms, classes: list[ContractClass]) -> Rulebook:
    """The venue's rulebook, with the settings that staff overrode for all or for these classes."""
    rulebook = shelf().get(classes[0].venue.rulebook)
    if terms.round_cash_up:
        rulebook = replace(rulebook, exercise_rounding="up")
    for override in terms.overrides:
        if override.what == "setting" and override.label in ("", *(c.label for c in classes)):
            try:
                rulebook = rulebook.overridden({override.target: override.value})
            except Refusal as refusal:
                raise Refusal(f"{override.path}.value", refusal.text) from None
    return rulebook


def overrides_for(
    action: Action, terms: Terms, classes: list[ContractClass]
) -> dict[str, Override]:
    reservations = list(action.reservations.all()) if action.pk else []
    result = {}
    for contract_class in classes:
        chosen: dict[str, Any] = {"prices": {}}
        # A class's own override comes after, and so beats, one for all classes.
        for o in sorted(terms.overrides, key=lambda o: bool(o.label)):
            if o.label not in ("", contract_class.label):
                continue
            if o.what == "strike":
                chosen["prices"][o.target] = o.value
            elif o.what in ("method", "symbol", "standard_symbol"):
                chosen[o.what] = o.value
        for held in reservations:
            if held.contract_class_id == contract_class.pk:
                chosen["reserved_standard" if held.for_standard_class else "reserved"] = held.symbol
        result[contract_class.label] = Override(**chosen)
    return result


def event_in(terms: Terms, quoted_in: str, currency: str) -> events.Event:
    """The event for classes in ``currency``, its market prices being given in ``quoted_in``."""
    event = terms.event
    if event.cum_price or (event.prices and not isinstance(event, events.CashInLieu)):
        event = event.repriced(price_rate(terms, quoted_in, currency))
    if event.converted(Fraction(2)) == event:  # it has no cash terms, so it needs no rate
        return replace(event, currency=None, fx_rate=None)
    source = event.currency or quoted_in
    return replace(event, currency=source, fx_rate=_cash_rate(terms, quoted_in, currency))


def price_rate(terms: Terms, quoted_in: str, currency: str) -> Fraction:
    fixed = fixed_rate(quoted_in, currency)
    return fixed or _cash_rate(terms, quoted_in, currency) / _cash_rate(terms, quoted_in, quoted_in)


def _cash_rate(terms: Terms, quoted_in: str, currency: str) -> Fraction:
    """``fx_rate`` leads to the security's own currency, and ``fx_rates`` to any other."""
    source = terms.event.currency or quoted_in
    if fixed := fixed_rate(source, currency):
        return fixed
    rates = {quoted_in: terms.event.fx_rate, **terms.fx_rates}
    for target, rate in rates.items():
        if rate and (onward := fixed_rate(target, currency)):
            return rate * onward
    field = "event.fx_rate" if currency == quoted_in else f"fx_rates.{currency}"
    text = Text("Cash in %(source)s needs its rate in %(target)s.", source=source, target=currency)
    raise Refusal(field, text, MISSING_PRICE)
