"""What the inbox adds to an action's page."""

from typing import Any

from django import template

from adjustments.inbox import queue
from adjustments.pages.inbox import tables
from adjustments.workflow.models import Action

register = template.Library()


@register.inclusion_tag("inbox/panel.html")
def inbox_panel(action: Action) -> dict[str, Any]:
    """The action's messages, open questions and sourced terms; nothing if it has no message."""
    announcements = list(queue.listed().filter(action=action))
    return {
        "announcements": announcements,
        "questions": [message for message in announcements if message.is_open],
        "rows": tables.sourced(action) if announcements else [],
    }


@register.filter
def path_parts(path: str) -> list[str]:
    """An XML path in pieces, between which a line may break."""
    return path.replace("/", "/ ").split(" ")
