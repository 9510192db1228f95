"""Different strikes that round to the same new one."""

from collections import defaultdict
from fractions import Fraction

from adjustments.engine.contracts import OPTION
from adjustments.engine.refusal import Caution
from adjustments.engine.results import ClassResult
from adjustments.engine.text import Money, Text, formula, joined

STRIKE_COLLISION = "strike_collision"
_NAMED = 5


def collisions(result: ClassResult) -> dict[Fraction, list[Fraction]]:
    """Each new strike that several old ones become, within one expiry and right."""
    if result.before.product != OPTION:
        return {}
    sources = defaultdict(set)
    for old, new in zip(result.before.prices, result.after.prices, strict=True):
        sources[new].add(old)
    shared = {new: old for new, old in sources.items() if len(old) > 1}
    if shared and result.before.series is not None:
        becomes = {strike: new for new, old in shared.items() for strike in old}
        together = defaultdict(set)
        for series in result.before.series:
            if series.strike in becomes and (series.held or not result.drops_unheld_series):
                together[becomes[series.strike], series.expiry, series.right].add(series.strike)
        shared = defaultdict(set)
        for (new, *_), strikes in together.items():
            if len(strikes) > 1:
                shared[new] |= strikes
    return {new: sorted(old) for new, old in sorted(shared.items())}


def collision_warning(result: ClassResult, currency: str) -> Caution | None:
    groups: list[object] = [
        formula(
            "%(old)s → %(new)s",
            old=joined([Money(strike, currency) for strike in old], " / "),
            new=Money(new, currency),
        )
        for new, old in collisions(result).items()
    ]
    if not groups:
        return None
    if len(groups) > _NAMED:
        groups[_NAMED:] = ["…"]
    name = result.before.name
    text = Text(
        "In %(symbol)s, different strikes become the same: %(groups)s.",
        symbol=name,
        groups=joined(groups, "; "),
    )
    return Caution(STRIKE_COLLISION, text, name)
