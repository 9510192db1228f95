"""The worked examples in a class's report: its value on both sides, and an exercise."""

from fractions import Fraction

from adjustments.book.moves import ClassMove
from adjustments.engine import exact, exercise, money, valuation
from adjustments.engine.contracts import ClassTerms, Quantities, written
from adjustments.engine.results import Request
from adjustments.engine.text import Text
from adjustments.engine.valuation import ValueCheck
from adjustments.workflow.plan_types import Plan
from adjustments.workflow.report_types import (
    ExerciseExample,
    StoredText,
    ValueReport,
)

_USUAL_EXAMPLES = (1, 100)
_PRICE_PLACES = 6


def value_report(request: Request, check: ValueCheck) -> ValueReport:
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


def exercise_examples(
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
