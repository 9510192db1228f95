"""A plan as plain JSON: the one thing that previews, sign-offs, notices and the API all read.

A report is stored with each submission, sign-off and application, so what was shown can always be
shown again. Figures are strings. Sentences are stored texts, which ``wording.say`` puts in the
reader's language. ``report_types`` has the keys.
"""

from datetime import date

from adjustments.book import calendars
from adjustments.book.models import Security, Venue
from adjustments.engine import events, exact, valuation
from adjustments.engine.adjusting import STRIKE_COLLISION
from adjustments.engine.refusal import Caution, Refusal
from adjustments.engine.text import Text
from adjustments.workflow import fair_values, requests
from adjustments.workflow.class_reports import class_report, unadjusted_report
from adjustments.workflow.plan_types import Part, Plan
from adjustments.workflow.report_types import (
    Awaited,
    ClassReport,
    Noted,
    PartReport,
    Report,
    Schedule,
    SecurityReport,
    WarningReport,
)
from adjustments.workflow.series_reports import add_series
from adjustments.workflow.terms import ALREADY_ADJUSTED

FORMAT = 1
# Goes up with each release that adds keys.
SHAPE = 2
ADJUST, CANCEL, REVERSE = "adjust", "cancel", "reverse"


def report_of(plan: Plan) -> Report:
    terms, share = plan.terms, plan.action.security
    listed = plan.book.securities_named(plan.securities)
    warnings: list[Caution] = []
    parts = [_part(plan, part, listed, warnings) for part in plan.parts]
    merged = {o.label for o in terms.overrides if o.what == "merge"}
    unresolved = [w for w in warnings if w.code == STRIKE_COLLISION and w.subject not in merged]
    waiting = _waiting(plan, parts)
    return {
        "format": FORMAT,
        "shape": SHAPE,
        "purpose": ALREADY_ADJUSTED if terms.book == ALREADY_ADJUSTED else ADJUST,
        "kind": terms.event.kind,
        "terms": terms.raw,
        "security": security_json(listed[share.symbol]),
        "securities": {symbol: security_json(s) for symbol, s in plan.securities.items()},
        **schedule([part.venue for part in plan.parts], terms.effective_date),
        "complete": not waiting,
        "waiting": waiting,
        "blockers": [
            noted(
                w.code,
                Text(
                    "Strikes collide in %(symbol)s. Merge the series or override a strike.",
                    symbol=w.subject,
                ),
            )
            for w in unresolved
        ],
        "warnings": [warning_json(w) for w in warnings],
        "parts": parts,
    }


def classes_in(report: Report) -> list[ClassReport]:
    return [one for part in report["parts"] for one in part["classes"]]


def noted(code: str, text: Text) -> Noted:
    return {"code": code, "text": text.to_json()}


def warning_json(warning: Caution) -> WarningReport:
    return {"name": warning.name, **noted(warning.code, warning.text)}


def security_json(security: Security) -> SecurityReport:
    return {
        "symbol": security.symbol,
        "name": security.name,
        "name_fr": security.name_fr,
        "currency": security.currency,
        "isin": security.isin,
        "cusip": security.cusip,
    }


def schedule(venues: list[Venue], effective_date: date | None) -> Schedule:
    """Due after the last venue's last cum close, and late once the first opens."""
    if effective_date is None:
        return {"effective_date": None, "due_at": None, "deadline_at": None}
    closes = (calendars.closing(v, calendars.trading_day_before(v, effective_date)) for v in venues)
    return {
        "effective_date": effective_date.isoformat(),
        "due_at": max(closes).isoformat(),
        "deadline_at": min(
            calendars.opening(venue, effective_date) for venue in venues
        ).isoformat(),
    }


def _part(
    plan: Plan, part: Part, listed: dict[str, Security], warnings: list[Caution]
) -> PartReport:
    venue, result, day = part.venue, part.result, plan.terms.effective_date
    working = result.working if result else part.formulas
    ratio = result.ratio if result else None
    data: PartReport = {
        "venue": {"id": venue.pk, "code": venue.code, "name": venue.name},
        "currency": part.currency,
        "rulebook": part.rulebook.name,
        "settings": part.rulebook.to_json(),
        "last_cum_day": calendars.trading_day_before(venue, day).isoformat() if day else None,
        "ratio": exact.write(ratio, part.rulebook.ratio_decimals) if ratio else None,
        "working": [step.to_json() for step in working],
        "classes": [],
    }
    if result and result.factor:
        data["factor"] = exact.write(result.factor, part.rulebook.ratio_decimals)
    if result is None:
        return data | {"classes": [unadjusted_report(c, listed) for c in part.classes]}
    request, market, classes = result.request, _market(plan, part), []
    warnings += result.warnings
    for move in part.moves:
        before = move.result.before
        if isinstance(request.event, events.RightsExpiry) and not move.result.changes:
            continue  # the root class, which is here only to be rejoined
        strike, checked = plan.terms.example_strikes.get(before.name), move.value_checked
        check = valuation.check_value(move.result, market, strike) if checked and market else None
        if check and (warning := check.warning(request)):
            warnings.append(warning)
        classes.append(class_report(plan, request, move, market, check, listed))
        add_series(classes[-1], move, plan.live_on)
        warnings += fair_values.doubts(request, before, classes[-1]["payments"])
    return data | {"classes": classes}


def _market(plan: Plan, part: Part) -> valuation.Market | None:
    assert part.result is not None
    terms = plan.terms
    try:
        rate = requests.price_rate(terms, plan.action.security.currency, part.currency)
    except Refusal:  # without a rate, the reference prices say nothing about these classes
        return None
    price = terms.reference_price and terms.reference_price * rate
    return valuation.market_for(part.result.request, price, events.scaled(terms.prices_after, rate))


def _waiting(plan: Plan, parts: list[PartReport]) -> list[Awaited]:
    """What a later revision must still supply, each with the path of its term."""
    missing = {part.missing.field: part.missing.text for part in plan.parts if part.missing}
    if plan.terms.effective_date is None:
        missing["effective_date"] = Text("The effective date is to be determined.")
    closed = (c for part in parts for c in part["classes"] if c["method"] == "close_out")
    closed = (c for c in closed if "final_price" not in c)  # an early expiry needs no fair values
    if count := sum(row["fair_value"] is None for c in closed for row in c["payments"]):
        missing["fair_values"] = Text("Series that still need a fair value: %(n)s.", n=count)
    return [{"field": field, "text": text.to_json()} for field, text in missing.items()]
