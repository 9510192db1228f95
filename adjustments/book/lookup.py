"""Answers about one series on one day: its pricing, its moneyness, and what exercise moves."""

from collections.abc import Mapping
from datetime import date
from fractions import Fraction
from typing import Any

from adjustments.book import history
from adjustments.book.deliverables import parts_of
from adjustments.book.models import Series
from adjustments.engine import exact, exercise, money
from adjustments.engine.contracts import OPTION, written
from adjustments.rulebooks import rulebook_named

_PRICE_PLACES = 6


def look_up(
    series: Series,
    *,
    day: date,
    prices: Mapping[str, Fraction],
    contracts: int = 1,
    steps: list[history.Step] | None = None,
    exercise_cash: str | None = None,
) -> dict[str, Any]:
    """Figures are strings and sentences are stored texts. What needs a missing price is None.

    So is all that a closed-out or dropped series no longer has. ``exercise_cash`` replaces that
    setting of the venue's rulebook.
    """
    steps = history.chain(series) if steps is None else steps
    found, became = history.terms_on(series, day, steps)
    terms, currency, strike = found.terms, series.contract_class.currency, Fraction(found.strike)
    held, is_option = terms.deliverable, terms.product == OPTION
    missing = [name for name in held.securities if name not in prices]
    answer: dict[str, Any] = {
        "on": day.isoformat(),
        "series_id": found.series.pk,
        "label": terms.label,
        "product": terms.product,
        "expiry": found.expiry.isoformat(),
        "strike": exact.write(strike, 2) if is_option else None,
        "right": series.right,
        "state": str(found.state),
        "expired": found.expiry < day,
        "listed_later": history.is_listed_later(series, day, steps),
        "currency": currency,
        "multiplier": exact.write(terms.multiplier),
        "contracts_per_original": became,
        "deliverable": held.to_json(),
        "deliverable_parts": [part.to_json() for part in parts_of(held, currency)],
        "pricing_formula": exercise.pricing_formula(terms, currency).to_json(),
        "securities": held.securities,
        "missing_prices": missing,
        "value": None,
        "exercise": None,
    }
    if found.state in (Series.State.CLOSED, Series.State.DROPPED):
        return answer
    if not missing:
        worth = held.worth(prices)
        answer["value"] = {
            "deliverable": money.written(worth, currency),
            "price": exact.write(exact.to_places(worth / terms.multiplier, _PRICE_PLACES), 2),
        }
        if is_option:
            gain = exercise.intrinsic_value(terms, strike=strike, right=series.right, prices=prices)
            worthless = "at" if worth == strike * terms.multiplier else "out"
            answer["value"] |= {
                "intrinsic": money.written(gain, currency),
                "moneyness": "in" if gain else worthless,
            }
    if is_option and set(held.cash_settled).isdisjoint(missing):
        rulebook = rulebook_named(series.contract_class.venue.rulebook)
        rulebook = rulebook.overridden({"exercise_cash": exercise_cash})
        due = exercise.delivery(
            terms, contracts=contracts, prices=prices, rulebook=rulebook, currency=currency
        )
        answer["exercise"] = {
            "contracts": contracts,
            # The exerciser's side; whoever is assigned takes the other.
            "exerciser_receives_deliverable": exercise.receives_deliverable(
                series.right, exercised=True
            ),
            "strike_money": money.written(
                exercise.strike_money(terms, strike, contracts, currency), currency
            ),
            # Less than that, where a part of the deliverable settles late.
            "strike_money_now": money.written(
                exercise.strike_money_now(terms, strike, contracts, currency), currency
            ),
            "shares": written(due.shares),
            "waiting": written(due.waiting),
            "cash": money.written(due.cash, currency),
            "rounded": rulebook.exercise_cash,
            "residue": exact.write(exact.to_places(due.residue, 8)),
            "working": due.working and due.working.to_json(),
        }
    return answer
