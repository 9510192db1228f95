"""One class's part of a report: its terms on both sides, its tables and its examples."""

from fractions import Fraction

from adjustments.book.columns import unscale
from adjustments.book.identifiers import NOT_A_CUSIP
from adjustments.book.models import ContractClass, Security
from adjustments.book.moves import CLOSED, DROPPED, OPEN, ClassMove, SeriesMove, series_moves
from adjustments.book.outcome import series_after
from adjustments.engine import events, exact, exercise, money, valuation
from adjustments.engine.cases import price_step
from adjustments.engine.collisions import collisions
from adjustments.engine.contracts import FUTURE, ClassTerms, Quantities, written
from adjustments.engine.methods import price_rule
from adjustments.engine.results import Request
from adjustments.engine.text import Text
from adjustments.engine.valuation import Market, ValueCheck
from adjustments.workflow.planning import Plan
from adjustments.workflow.report_types import (
    ClassReport,
    ExerciseExample,
    FutureRow,
    PaymentRow,
    SeriesRow,
    Side,
    StandardClass,
    StoredText,
    StrikeRow,
    ValueReport,
    VenueFigures,
)

_USUAL_EXAMPLES = (1, 100)
_PRICE_PLACES = 6


def unadjusted_report(
    contract_class: ContractClass, securities: dict[str, Security]
) -> ClassReport:
    """A class for which nothing is worked out, as yet or at all."""
    c = contract_class
    before = side(c.terms, c.currency, securities, c.position_limit, c.closing_only)
    return {
        "id": c.pk,
        "product": c.product,
        "flex": c.flex,
        "lepo": c.lepo,
        "name": c.label,
        "expiries": c.expiries,
        "method": None,
        "before": before,
        "after": None,
    }


def class_report(
    plan: Plan,
    request: Request,
    move: ClassMove,
    market: Market | None,
    check: ValueCheck | None,
    now_listed: dict[str, Security],
) -> ClassReport:
    c, result, currency = move.contract_class, move.result, request.currency
    limit = move.position_limit or c.position_limit
    closing_only = c.closing_only if result.closing_only is None else result.closing_only
    places = max(
        money.decimals_of(currency), exact.places_of(price_step(request, result.before)) or 0
    )
    by_series, series = c.product == FUTURE or move.pays_cash, []
    if result.changes and (c.product == FUTURE or move.stated):
        series = series_after(move, plan.moves, plan.live_on)
    elif result.changes and (by_series or result.drops_unheld_series):
        series = series_moves(move, plan.live_on, only_unheld=not by_series)
    left_out = [_series(m) for m in series if m.state == DROPPED]
    trades_on = result.changes and not isinstance(
        plan.terms.event, events.CashInLieu | events.FinalCash
    )
    standard: StandardClass | None = None
    if result.standard_symbol:
        standard = {
            "symbol": result.standard_symbol,
            "multiplier": exact.write(result.before.standard_multiplier),
            "position_limit": move.new_series_limit or c.position_limit,
        }
    return unadjusted_report(c, now_listed) | {
        "method": result.method,
        "rule": result.rule,
        "reason": result.reason.to_json(),
        "working": [step.to_json() for step in result.working],
        "after": side(result.after, currency, plan.securities, limit, closing_only),
        "contract_factor": str(result.contract_factor),
        "price_rule": price_rule(request, result).to_json() if result.moves_prices else None,
        "standard_class": standard,
        **_venue_figures(move),
        "joins_root": move.joins is not None,
        "brings_expiry_forward": result.brings_expiry_forward,
        "new_expiry": move.new_expiry.isoformat() if move.new_expiry else None,
        "orders": request.rulebook.orders if trades_on and not c.flex else None,
        "drops_unheld_series": result.drops_unheld_series,
        "needs_prices": move.needs_prices,
        "equalisation_shares": exact.write(shares)
        if (shares := result.equalisation_shares)
        else None,
        "strikes": _strikes(request, move, places)
        if c.product != FUTURE and result.changes
        else [],
        "futures": [
            _future(m, move, places) for m in series if c.product == FUTURE and m.state == OPEN
        ],
        "payments": [
            _payment(m, move, money.decimals_of(currency))
            for m in series
            if m.cash or (move.pays_cash and m.held and m.state in (OPEN, CLOSED))
        ],
        "left_out": left_out,
        "left_out_count": len(left_out),
        "value": _value(request, check) if check else None,
        "exercise": _exercise_examples(plan, request, move, market.after if market else {}),
    }


def _venue_figures(move: ClassMove) -> VenueFigures:
    result, figures = move.result, VenueFigures()
    if move.deferred:
        figures["deferred"] = True
    if result.theoretical_lot is not None:
        figures["theoretical_lot"] = exact.write(result.theoretical_lot)
    if result.after.standard_multiplier != result.before.standard_multiplier:
        figures["new_standard_multiplier"] = exact.write(result.after.standard_multiplier)
    if result.expires_early:
        figures["final_price"] = (
            None if move.final_price is None else exact.write(move.final_price, 2)
        )
    return figures


def side(
    terms: ClassTerms,
    currency: str,
    securities: dict[str, Security],
    limit: int | None,
    closing_only: bool,
) -> Side:
    plain = securities.get(terms.deliverable.plain_security or "")
    rights = {symbol for symbol, security in securities.items() if security.is_right}
    return {
        "label": terms.name,
        "symbol": terms.symbol,
        "version": terms.version,
        "multiplier": exact.write(terms.multiplier),
        "deliverable": terms.deliverable.to_json(),
        "deliverable_parts": [part.to_json() for part in terms.deliverable.parts(currency, rights)],
        "pricing_formula": exercise.pricing_formula(terms, currency).to_json(),
        "cusip": plain.cusip if plain else NOT_A_CUSIP,
        "isin": plain.isin if plain else "",
        "position_limit": limit,
        "closing_only": closing_only,
    }


def _price(stored: int | None, places: int = 2) -> str | None:
    return None if stored is None else exact.write(unscale(stored), places)


def _series(m: SeriesMove) -> SeriesRow:
    strike = _price(m.strike_before) if m.right else None
    return {
        "series_id": m.series_id,
        "expiry": m.expiry_before.isoformat(),
        "strike": strike,
        "right": m.right,
    }


def _future(m: SeriesMove, move: ClassMove, places: int) -> FutureRow:
    row: FutureRow = {
        **_series(m),
        "old": _price(m.price_before, places),
        "new": _price(m.price_after, places),
    }
    if move.result.carried_at_old_value and m.price_before is not None:
        value = unscale(m.price_before) * move.result.before.multiplier
        row["carried_value"] = money.written(value, move.contract_class.currency)
    return row


def _payment(m: SeriesMove, move: ClassMove, decimals: int) -> PaymentRow:
    fair_value = (
        move.settles_at(m.series_id, m.strike_before, m.right) if m.state == CLOSED else None
    )
    return {
        **_series(m),
        "settlement_price": _price(m.price_before),
        "fair_value": None if fair_value is None else exact.write(fair_value, 2),
        "to_long": _price(m.cash, decimals),
    }


def _strikes(request: Request, move: ClassMove, places: int) -> list[StrikeRow]:
    result = move.result
    chosen, shared = request.override(result.before).prices, collisions(result)
    return [
        {
            "old": exact.write(old, places),
            "new": exact.write(new, places),
            "overridden": old in chosen,
            "collides": old in shared.get(new, ()),
        }
        for old, new in zip(result.before.prices, result.after.prices, strict=True)
    ]


def _value(request: Request, check: ValueCheck) -> ValueReport:
    result, market, currency = check.result, check.market, request.currency

    def cents(amount: Fraction) -> str:
        return money.written(amount, currency)

    def prices(terms: ClassTerms, known: Quantities) -> dict[str, Fraction]:
        return {name: known[name] for name in terms.deliverable.securities}

    def tidy(known: Quantities) -> dict[str, str]:
        """A price is cut short only if it never ends, so that it matches the working."""
        short = {name: exact.to_places(p, _PRICE_PLACES) for name, p in known.items()}
        return written(short | {n: p for n, p in known.items() if exact.places_of(p)}, 2)

    def put(
        terms: ClassTerms, strike: Fraction, known: Quantities, value: Fraction, contracts: int
    ) -> StoredText:
        return valuation.put_working(terms, strike, known, currency, value, contracts).to_json()

    before, after = prices(result.before, market.before), prices(result.after, market.after)
    return {
        "prices_before": tidy(before),
        "prices_after": tidy(after),
        "inferred": list(market.inferred),
        "listed_strike": check.strike_before in result.before.prices,
        "strike_before": tidy({"": check.strike_before})[""],
        "strike_after": tidy({"": check.strike_after})[""],
        "deliverable_before": cents(check.deliverable_before),
        "deliverable_after": cents(check.deliverable_after),
        "aggregate_before": cents(check.aggregate_before),
        "aggregate_after": cents(check.aggregate_after),
        "put_before": cents(check.put_before),
        "put_after": cents(check.put_after),
        "put_working_before": put(result.before, check.strike_before, before, check.put_before, 1),
        "put_working_after": put(
            result.after, check.strike_after, after, check.put_after, result.contract_factor
        ),
        "change": cents(check.change),
        "residue": exact.write(exact.to_places(check.residue, 4), 2),
        "within_tolerance": check.warning(request) is None,
        "payoff": [
            [exact.write(exact.to_places(p.share_price, 4)), cents(p.before), cents(p.after)]
            for p in valuation.payoff(request, check)
        ],
    }


def _exercise_examples(
    plan: Plan, request: Request, move: ClassMove, prices: Quantities
) -> list[ExerciseExample]:
    """For a deliverable with cash in it, or when staff ask: what so many contracts deliver."""
    after = move.result.after
    held = after.deliverable
    wanted = plan.terms.example_contracts or (
        _USUAL_EXAMPLES if held.cash or held.cash_settled else ()
    )
    if move.result.method in ("none", "close_out"):
        return []
    # An inferred price may never end, and an example has to be one that a reader can repeat.
    assumed = {
        n: exact.to_places(prices[n], _PRICE_PLACES) for n in held.cash_settled if n in prices
    }
    priced = assumed.keys() == held.cash_settled.keys()
    examples: list[ExerciseExample] = []
    for contracts in wanted:
        delivery = exercise.delivery(
            after,
            contracts=contracts,
            prices=assumed if priced else dict.fromkeys(held.cash_settled, Fraction(0)),
            rulebook=request.rulebook,
            currency=request.currency,
        )
        working: Text | None = delivery.working if priced else None
        examples.append(
            {
                "contracts": contracts,
                "shares": written(delivery.shares),
                "waiting": written(delivery.waiting),
                "cash_settled": written(delivery.cash_settled),
                "assumed_prices": written(assumed, 2),
                "cash": money.written(delivery.cash, request.currency) if priced else None,
                "residue": exact.write(exact.to_places(delivery.residue, 8)) if priced else None,
                "working": working.to_json() if working else None,
            }
        )
    return examples
