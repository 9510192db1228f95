"""The messages that wait for somebody."""

from django.db.models import QuerySet

from adjustments.inbox.models import MOOT, OPEN, Announcement


def listed() -> QuerySet[Announcement]:
    """Every message, with what a list shows of it."""
    rows = Announcement.objects.select_related("security", "action")
    return rows.defer("text", "reading", "terms", "action__sources")


def needing_attention() -> QuerySet[Announcement]:
    """Open messages, oldest first.

    Each has ``reference``, ``get_outcome_display()``, ``tone``, ``reason``, ``received_at``,
    ``effective_date``, ``get_absolute_url()``, and maybe a ``security`` and an ``action``.
    """
    return listed().filter(outcome__in=OPEN).exclude(action__status__in=MOOT)


def answerable_together() -> QuerySet[Announcement]:
    """The open messages that hold no action back, which can be set aside in bulk."""
    return needing_attention().filter(action=None)


def is_plain_dividend(message: Announcement) -> bool:
    """Whether all that it leaves open is whether its payment is special."""
    doubts = set(message.missing) - {"amount", "effective_date"}
    return message.code == "DVCA" and doubts == {"special"} and not message.reading.get("unread")
