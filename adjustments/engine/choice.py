"""Picks the method for one class, and says why."""

from dataclasses import dataclass
from fractions import Fraction

from adjustments.engine import events, exact, ratio
from adjustments.engine.contracts import FUTURE, ClassTerms
from adjustments.engine.refusal import PENDING_CASH_IN_LIEU, Refusal
from adjustments.engine.results import Request
from adjustments.engine.text import Money, Text


@dataclass(frozen=True)
class Choice:
    method: str
    reason: Text
    # Whether what is left of the underlying is paid in cash on exercise, rather than fixed in lieu.
    cash_settled: bool = False


def choose(request: Request, terms: ClassTerms) -> Choice:
    event, share = request.event, request.underlying
    if isinstance(event, events.Correction):
        if terms.label in event.classes:
            return Choice("restate", Text("The terms are corrected as stated."))
        return Choice("none", Text("The correction does not concern this class."))
    if not event.touches(share, terms.deliverable):
        return Choice("none", Text("The event concerns nothing in this class's deliverable."))
    if event.kind in events.FOLLOW_UPS or isinstance(event, events.Rename):
        return Choice("package", Text("Only the deliverable changes."))
    if share in terms.deliverable.in_lieu:
        text = Text(
            "%(symbol)s still holds a fraction of %(share)s that waits for its price."
            " Enter the cash_in_lieu follow-up first.",
            symbol=terms.label,
            share=share,
        )
        path = f"{request.path(terms)}.deliverable.in_lieu.{share}"
        raise Refusal(path, text, PENDING_CASH_IN_LIEU)
    if method := request.override(terms).method or request.method:
        _check_override(request, terms, method)
        choice = Choice(method, Text("Staff chose this method."))
    else:
        choice = _by_rulebook(request, terms)
    if choice.method == "ratio":
        return _ratio_or_fallback(request, terms, choice)
    if choice.method == "rescale" and _leaves_no_whole_share(request, terms):
        settled = request.rulebook.no_whole_share == "cash_settled"
        return Choice("package", Text("No whole share would be left."), settled)
    return choice


def price_step(request: Request, terms: ClassTerms) -> Fraction:
    rules = request.rulebook
    default = rules.future_price_step if terms.product == FUTURE else rules.strike_step
    return terms.price_increment or default


def lot_decimals(request: Request, terms: ClassTerms) -> int:
    rules = request.rulebook
    return rules.future_lot_decimals if terms.product == FUTURE else rules.option_lot_decimals


def share_ratio(request: Request) -> Fraction | None:
    """r, if the event only turns each share into r shares of one security."""
    if isinstance(request.event, events.Split | events.StockDividend | events.Merger):
        becomes = request.event.becomes(request.underlying)
        if len(becomes.securities) == 1 and not becomes.cash:
            return next(iter(becomes.securities.values()))
    return None


def _by_rulebook(request: Request, terms: ClassTerms) -> Choice:
    event, rules = request.event, request.rulebook
    if isinstance(event, events.Split | events.StockDividend):
        return _for_split(request, terms)
    if isinstance(event, events.CashDistribution):
        return _for_cash(request, terms, event.amount)
    method = getattr(rules, event.kind)
    if isinstance(event, events.Merger) and rules.close_out_above < 1:
        plain = terms.delivers_its_multiplier
        if plain and (part := _cash_part(request)) > rules.close_out_above:
            percent = exact.to_places(part * 100, 2)
            return Choice("close_out", Text("Cash is %(n)s%% of the consideration.", n=percent))
    return Choice(method, Text("This is the rulebook's method for the event."))


def _for_split(request: Request, terms: ClassTerms) -> Choice:
    rules, r = request.rulebook, share_ratio(request)
    if r is None or getattr(request.event, "into", None):
        return Choice(rules.complex_split, Text("The split brings cash or another security."))
    if r == 1:
        return Choice("none", Text("One old share stays one share."))
    if len(terms.deliverable.securities) > 1:
        return Choice("package", Text("The class delivers several securities."))
    if r < 1:
        return Choice(rules.consolidation, Text("The shares are consolidated."))
    if r.denominator > 1:
        return Choice(rules.other_split, Text("The split does not give a whole number of shares."))
    if terms.deliverable.plain_security is None:
        return Choice(rules.other_split, Text("The class delivers more than the share."))
    method = rules.whole_split
    if method == "contracts_if_standard":
        method = "contracts" if terms.has_standard_terms else rules.other_split
    return Choice(method, Text("Each share becomes a whole number of shares."))


def _for_cash(request: Request, terms: ClassTerms, amount: Fraction) -> Choice:
    rules = request.rulebook
    if amount < rules.cash_floor:
        floor = Money(rules.cash_floor, request.currency)
        return Choice("none", Text("The amount is below %(floor)s a share.", floor=floor))
    if rules.cash_distribution == "strike_cut":
        if not terms.delivers_its_multiplier:
            return Choice(
                "package", Text("The class does not deliver just its multiplier in shares.")
            )
        step = price_step(request, terms)
        if terms.prices and exact.to_step(min(terms.prices) - amount, step, rules.rounding) <= 0:
            return Choice("package", Text("Cutting the prices would take one to zero or below."))
    return Choice(rules.cash_distribution, Text("This is the rulebook's method for the event."))


def _cash_part(request: Request) -> Fraction:
    becomes = request.event.becomes(request.underlying)
    if not becomes.cash:
        return Fraction(0)
    shares = sum(n * ratio.price_of(request, name) for name, n in becomes.securities.items())
    return becomes.cash / (becomes.cash + shares)


def _ratio_or_fallback(request: Request, terms: ClassTerms, choice: Choice) -> Choice:
    event = request.event
    if isinstance(event, events.Rights) and event.cum_price and event.value(event.cum_price) <= 0:
        return Choice("none", Text("At the cum price the rights have no value."))
    if not terms.delivers_its_multiplier:
        return Choice("package", Text("The class does not deliver just its multiplier in shares."))
    if isinstance(event, events.Merger) and len(event.becomes(request.underlying).securities) != 1:
        return Choice("package", Text("The merger does not pay exactly one security."))
    lot = terms.multiplier / ratio.ratio_of(request).value
    if not exact.to_places(lot, lot_decimals(request, terms), request.rulebook.rounding):
        return Choice("package", Text("The lot would round to zero."))
    return choice


def _leaves_no_whole_share(request: Request, terms: ClassTerms) -> bool:
    r = share_ratio(request)
    assert r is not None
    return r < 1 and terms.deliverable.shares.get(request.underlying, 0) * r < 1


def _check_override(request: Request, terms: ClassTerms, method: str) -> None:
    """Refuse a method that could not keep this class's value through this event."""
    r, deliverable = share_ratio(request), terms.deliverable
    if method == "contracts" and not (r and r.denominator == 1 and deliverable.plain_security):
        need = Text("a whole number of new shares, and a class that delivers only that share")
    elif method == "rescale" and r is None:
        need = Text("an event that turns each share into shares of one security")
    elif method == "strike_cut" and not (
        isinstance(request.event, events.CashDistribution) and terms.delivers_its_multiplier
    ):
        need = Text("a cash distribution, and a class that delivers just its multiplier in shares")
    else:
        return
    text = Text(
        "The %(method)s method does not fit %(symbol)s: it needs %(need)s.",
        method=method,
        symbol=terms.label,
        need=need,
    )
    raise Refusal("method", text)
