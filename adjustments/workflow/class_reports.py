"""One class's part of a report: its terms on both sides, its tables and its examples."""

from adjustments.book.columns import unscale
from adjustments.book.identifiers import NOT_A_CUSIP
from adjustments.book.models import ContractClass, Security
from adjustments.book.moves import CLOSED, DROPPED, OPEN, ClassMove, SeriesMove, series_moves
from adjustments.book.outcome import series_after
from adjustments.engine import events, exact, exercise, money
from adjustments.engine.cases import price_step
from adjustments.engine.collisions import collisions
from adjustments.engine.contracts import FUTURE, ClassTerms
from adjustments.engine.methods import price_rule
from adjustments.engine.results import Request
from adjustments.engine.valuation import Market, ValueCheck
from adjustments.workflow.example_reports import exercise_examples, value_report
from adjustments.workflow.plan_types import Plan
from adjustments.workflow.report_types import (
    ClassReport,
    FutureRow,
    PaymentRow,
    SeriesRow,
    Side,
    StandardClass,
    StrikeRow,
    VenueFigures,
)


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
        "value": value_report(request, check) if check else None,
        "exercise": exercise_examples(plan, request, move, market.after if market else {}),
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
