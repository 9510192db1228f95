"""What the inbox adds to an action's page."""

from typing import Any

from django import template

from adjustments.inbox import queue
from adjustments.inbox.models import Outcome
from adjustments.pages.inbox import tables
from adjustments.wording import say
from adjustments.workflow.models import Action

register = template.Library()


@register.inclusion_tag("inbox/panel.html")
def inbox_panel(action: Action) -> dict[str, Any]:
    """The action's messages, open questions and sourced terms; nothing if it has no message."""
    announcements = list(queue.listed().filter(action=action))
    sources = action.announcements.filter(outcome__in=(Outcome.DRAFTED, Outcome.ACCEPTED))
    latest = sources.defer("text").last() if announcements and not action.is_closed else None
    return {
        "notes": [(latest.reference, say(note)) for note in latest.reading["notes"]]
        if latest
        else [],
        "announcements": announcements,
        "questions": [message for message in announcements if message.is_open],
        "rows": tables.sourced(action) if announcements else [],
    }


@register.filter
def path_parts(path: str) -> list[str]:
    """An XML path in pieces, between which a line may break."""
    return path.replace("/", "/ ").split(" ")
