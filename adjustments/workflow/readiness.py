"""Whether an approved action may be applied yet, and if not, what it waits for."""

from collections.abc import Iterator
from datetime import date, datetime

from django.db.models import Q

from adjustments.book import calendars
from adjustments.book.models import ContractClass
from adjustments.engine.events import FOLLOW_UPS
from adjustments.engine.refusal import Caution
from adjustments.engine.text import Text
from adjustments.workflow import closes, reports
from adjustments.workflow.models import Action, Kind, Status
from adjustments.workflow.terms import AS_IT_STANDS

NOT_DUE, EARLIER_ACTION = "not_due", "earlier_action"
POSITIONS, PRICES, BOOK_AHEAD = closes.POSITIONS, closes.PRICES, "book_ahead"
_IN_LINE = (Status.AWAITING, Status.PRELIMINARY, Status.APPROVED, Status.FAILED)


def waits_for(action: Action, now: datetime) -> list[Caution]:
    """Empty if it can be applied. The action must be signed off and complete."""
    assert action.sign_off is not None
    report, effective = action.sign_off.report, action.effective_date
    if action.kind == Kind.REVERSAL:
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
        Caution(
            EARLIER_ACTION, Text("%(other)s comes first.", other=other.reference), other.reference
        )
        for other in actions_before(action)
    ]
    if report["purpose"] == reports.ADJUST:
        results = {one["id"]: one for one in reports.classes_in(report) if one["method"] != "none"}
        any_date = action.kind in FOLLOW_UPS or report["terms"].get("book") == AS_IT_STANDS
        for c in (c for c in classes if c.pk in results and c.active):
            reasons += _book_reasons(
                c, effective, any_date=any_date, needs_prices=results[c.pk]["needs_prices"]
            )
    return reasons


def actions_before(action: Action) -> list[Action]:
    """Unfinished actions that share its security or a class, and must be applied first."""
    related = Q(security=action.security_id) | Q(classes__in=action.classes.values("pk"))
    others = Action.objects.filter(related, status__in=_IN_LINE, effective_date__isnull=False)
    found = (
        Action.objects.filter(pk__in=others.values("pk"))
        .exclude(pk=action.pk)
        .select_related("parent")
    )
    return [other for other in found.order_by("pk") if _comes_first(other, action)]


def _comes_first(other: Action, action: Action) -> bool:
    if other.kind == Kind.REVERSAL:  # applying anything more would make the reversal impossible
        return True
    assert other.effective_date is not None
    assert action.effective_date is not None
    # Rights that lapse next month need not hold up tonight's dividend.
    if other.kind == Kind.RIGHTS_EXPIRY and other.effective_date > action.effective_date:
        return False
    return _place(other) < _place(action)


def _place(action: Action) -> tuple[date | None, int, int]:
    lead = action.parent if action.kind in FOLLOW_UPS and action.parent else action
    return lead.effective_date, lead.pk, action.pk


def _book_reasons(
    c: ContractClass, effective: date, *, any_date: bool, needs_prices: bool
) -> Iterator[Caution]:
    last_cum = calendars.trading_day_before(c.venue, effective)
    names = {"symbol": c.label, "day": last_cum}
    ahead = (c.positions_as_of and c.positions_as_of >= effective) or (
        c.adjusted_on and c.adjusted_on > effective
    )
    if ahead and not any_date:
        text = Text(
            "The book of %(symbol)s has moved past %(day)s, and may be adjusted already. Revise the"
            " action to apply it to the book as it stands, or to record that it came in adjusted.",
            **names,
        )
        yield Caution(BOOK_AHEAD, text, c.label)
        return
    yield from closes.missing(c, effective, any_date=any_date, needs_prices=needs_prices)
