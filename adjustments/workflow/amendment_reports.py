"""An amendment's report: the correction, with the checks of the right terms."""

from collections.abc import Iterator
from dataclasses import replace

from adjustments.book import calendars, conversions
from adjustments.book.columns import unscale
from adjustments.book.moves import OPEN
from adjustments.engine import exact
from adjustments.engine.refusal import Caution
from adjustments.engine.text import Text
from adjustments.workflow import fair_values, reports
from adjustments.workflow.amended_classes import Amendment
from adjustments.workflow.models import Kind
from adjustments.workflow.report_types import InexactPosition, Report

INEXACT, SETTLED_SINCE, UNTRACED = "inexact_positions", "settled_since", "untraced_series"
LEFT_OPEN = "class_left_open"
MOST_LISTED = 1000


def report_of(plan: Amendment) -> Report:
    original = plan.action.parent
    assert original is not None
    report = reports.report_of(plan)
    inexact, count = _inexact(plan)
    report["kind"] = Kind.AMENDMENT.value
    report["amendment"] = {
        "reference": original.reference,
        "effective_date": original.application.report["effective_date"],
        "wrong_terms": plan.wrong.terms.raw,
        "inexact": inexact,
        "inexact_count": count,
    }
    if plan.terms.effective_date not in (None, plan.live_on):
        close = calendars.trading_day_before(plan.parts[0].venue, plan.live_on)
        report["late"] = {"book_day": str(close), "first_day": str(plan.live_on), "evidence": []}
    for one in reports.classes_in(report):
        for row in (row for row in one["payments"] if row["right"]):
            row["settlement_price"] = None  # today's is not what the payment rests on
    if plan.right.plan:
        # The right terms answer to the checks of any action, on the book of that day.
        right = reports.report_of(plan.right.plan)
        values = {one["id"]: one.get("value") for one in reports.classes_in(right)}
        for one in reports.classes_in(report):
            one["value"] = values.get(one["id"])
        report["warnings"] += right["warnings"]
        report["blockers"] += right["blockers"]
    if closes := [one.move.contract_class.pk for one in plan.conversions if one.closes]:
        report["amendment"]["closes"] = closes
        kept = (w for w in report["warnings"] if w["code"] != fair_values.FAIR_VALUE_UNLIKELY)
        cautions = (*_doubts(plan, report), *_left_open(plan, original.application.report, closes))
        report["warnings"] = [*kept, *map(reports.warning_json, cautions)]
    report["warnings"] += map(reports.warning_json, _beyond_reach(plan))
    if plan.waiting:
        report["amendment"]["waiting"] = [one.move.contract_class.pk for one in plan.waiting]
        report["warnings"] += [reports.warning_json(_waits(one)) for one in plan.waiting]
    elif count:
        text = Text(
            "Positions that cannot be converted exactly: %(n)s. Nothing is rounded. Have the"
            " members trade or transfer them and load that close, or enter a correction that"
            " changes the contract's size in place of its number.",
            n=count,
        )
        report["blockers"].append(reports.noted(INEXACT, text))
    return report


def _doubts(plan: Amendment, report: Report) -> Iterator[Caution]:
    """The fair values are for today's contracts, so the offer is put on their scale."""
    for part, reported in zip(plan.parts, report["parts"], strict=True):
        for one in reported["classes"]:
            if part.result and (closed := plan.right.closed_out(one["id"])):
                was, scale = closed.result.before, plan.wrong.of(one["id"]).paths[one["id"]].scale
                terms = replace(was, multiplier=was.multiplier / scale)
                yield from fair_values.doubts(part.result.request, terms, one["payments"])


def _left_open(plan: Amendment, applied: Report, closes: list[int]) -> Iterator[Caution]:
    listed = (one["standard_class"] for one in reports.classes_in(applied) if one["id"] in closes)
    for c in plan.book.named([one["symbol"] for one in listed if one]):
        if c.underlying_id == plan.action.security_id and c.pk not in closes:
            text = Text(
                "%(symbol)s, which the wrong terms listed, stays open. Delist it under Book. If"
                " it is held, enter the event as a new action instead, which closes both.",
                symbol=c.label,
            )
            yield Caution(LEFT_OPEN, text, c.label)


def _waits(conversion: conversions.Conversion) -> Caution:
    label = conversion.move.contract_class.label
    text = Text(
        "%(symbol)s stays on the wrong terms, since some of its positions cannot be converted"
        " exactly. Once the other classes are amended, a draft is entered for it.",
        symbol=label,
    )
    return Caution(INEXACT, text, label)


def _inexact(plan: Amendment) -> tuple[list[InexactPosition], int]:
    listed: list[InexactPosition] = []
    total = 0
    for conversion in plan.waiting or plan.conversions:
        found, count = conversions.inexact(conversion, MOST_LISTED)
        series = {m.series_id: m for m in conversion.move.stated or ()} if found else {}
        total += count
        for one in found[: MOST_LISTED - len(listed)]:
            m, factor = series[one.series_id], conversion.factor
            listed.append(
                {
                    "label": conversion.move.result.before.name,
                    "series_id": m.series_id,
                    "expiry": m.expiry_before.isoformat(),
                    "strike": exact.write(unscale(m.strike_before), 2) if m.right else None,
                    "right": m.right,
                    "member": one.member,
                    "account": one.account,
                    "long": one.long,
                    "short": one.short,
                    "long_after": exact.write(one.long * factor) if one.traced else None,
                    "short_after": exact.write(one.short * factor) if one.traced else None,
                }
            )
    return listed, total


def _beyond_reach(plan: Amendment) -> Iterator[Caution]:
    """What has expired or been paid since, on the wrong terms, is not in the book to correct."""
    for move in (move for move in plan.moves if move.result.changes):
        c = move.contract_class
        applied = plan.wrong.of(c.pk).series_today(c.pk) if c.pk in plan.wrong.paths else {}
        closed = plan.right.closed_out(c.pk) if c.active else None
        right = closed.series.rows() if closed else plan.right.book.series.get(c.pk, ())
        held = [(r, applied.get(r[0], r)) for r in right if r[5]]
        if gone := [r for r, wrong in held if wrong[1] < plan.live_on]:
            text = Text(
                "Series of %(symbol)s that were held then and have expired since: %(n)s. What was"
                " settled on them is not corrected.",
                symbol=c.label,
                n=len(gone),
            )
            yield Caution(SETTLED_SINCE, text, c.label)
        live = {m.series_id for m in move.stated or () if m.state == OPEN}
        moved = {r[0] for r, wrong in held if r[1] > wrong[1] >= plan.live_on}
        if not closed and (lost := moved - live - plan.right.merged.keys()):
            text = Text(
                "Series of %(symbol)s that cannot be traced, since a later close had loaded when"
                " theirs was corrected: %(n)s. Their positions keep the expiry that they have.",
                symbol=c.label,
                n=len(lost),
            )
            yield Caution(UNTRACED, text, c.label)
    for reference in sorted(plan.wrong.paid_since | plan.right.paid_since):
        text = Text(
            "%(other)s came afterwards and made payments, which are not worked out again.",
            other=reference,
        )
        yield Caution(SETTLED_SINCE, text, reference)
