"""Whether the fair values that staff typed for a close-out can be right, given the offer."""

from datetime import date
from fractions import Fraction

from adjustments.engine import events, exact
from adjustments.engine.contracts import ClassTerms
from adjustments.engine.exercise import CALL
from adjustments.engine.refusal import Caution
from adjustments.engine.results import Request
from adjustments.engine.text import Money, Text
from adjustments.engine.valuation import cents
from adjustments.workflow.report_types import PaymentRow

FAIR_VALUE_UNLIKELY = "fair_value_unlikely"
# Room for interest and dividends until expiry, as a share of the offer's worth.
_MARGIN = Fraction(5, 100)


def doubts(request: Request, terms: ClassTerms, payments: list[PaymentRow]) -> list[Caution]:
    """One warning for a class, however many of its rows of ``payments`` are in doubt."""
    level = _level(request, terms)
    valued = (row for row in payments if row["fair_value"] is not None)
    unlikely = [row for row in valued if level is not None and not _possible(row, level)]
    if level is None or not unlikely:
        return []
    text = Text(
        "The offer is worth %(level)s a share, which does not fit the fair value of some"
        " %(symbol)s series (%(n)s in all). The first is %(value)s, for %(series)s.",
        level=cents(level, request.currency),
        symbol=terms.name,
        n=len(unlikely),
        value=Money(exact.read(unlikely[0]["fair_value"]), request.currency),
        series=_named(unlikely[0], request.currency),
    )
    return [Caution(FAIR_VALUE_UNLIKELY, text, terms.name)]


def _level(request: Request, terms: ClassTerms) -> Fraction | None:
    """What the offer makes the deliverable worth, on the scale of a strike; None if unknown."""
    event, share = request.event, request.underlying
    ends = isinstance(event, events.Merger | events.SharesCancelled)
    if not ends or set(terms.deliverable.securities) != {share}:
        return None
    offer = event.becomes(share)
    if not offer.securities.keys() <= event.prices.keys():
        return None
    worth = offer.cash + sum(n * event.prices[name] for name, n in offer.securities.items())
    return terms.deliverable.worth({share: worth}) / terms.multiplier


def _possible(row: PaymentRow, level: Fraction) -> bool:
    """An option is worth at least its intrinsic value, and at most what its exercise brings in."""
    if not row["right"]:
        least = most = level
    else:
        strike = exact.read(row["strike"])
        least, most = (level - strike, level) if row["right"] == CALL else (strike - level, strike)
    return least - _MARGIN * level <= exact.read(row["fair_value"]) <= most + _MARGIN * level


def _named(row: PaymentRow, currency: str) -> Text:
    day = date.fromisoformat(row["expiry"])
    if not row["right"]:
        return Text("the future of %(day)s", day=day)
    strike = Money(exact.read(row["strike"]), currency)
    if row["right"] == CALL:
        return Text("the %(strike)s call of %(day)s", strike=strike, day=day)
    return Text("the %(strike)s put of %(day)s", strike=strike, day=day)
