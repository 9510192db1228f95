"""What an action keeps of a message: the fields behind its terms, and the original."""

from datetime import datetime

from adjustments.inbox.models import Announcement
from adjustments.workflow import annotating
from adjustments.workflow.terms import flattened
from members.models import User


def record_sources(message: Announcement) -> None:
    """Name the message as the source of each term that the action now has from it."""
    action = message.action
    assert action is not None
    values = dict(flattened(action.current_revision.terms))
    sources = {path: source for path, source in action.sources.items() if path in values}
    for path, _ in flattened(message.terms):
        if path in values and (fields := fields_behind(message, path)):
            origin = {"announcement": message.pk, "sender": message.sender}
            sources[path] = origin | {"value": values[path], "fields": fields}
    action.sources = sources
    action.save(update_fields=["sources"])


def fields_behind(message: Announcement, path: str) -> list[dict[str, str]]:
    paths = message.reading.get("paths", {})
    return list(paths.get(path) or paths.get(".".join(path.split(".")[:2])) or [])


def attach_original(message: Announcement, *, actor: User | None, now: datetime) -> None:
    assert message.action is not None
    filename, content = original(message)
    annotating.attach(
        actor=actor,
        action=message.action,
        filename=filename,
        content=content,
        now=now,
        from_inbox=True,
    )


def original(message: Announcement) -> tuple[str, bytes]:
    """The file as it came if the message was alone in it, and otherwise the message's part."""
    if message.reading["alone"]:
        return message.delivery.filename, bytes(message.delivery.content)
    if message.text.lstrip().startswith("<"):
        # Its declaration may name the encoding that the file had.
        text = message.text.partition("?>")[2] if message.text.startswith("<?xml") else message.text
        return f"{message.reference}.xml", text.encode()
    return f"{message.reference}.fin", message.text.encode()
