"""The methods: each turns an event into one class's new terms."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from adjustments.engine import events, exact
from adjustments.engine.allocating import allocated
from adjustments.engine.cases import Case, price_step
from adjustments.engine.choice import Choice
from adjustments.engine.contracts import FUTURE, OPTION, Deliverable
from adjustments.engine.equalisation import Equalisation
from adjustments.engine.formulas import number
from adjustments.engine.lots import lot_decimals
from adjustments.engine.refusal import Refusal
from adjustments.engine.results import ClassResult, Request
from adjustments.engine.substitution import repack
from adjustments.engine.text import Money, Text, formula


def apply_method(case: Case, choice: Choice) -> ClassResult:
    """The class's new terms and prices, still under its old symbol."""
    terms, row = case.terms, choice.row
    start = ClassResult(terms, terms, choice.method, row.reason_for(case), rule=row.name)
    if choice.method == "none":
        return start
    if choice.method == "close_out":
        early = case.rules.close_out_at == "cum_price"
        return replace(start, contract_factor=0, expires_early=early)
    result = allocated(case, _METHODS[choice.method](case, start))
    if terms.lepo and result.method != "restate":
        result = _with_strike_kept(result)
    deliverable = result.after.deliverable
    if case.rules.exercise_rounding == "up" and deliverable.plain_security is None:
        deliverable = replace(deliverable, round_up=True)
    after = replace(result.after, deliverable=deliverable, prices=_prices(case.request, result))
    rule = [price_rule(case.request, result)] if result.moves_prices else []
    return replace(result, after=after, working=(*result.working, *rule))


def price_rule(request: Request, result: ClassResult) -> Text:
    """How the prices move, in a sentence."""
    top, bottom = result.price_factor * result.price_divisor, result.price_divisor
    change: Text = Text("old price")
    if top != 1:
        change = formula("%(p)s × %(r)s", p=change, r=top)
    if bottom != 1:
        change = formula("%(p)s ÷ %(r)s", p=change, r=bottom)
    if result.price_shift:
        sign = "+" if result.price_shift > 0 else "−"
        shift = Money(abs(result.price_shift), request.currency)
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
                symbol=terms.name,
                price=Money(old, request.currency),
            )
            raise Refusal(f"{request.path(terms)}.prices[{index}]", text)
        new.append(price)
    return tuple(new)


def _with_strike_kept(result: ClassResult) -> ClassResult:
    if result.price_factor == 1:
        return result
    return replace(
        result,
        price_factor=Fraction(1),
        price_divisor=Fraction(1),
        own_premium_factor=result.premium_factor,
        working=(*result.working, Text("The strike of a LEPO does not change.")),
    )


def _divided_by(start: ClassResult, r: Fraction) -> ClassResult:
    """1 for 4 reads as prices × 4, and 3 for 2 as prices ÷ 1.5."""
    return replace(start, price_factor=1 / r, price_divisor=r if r.numerator > 1 else Fraction(1))


def _package(case: Case, start: ClassResult) -> ClassResult:
    settled = start.rule == "no_whole_share" and case.rules.no_whole_share == "cash_settled"
    new = repack(case.request, start.before.deliverable, cash_settled=settled)
    after = replace(start.after, deliverable=new.deliverable)
    return replace(
        start, after=after, working=(*start.working, *new.working), unrounded=new.unrounded
    )


def _contracts(case: Case, start: ClassResult) -> ClassResult:
    shares = {case.event.successor(case.request.underlying): case.whole_shares_held}
    return replace(
        _divided_by(start, case.r),
        after=replace(start.before, deliverable=Deliverable(shares)),
        contract_factor=int(case.r),
        working=(Text("Each contract becomes %(r)s contracts.", r=case.r),),
    )


def _rescale(case: Case, start: ClassResult) -> ClassResult:
    figure = number(start.before.multiplier) * number(case.r)
    multiplier, shown = figure.rounded(case.rules.multiplier_decimals, case.rules.rounding)
    if not multiplier:
        path = f"{case.request.path(start.before)}.multiplier"
        raise Refusal(path, Text("The multiplier would round to zero."))
    after = replace(start.before, multiplier=multiplier)
    working = (Text("Multiplier: %(sum)s", sum=shown),)
    return _package(case, replace(_divided_by(start, case.r), after=after, working=working))


def _strike_cut(case: Case, start: ClassResult) -> ClassResult:
    return replace(start, price_shift=-case.becomes.cash)


def _ratio(case: Case, start: ClassResult) -> ClassResult:
    terms, rules, lot = start.before, case.rules, case.lot
    security = case.event.successor(case.request.underlying)
    # The ex-day's settlement prices are those of the adjusted contract already.
    ex_day = rules.entitlements_valued_on == "ex_day" and case.request.share.valued_ex
    equalised = _equalisation(case, ex_day=ex_day)
    standard = lot.size if rules.lot_becomes_standard else terms.standard_multiplier
    deliverable = Deliverable({security: lot.size})
    return replace(
        start,
        after=replace(
            terms, multiplier=lot.size, deliverable=deliverable, standard_multiplier=standard
        ),
        price_factor=lot.top / lot.bottom,
        price_divisor=lot.bottom if lot.top != lot.bottom else Fraction(1),
        own_premium_factor=Fraction(1) if ex_day else None,
        working=(*lot.working, equalised.working) if equalised else lot.working,
        unrounded=Deliverable({security: lot.unrounded}),
        theoretical_lot=lot.theoretical,
        equalised=equalised,
        carried_at_old_value=terms.product == FUTURE and rules.futures_carried_at == "old_value",
        new_standard_contract=(lot.size > standard and not terms.flex)
        if rules.new_standard_contract
        else None,
    )


def _equalisation(case: Case, *, ex_day: bool) -> Equalisation | None:
    terms, rules, lot = case.terms, case.rules, case.lot
    if not rules.equalisation or terms.product != OPTION or lot_decimals(case.request, terms):
        return None
    before, after = number(terms.multiplier), number(lot.size)
    if ex_day:
        before = before.times(lot.bottom, lot.top)
    else:
        after = after.times(lot.top, lot.bottom)
    each_side = rules.equalisation_rounding == "each_side"
    payment = Equalisation(before, after, case.request.currency, each_side)
    return payment if payment.shares else None


def _lot_change(case: Case, start: ClassResult) -> ClassResult:
    event, terms, contracts = case.event, start.before, case.board_lots
    assert isinstance(event, events.LotChange)
    figure = number(terms.multiplier).times(event.new, event.old)
    lot, shown = figure.rounded(lot_decimals(case.request, terms))
    if contracts.denominator > 1 or lot != figure.value:
        text = Text(
            "A contract of %(symbol)s would become %(n)s contracts of %(lot)s shares, which cannot"
            " be listed. Check the two board lots, or choose no adjustment for that class.",
            symbol=terms.name,
            n=contracts,
            lot=figure.value,
        )
        raise Refusal("event.new", text)
    deliverable = Deliverable({case.request.underlying: lot})
    standard = terms.standard_multiplier
    if standard != event.new:
        standard /= contracts
    return replace(
        start,
        after=replace(terms, multiplier=lot, deliverable=deliverable, standard_multiplier=standard),
        contract_factor=int(contracts),
        working=(
            Text("Each contract becomes %(r)s contracts.", r=contracts),
            Text("Lot size: %(sum)s", sum=shown),
        ),
    )


def _restate(case: Case, start: ClassResult) -> ClassResult:
    terms, stated = start.before, case.stated
    assert stated is not None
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


_METHODS: dict[str, Callable[[Case, ClassResult], ClassResult]] = {
    "contracts": _contracts,
    "rescale": _rescale,
    "package": _package,
    "strike_cut": _strike_cut,
    "ratio": _ratio,
    "lot_change": _lot_change,
    "restate": _restate,
}
