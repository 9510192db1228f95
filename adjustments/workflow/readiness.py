"""Whether an approved action may be applied yet, and if not, what it waits for."""

from collections.abc import Iterator
from datetime import date, datetime

from adjustments.book import calendars, retirement
from adjustments.book.models import ContractClass
from adjustments.engine.events import FOLLOW_UPS
from adjustments.engine.refusal import Caution
from adjustments.engine.text import Text
from adjustments.workflow import closes, late, order, projecting, reports, reversals
from adjustments.workflow.models import Action, Kind, Status
from adjustments.workflow.terms import AS_IT_STANDS

NOT_DUE, EARLIER_ACTION = "not_due", "earlier_action"
POSITIONS, PRICES, BOOK_AHEAD = closes.POSITIONS, closes.PRICES, late.BOOK_AHEAD


def waits_for(action: Action, now: datetime) -> list[Caution]:
    """Empty if it can be applied. The action must be signed off and complete."""
    assert action.sign_off is not None
    report, effective = action.sign_off.report, action.effective_date
    if action.kind in (Kind.REVERSAL, Kind.INFORMATION):
        return []
    assert effective is not None
    classes = list(action.classes.select_related("venue"))
    # Worked out again, since an administrator may have added a closure.
    due_at = reports.schedule(list({c.venue for c in classes}), effective)["due_at"]
    if due_at and now < datetime.fromisoformat(due_at):
        return [
            Caution(NOT_DUE, Text("It applies after the last close before %(day)s.", day=effective))
        ]
    reasons = [
        Caution(EARLIER_ACTION, _behind(other), other.reference) for other in actions_before(action)
    ]
    if report["purpose"] == reports.ADJUST:
        results = projecting.by_class_id(report)
        for c in retirement.live_on(classes, effective):
            if (one := results.get(c.pk)) and one["method"] != "none":
                reasons += _book_reasons(
                    c,
                    effective,
                    any_date=report["terms"].get("book") == AS_IT_STANDS,
                    follow_up=action if action.kind in (*FOLLOW_UPS, Kind.AMENDMENT) else None,
                    needs_prices=one["needs_prices"],
                )
    return reasons


def actions_before(action: Action) -> list[Action]:
    """Unfinished related actions that must be applied first, in their order."""
    entry = order.entry_of(action)
    earlier = (other.action for other in order.related_to(entry) if other.place < entry.place)
    return [other for other in earlier if other.kind != Kind.REVERSAL or _can_reverse(other)]


def _can_reverse(reversal: Action) -> bool:
    """One that was returned, or that trading has overtaken, holds nothing up."""
    assert reversal.parent is not None
    going = reversal.status not in (Status.RETURNED, Status.DRAFT)
    return going and not reversals.obstacles(reversal.parent)


def _behind(other: Action) -> Text:
    """What it waits for, and the way out."""
    name = other.reference
    if other.status == Status.AWAITING:
        return Text(
            "%(other)s comes first, and awaits sign-off. Have it signed off, or withdraw it.",
            other=name,
        )
    if other.status in (Status.RETURNED, Status.DRAFT):
        return Text(
            "%(other)s comes first, and was returned. Submit it again, cancel it, or change the"
            " order.",
            other=name,
        )
    if other.status == Status.PRELIMINARY:
        return Text(
            "%(other)s comes first, and still lacks a figure. Complete it, cancel it, or change"
            " the order.",
            other=name,
        )
    return Text(
        "%(other)s comes first. This follows as soon as it is applied; its page says what it"
        " waits for.",
        other=name,
    )


def _book_reasons(
    c: ContractClass,
    effective: date,
    *,
    any_date: bool,
    follow_up: Action | None,
    needs_prices: bool,
) -> Iterator[Caution]:
    last_cum = calendars.trading_day_before(c.venue, effective)
    names = {"symbol": c.label, "day": last_cum}
    ahead = late.is_ahead(c, effective)
    if ahead and not (any_date or follow_up):
        text = Text(
            "The book of %(symbol)s has moved past %(day)s, and may be adjusted already. Revise the"
            " action to apply it to the book as it stands, or to record that it came in adjusted.",
            **names,
        )
        yield Caution(BOOK_AHEAD, text, c.label)
        return
    yield from closes.missing(
        c,
        effective,
        any_date=any_date or ahead,
        needs_prices=needs_prices,
        follow_up=follow_up,
    )
