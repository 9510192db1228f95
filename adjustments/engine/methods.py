"""The methods: each turns an event into one class's new terms."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from adjustments.engine import events, exact
from adjustments.engine.choice import Choice, lot_decimals, price_step, share_ratio
from adjustments.engine.contracts import OPTION, ClassTerms, Deliverable
from adjustments.engine.ratio import ratio_of
from adjustments.engine.refusal import Refusal
from adjustments.engine.results import ClassResult, Request
from adjustments.engine.substitution import repack
from adjustments.engine.text import Money, Text, formula


def apply_method(request: Request, terms: ClassTerms, choice: Choice) -> ClassResult:
    """The class's new terms and prices, still under its old symbol."""
    unchanged = ClassResult(before=terms, after=terms, method=choice.method, reason=choice.reason)
    if choice.method == "none":
        return unchanged
    if choice.method == "close_out":
        return replace(unchanged, contract_factor=0)
    if choice.method == "package":
        result = _package(request, unchanged, cash_settled=choice.cash_settled)
    else:
        result = _METHODS[choice.method](request, unchanged)
    deliverable = result.after.deliverable
    if request.rulebook.exercise_rounding == "up" and deliverable.plain_security is None:
        deliverable = replace(deliverable, round_up=True)
    after = replace(result.after, deliverable=deliverable, prices=_prices(request, result))
    working = (
        (*result.working, price_rule(request, result)) if result.moves_prices else result.working
    )
    return replace(result, after=after, working=working)


def price_rule(request: Request, result: ClassResult) -> Text:
    """How the prices move, in a sentence."""
    factor, shift = result.price_factor, Money(abs(result.price_shift), request.currency)
    change: Text = Text("old price")
    if factor.denominator > 1 and result.method in ("contracts", "rescale"):
        change = formula("%(p)s ÷ %(r)s", p=change, r=1 / factor)
    elif factor != 1:
        change = formula("%(p)s × %(r)s", p=change, r=factor)
    if result.price_shift:
        sign = "+" if result.price_shift > 0 else "−"
        change = formula("%(p)s %(sign)s %(a)s", p=change, sign=sign, a=shift)
    step = price_step(request, result.before)
    return Text("New price = %(change)s, rounded to %(step)s", change=change, step=step)


def _prices(request: Request, result: ClassResult) -> tuple[Fraction, ...]:
    terms, new = result.before, []
    chosen = request.override(terms).prices
    step = price_step(request, terms)
    for index, old in enumerate(terms.prices):
        price = old
        if old in chosen:
            price = chosen[old]
        elif result.moves_prices:
            unrounded = old * result.price_factor + result.price_shift
            price = exact.to_step(unrounded, step, request.rulebook.rounding)
        if price <= 0:
            text = Text(
                "In %(symbol)s, the price %(price)s would become zero or less.",
                symbol=terms.label,
                price=Money(old, request.currency),
            )
            raise Refusal(f"{request.path(terms)}.prices[{index}]", text)
        new.append(price)
    return tuple(new)


def _package(request: Request, start: ClassResult, *, cash_settled: bool = False) -> ClassResult:
    new = repack(request, start.before.deliverable, cash_settled=cash_settled)
    after = replace(start.after, deliverable=new.deliverable)
    return replace(
        start, after=after, working=(*start.working, *new.working), unrounded=new.unrounded
    )


def _successor(request: Request) -> str:
    """The share that the class delivers afterwards, under a method that keeps it plain."""
    if isinstance(request.event, events.Split | events.Merger):
        return next(iter(request.event.becomes(request.underlying).securities))
    return request.underlying


def _contracts(request: Request, start: ClassResult) -> ClassResult:
    r = share_ratio(request)
    assert r is not None
    shares = {_successor(request): start.before.deliverable.shares[request.underlying]}
    return replace(
        start,
        after=replace(start.before, deliverable=Deliverable(shares)),
        contract_factor=int(r),
        price_factor=1 / r,
        working=(Text("Each contract becomes %(r)s contracts.", r=r),),
    )


def _rescale(request: Request, start: ClassResult) -> ClassResult:
    r, rules, old = share_ratio(request), request.rulebook, start.before.multiplier
    assert r is not None
    multiplier = exact.to_places(old * r, rules.multiplier_decimals, rules.rounding)
    if not multiplier:
        path = f"{request.path(start.before)}.multiplier"
        raise Refusal(path, Text("The multiplier would round to zero."))
    step = Text(
        "Multiplier: %(old)s × %(r)s = %(new)s", old=old, r=r, new=_rounded(old * r, multiplier)
    )
    after = replace(start.before, multiplier=multiplier)
    return _package(request, replace(start, after=after, price_factor=1 / r, working=(step,)))


def _strike_cut(request: Request, start: ClassResult) -> ClassResult:
    return replace(start, price_shift=-request.event.becomes(request.underlying).cash)


def _equalisation_working(old: Fraction, lot: Fraction, ratio: Fraction) -> Text:
    """Written as a positive amount with its payer, so that no reader has to apply a sign."""
    values = {"old": old, "lot": lot, "r": ratio, "shares": abs(lot * ratio - old)}
    if lot * ratio > old:
        return Text(
            "Equalisation per contract = settlement price × (%(lot)s × %(r)s − %(old)s)"
            " = settlement price × %(shares)s, paid by longs to shorts",
            **values,
        )
    return Text(
        "Equalisation per contract = settlement price × (%(old)s − %(lot)s × %(r)s)"
        " = settlement price × %(shares)s, paid by shorts to longs",
        **values,
    )


def _ratio(request: Request, start: ClassResult) -> ClassResult:
    terms, rules, ratio = start.before, request.rulebook, ratio_of(request)
    old, security, places = terms.multiplier, _successor(request), lot_decimals(request, terms)
    lot = exact.to_places(old / ratio.value, places, rules.rounding)
    shown = _rounded(old / ratio.value, lot)
    working = [Text("Lot size: %(old)s ÷ %(r)s = %(new)s", old=old, r=ratio.value, new=shown)]
    equalisation = None
    if rules.equalisation and terms.product == OPTION and places == 0 and lot * ratio.value != old:
        equalisation = lot * ratio.value - old
        working.append(_equalisation_working(old, lot, ratio.value))
    larger = lot > terms.standard_multiplier and not terms.flex
    return replace(
        start,
        after=replace(terms, multiplier=lot, deliverable=Deliverable({security: lot})),
        price_factor=ratio.value,
        working=tuple(working),
        unrounded=Deliverable({security: old / ratio.unrounded}),
        equalisation_shares=equalisation,
        new_standard_contract=larger if rules.new_standard_contract else None,
    )


def _restate(request: Request, start: ClassResult) -> ClassResult:
    assert isinstance(request.event, events.Correction)
    terms = start.before
    stated = request.event.classes[terms.label]
    after = replace(
        terms,
        multiplier=stated.multiplier or terms.multiplier,
        deliverable=stated.deliverable or terms.deliverable,
    )
    return replace(
        start,
        after=after,
        contract_factor=stated.contract_factor,
        price_factor=stated.price_factor,
        price_shift=stated.price_shift,
    )


def _rounded(unrounded: Fraction, value: Fraction) -> Text | Fraction:
    if unrounded == value:
        return value
    return Text("%(exact)s, rounded to %(value)s", exact=unrounded, value=value)


_METHODS: dict[str, Callable[[Request, ClassResult], ClassResult]] = {
    "contracts": _contracts,
    "rescale": _rescale,
    "strike_cut": _strike_cut,
    "ratio": _ratio,
    "restate": _restate,
}
