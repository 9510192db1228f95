"""Which earlier messages, and which action, are about the same event as a message."""

from django.db.models import Q, QuerySet

from adjustments.book.models import Security
from adjustments.book.names import lineage
from adjustments.formats.iso.message import Function
from adjustments.formats.iso.terms import KINDS
from adjustments.inbox.comparing import changes, kinds_like
from adjustments.inbox.models import MOOT, Announcement
from adjustments.workflow.cautions import SAME_TERMS_DAYS
from adjustments.workflow.models import CLOSED, Action, Kind

# Sources that are this many days apart on an event of one kind are taken to mean the same event.
SAME_EVENT_DAYS = 14
# Of any other kind, a share has one event in a day, whatever references it goes by.
_SEVERAL_A_DAY = (Kind.CASH_DISTRIBUTION, Kind.SPIN_OFF)


def thread_of(message: Announcement) -> list[Announcement]:
    """The other messages that its references tie it to, oldest first."""
    same_share = Q(identifier=message.identifier)
    if message.security_id:
        same_share |= Q(security=message.security_id)
    ties = Q(pk__in=[])
    if message.official_reference:
        ties |= Q(official_reference=message.official_reference)
    if message.event_reference:
        # A reference is its sender's own; another's may be the same by chance.
        ties |= Q(event_reference=message.event_reference) & (
            Q(sender=message.sender) | Q(code=message.code)
        )
    if message.previous_reference and message.function != Function.NEW:
        ties |= Q(sender=message.sender, message_reference=message.previous_reference)
    others = Announcement.objects.exclude(pk=message.pk).select_related("action").defer("text")
    return list(others.filter(same_share, ties))


def action_in(thread: list[Announcement]) -> Action | None:
    actions = (message.action for message in reversed(thread))
    return next((action for action in actions if action and action.status not in MOOT), None)


def lookalike(message: Announcement) -> Action | None:
    """The action that it must be about, although no reference says so."""
    assert message.security is not None
    kind = message.terms["event"]["kind"]
    actions = (
        _actions_on(message.security).filter(kind__in=kinds_like(kind)).exclude(status__in=MOOT)
    )
    ranked = []
    for action in actions:
        same_day = message.effective_date and message.effective_date == action.effective_date
        if _is_another_event(message, action) and (kind in _SEVERAL_A_DAY or not same_day):
            continue
        if action.effective_date and message.effective_date:
            days = abs((action.effective_date - message.effective_date).days)
        elif action.is_closed:
            continue
        else:
            days = SAME_EVENT_DAYS
        differs = any(path.startswith("event.") for path, *_ in changes(message, action))
        if days <= (SAME_EVENT_DAYS if differs else SAME_TERMS_DAYS):
            ranked.append((differs, days, action.pk, action))
    return min(ranked)[-1] if ranked else None


def _actions_on(security: Security) -> QuerySet[Action]:
    """Under any ticker that it has had."""
    return Action.objects.filter(security__in=lineage(security))


def _is_another_event(message: Announcement, action: Action) -> bool:
    """Whether references tell the two apart. A rights issue has one for each of its stages."""
    for other in action.announcements.defer("text"):
        if action.kind == Kind.RIGHTS and other.code != message.code:
            continue
        pairs = [(other.official_reference, message.official_reference)]
        if other.sender and other.sender == message.sender:
            pairs.append((other.event_reference, message.event_reference))
        if any(one and two and one != two for one, two in pairs):
            return True
    return False


def action_cancelled_by(message: Announcement) -> Action | None:
    """For a cancellation with no known reference: the one open action that it could mean."""
    assert message.security is not None
    kinds = kinds_like(KINDS.get(message.code, ""))
    actions = _actions_on(message.security).filter(kind__in=kinds).exclude(status__in=CLOSED)
    found = [action for action in actions if not _is_another_event(message, action)]
    return found[0] if len(found) == 1 else None
