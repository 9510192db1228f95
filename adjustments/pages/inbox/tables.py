"""Terms beside the fields that they came from, as rows for a page."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

from adjustments.engine import exact
from adjustments.inbox.comparing import changes
from adjustments.inbox.labels import label_of
from adjustments.inbox.models import Announcement
from adjustments.inbox.sourcing import fields_behind
from adjustments.wording import say
from adjustments.workflow.models import Action, Kind
from adjustments.workflow.terms import flattened, same_term
from common.ui import formats


@dataclass
class Cell:
    value: str
    fields: list[dict[str, Any]] = field(default_factory=list)
    announcement: int | None = None
    sender: str = ""


@dataclass
class Row:
    label: str
    theirs: Cell
    ours: Cell | None = None
    differs: bool = False


def stated(message: Announcement) -> list[Row]:
    """The terms exactly as the message gives them."""
    reading, sources = message.reading, message.reading.get("sources", {})
    event = dict(reading.get("event") or {})
    if "special" in reading.get("missing", []):
        # The kind's name would call the payment special, which is the open question.
        event.pop("kind", None)
    if reading.get("dividend"):
        event["declared"] = reading["dividend"]
        sources = sources | {"declared": sources["amount"]}
    values = [(f"event.{path}", value) for path, value in flattened(event)]
    if reading.get("effective_date") or "effective_date" in sources:
        values.append(("effective_date", reading["effective_date"]))
    rows = []
    for path, value in values:
        name = path.removeprefix("event.")
        fields = sources.get(name) or sources.get(name.partition(".")[0], [])
        rows.append(Row(say(label_of(path)), Cell(shown(path, value), fields)))
    return rows


def sourced(action: Action) -> list[Row]:
    """The action's terms that came from messages, marking those that staff have since changed."""
    values = dict(flattened(action.current_revision.terms))
    return [
        Row(
            say(label_of(path)),
            theirs=_origin(path, source),
            ours=Cell(shown(path, values.get(path))),
            differs=not same_term(values.get(path), source["value"]),
        )
        for path, source in action.sources.items()
    ]


def compared(message: Announcement, action: Action) -> list[Row]:
    """The action's terms against the message's, each with its source."""
    values = dict(flattened(action.current_revision.terms))
    pairs = {p: (values[p], values[p]) for p, _ in flattened(message.terms) if p in values}
    pairs = {p: pair for p, pair in pairs.items() if p.startswith(("event.", "effective_date"))}
    found = {path: (ours, theirs) for path, ours, theirs in changes(message, action)}
    rows = []
    for path, (ours, theirs) in (pairs | found).items():
        source = action.sources.get(path)
        from_message = source and same_term(source["value"], ours)
        rows.append(
            Row(
                say(label_of(path)),
                theirs=Cell(shown(path, theirs), fields_behind(message, path)),
                ours=_origin(path, source) if from_message else Cell(shown(path, ours)),
                differs=path in found,
            )
        )
    return rows


def numbered(message: Announcement) -> list[tuple[int | None, str, bool]]:
    """Each line of the message: its number in the file, its text, and whether to point it out."""
    used = {s["line"] for sources in message.reading.get("sources", {}).values() for s in sources}
    used |= {source["line"] for source in message.reading.get("unread", [])}
    first = message.first_line
    lines = enumerate(message.text.split("\n"), first)
    return [
        (number, text, number in used) if first else (None, text, False) for number, text in lines
    ]


def _origin(path: str, source: dict[str, Any]) -> Cell:
    value = shown(path, source["value"])
    return Cell(value, source["fields"], source["announcement"], source["sender"])


def shown(path: str, value: Any) -> str:
    if value is None:
        return "—"
    if path == "event.kind":
        return str(dict(Kind.choices).get(str(value), value))
    try:
        if path == "effective_date":
            return formats.day(date.fromisoformat(value))
        is_name = path.startswith("securities.") or path.endswith((".into", ".security"))
        return str(value) if is_name or "/" in str(value) else formats.number(exact.read(value))
    except (TypeError, ValueError):
        return str(value)
