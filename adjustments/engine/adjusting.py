"""The calculation itself: a request in, every class's new terms out."""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

from adjustments.engine.choice import choose
from adjustments.engine.contracts import OPTION
from adjustments.engine.currencies import in_class_currency
from adjustments.engine.listing import list_classes
from adjustments.engine.methods import apply_method
from adjustments.engine.ratio import ratio_of
from adjustments.engine.refusal import Caution
from adjustments.engine.results import ClassResult, Request, Result
from adjustments.engine.text import Money, Text, formula, joined

STRIKE_COLLISION = "strike_collision"
_COLLISIONS_NAMED = 5


def adjust(request: Request) -> Result:
    """Adjust every class, or raise :class:`Refusal`."""
    request, working = in_class_currency(request)
    choices = [choose(request, terms) for terms in request.classes]
    results = [
        apply_method(request, terms, choice)
        for terms, choice in zip(request.classes, choices, strict=True)
    ]
    working += request.event.derivation(request.underlying, request.currency)
    ratio = ratio_of(request) if any(choice.method == "ratio" for choice in choices) else None
    listed = [_without_dropped(result) for result in list_classes(request, results)]
    return Result(
        request=request,
        classes=tuple(listed),
        ratio=ratio.value if ratio else None,
        working=(*working, *(ratio.working if ratio else ())),
        warnings=tuple(filter(None, (_collision(result, request.currency) for result in listed))),
    )


def _without_dropped(result: ClassResult) -> ClassResult:
    before, after = result.before, result.after
    if not (result.drops_unheld_series and before.unheld):
        return result
    kept = [index for index, price in enumerate(before.prices) if price not in before.unheld]
    return replace(
        result,
        before=replace(before, prices=tuple(before.prices[index] for index in kept)),
        after=replace(after, prices=tuple(after.prices[index] for index in kept)),
    )


def collisions(result: ClassResult) -> dict[Fraction, list[Fraction]]:
    """Each new strike that several different old strikes become."""
    if result.before.product != OPTION:
        return {}
    sources = defaultdict(set)
    for old, new in zip(result.before.prices, result.after.prices, strict=True):
        sources[new].add(old)
    return {new: sorted(old) for new, old in sources.items() if len(old) > 1}


def _collision(result: ClassResult, currency: str) -> Caution | None:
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
    if len(groups) > _COLLISIONS_NAMED:
        groups[_COLLISIONS_NAMED:] = ["…"]
    label = result.before.label
    text = Text(
        "In %(symbol)s, different strikes become the same: %(groups)s.",
        symbol=label,
        groups=joined(groups, "; "),
    )
    return Caution(STRIKE_COLLISION, text, label)
