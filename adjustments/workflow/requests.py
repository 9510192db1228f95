"""Turns an action's terms into a request to the engine, for one venue and currency."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from adjustments.book.models import ContractClass
from adjustments.engine import events
from adjustments.engine.contracts import label_of
from adjustments.engine.currencies import fixed_rate
from adjustments.engine.fields import Fields
from adjustments.engine.refusal import MISSING_PRICE, Refusal
from adjustments.engine.results import Override
from adjustments.engine.rulebook import Rulebook
from adjustments.engine.text import Text
from adjustments.rulebooks import shelf
from adjustments.workflow import allocations
from adjustments.workflow.class_names import class_named
from adjustments.workflow.terms import Terms


class Given(NamedTuple):
    """The new names that a report gave a class. It keeps them as long as the rules allow."""

    symbol: str | None
    standard_symbol: str | None
    version: int


def names_given(report: Mapping[str, Any] | None) -> dict[str, Given]:
    """By each class's label before the action."""
    given = {}
    for one in (c for part in (report or {}).get("parts", ()) for c in part["classes"]):
        if after := one["after"]:
            names = (after["symbol"], (one["standard_class"] or {}).get("symbol"))
            new, standard = (None if n == one["before"]["symbol"] else n for n in names)
            given[one["before"]["label"]] = Given(new, standard, after["version"])
    return given


def versions_skipped(classes: list[ContractClass], given: Mapping[str, Given]) -> set[str]:
    """The labels that must have been in use, for the classes to get the versions that they did."""
    known = [(c, given[c.label].version) for c in classes if c.label in given]
    passed = {label_of(c.symbol, v) for c, new in known for v in range(c.version + 1, new)}
    return passed - {label_of(c.symbol, new) for c, new in known}


def rulebook_for(terms: Terms, classes: list[ContractClass]) -> Rulebook:
    """The venue's rulebook, with the settings that staff overrode for all or for these classes."""
    rulebook = shelf().get(classes[0].venue.rulebook)
    if terms.round_cash_up:
        rulebook = replace(rulebook, exercise_rounding="up")
    if terms.raw.get("no_standard_class"):
        rulebook = replace(rulebook, relist_standard=False, new_standard_contract=False)
    for override in terms.overrides:
        if override.what == "setting" and override.label in ("", *(c.label for c in classes)):
            try:
                rulebook = rulebook.overridden({override.target: override.value})
            except Refusal as refusal:
                raise Refusal(f"{override.path}.value", refusal.text) from None
    return rulebook


def overrides_for(
    terms: Terms, classes: list[ContractClass], given: Mapping[str, Given]
) -> dict[str, Override]:
    result, allocated = {}, {}
    for name, parts in allocations.read_allocations(Fields(terms.raw)).items():
        named = class_named(name, classes, allocations.KEY) if name else None
        allocated[named.label if named else name] = parts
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
        if had := given.get(contract_class.label):
            chosen["reserved"], chosen["reserved_standard"] = had.symbol, had.standard_symbol
        chosen["allocation"] = allocated.get(contract_class.label, allocated.get("", ()))
        result[contract_class.label] = Override(**chosen)
    return result


def event_in(terms: Terms, quoted_in: str, currency: str) -> events.Event:
    """The event for classes in ``currency``, its market prices being given in ``quoted_in``."""
    event = terms.event
    if event.repriced(Fraction(2)) != event:  # it has market prices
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
