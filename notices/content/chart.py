"""The payoff before and after, as points and ticks on a fixed canvas."""

from collections.abc import Callable
from fractions import Fraction
from math import ceil, floor

from adjustments.engine import exact
from adjustments.engine.contracts import FUTURE
from adjustments.workflow.report_types import ClassReport
from common.ui.formats import money
from notices.content.blocks import Chart, Tick
from notices.content.voice import gettext as _

# The plot's edges, inside the 640 × 236 of templates/notices/chart.html.
_LEFT, _RIGHT, _TOP, _BOTTOM = 84, 612, 30, 190
_X_TICKS, _Y_TICKS = 7, 5


def lines_differ(one: ClassReport) -> bool:
    """Whether a reader could see a gap between them. A cent of rounding makes none."""
    rows = _points(one)
    values = [Fraction(0), *(value for row in rows for value in row[1:])]
    dot = (max(values) - min(values)) / (_BOTTOM - _TOP)
    return any(abs(before - after) > dot for _price, before, after in rows)


def _points(one: ClassReport) -> list[list[Fraction]]:
    value = one.get("value")
    return [[exact.read(n) for n in row] for row in value["payoff"]] if value else []


def payoff(one: ClassReport, currency: str) -> Chart | None:
    rows, check = _points(one), one.get("value")
    prices = [row[0] for row in rows]
    if not check or len(set(prices)) < 2:
        return None
    first, last = min(prices), max(prices)
    values = [value for row in rows for value in row[1:]]
    low, high = min(*values, Fraction(0)), max(*values, Fraction(0))
    high = high if high > low else low + 1
    step = _step(high - low, _Y_TICKS)
    low, high = floor(low / step) * step, ceil(high / step) * step
    x, y = _scale(first, last, _LEFT, _RIGHT), _scale(low, high, _BOTTOM, _TOP)

    across = [x(price) for price in prices]

    def line(column: int) -> str:
        return " ".join(f"{at},{y(row[column])}" for at, row in zip(across, rows, strict=True))

    def ticks(levels: list[Fraction], place: Callable[[Fraction], str]) -> list[Tick]:
        return [{"at": place(level), "label": money(level, currency)} for level in levels]

    names = {"symbol": one["before"]["label"]}
    names["strike"] = money(check["strike_before"], currency)
    if one["product"] == FUTURE:
        caption = _("Gain or loss on one %(symbol)s future bought at %(strike)s, before and after")
    else:
        caption = _("Intrinsic value of one %(symbol)s put struck at %(strike)s, before and after")
    return {
        "type": "chart",
        "caption": caption % names,
        "axis": _("Price of one old share"),
        "legend": [_("Before"), _("After")],
        "before": line(1),
        "after": line(2),
        "x_ticks": ticks(_multiples(first, last, _step(last - first, _X_TICKS)), x),
        "y_ticks": ticks(_multiples(low, high, step), y),
    }


def _step(span: Fraction, most: int) -> Fraction:
    """The smallest of 1, 2 or 5 times a power of ten that gives few enough ticks."""
    power = Fraction(1)
    while power * most > span:
        power /= 10
    while power * 10 * most < span:
        power *= 10
    return next(power * n for n in (1, 2, 5, 10) if power * n * most >= span)


def _multiples(low: Fraction, high: Fraction, step: Fraction) -> list[Fraction]:
    return [n * step for n in range(ceil(low / step), floor(high / step) + 1)]


def _scale(low: Fraction, high: Fraction, start: int, end: int) -> Callable[[Fraction], str]:
    slope = 10 * (end - start) / (high - low)

    def place(value: Fraction) -> str:
        whole, tenths = divmod(10 * start + round((value - low) * slope), 10)
        return f"{whole}.{tenths}" if tenths else str(whole)

    return place
