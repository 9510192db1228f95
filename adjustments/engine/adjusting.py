"""The calculation itself: a request in, every class's new terms out."""

from dataclasses import replace
from functools import cache, partial

from adjustments.engine.cases import Case
from adjustments.engine.choice import choose
from adjustments.engine.collisions import STRIKE_COLLISION, collision_warning
from adjustments.engine.currencies import in_class_currency
from adjustments.engine.listing import list_classes
from adjustments.engine.methods import apply_method
from adjustments.engine.ratio import ratio_of
from adjustments.engine.results import ClassResult, Request, Result
from adjustments.engine.text import Money, Text

__all__ = ["STRIKE_COLLISION", "adjust", "prepared"]


def adjust(request: Request) -> Result:
    """Adjust every class, or raise :class:`Refusal`."""
    request, working = prepared(request)
    once = cache(partial(ratio_of, request))
    cases = [Case(request, terms, once) for terms in request.classes]
    choices = [choose(case) for case in cases]
    results = [apply_method(*pair) for pair in zip(cases, choices, strict=True)]
    working += request.event.derivation(request.underlying, request.currency)
    ratio = once() if any(choice.method == "ratio" for choice in choices) else None
    listed, warnings = list_classes(request, results)
    listed = [_without_dropped(result) for result in listed]
    warnings += filter(None, (collision_warning(result, request.currency) for result in listed))
    return Result(
        request=request,
        classes=tuple(listed),
        ratio=ratio.value if ratio else None,
        working=(*working, *(ratio.working if ratio else ())),
        warnings=tuple(warnings),
        factor=ratio.factor if ratio else None,
    )


def prepared(request: Request) -> tuple[Request, list[Text]]:
    """With the event's cash in the classes' currency and as the rulebook counts it."""
    request, working = in_class_currency(request)
    event = request.event
    if event.ordinary and request.rulebook.ordinary_dividends == "adjust":
        request = replace(request, event=event.with_whole_dividend())
        ordinary = Money(event.ordinary, request.currency)
        working.append(Text("The ordinary dividend of %(amount)s counts too.", amount=ordinary))
    return request, working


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
