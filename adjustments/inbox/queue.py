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
