"""A notice for programs: JSON, and ISO 20022. docs/notices.md gives the public layout."""

import json
from typing import Any

from adjustments.formats.iso.outward import notice_message
from adjustments.workflow.models import Kind
from adjustments.workflow.particulars import DATES
from notices.content import summary
from notices.content.blocks import Content
from notices.editions import Edition
from notices.renderers.narrative import narrative
from notices.renderers.records import published_classes

FORMAT = 1


def json_bytes(edition: Edition, content: Content) -> bytes:
    report = edition.report
    data = {
        "format": FORMAT,
        "number": edition.number,
        "venue": edition.venue["code"],
        "date": edition.date and edition.date.isoformat(),
        "stage": edition.stage,
        "language": content["language"],
        "title": content["title"],
        "action": edition.reference,
        "previous": edition.previous and edition.previous.number,
        "parent": edition.parent and edition.parent.number,
        "effective_date": report["effective_date"],
        "ex_date": edition.ex_date and edition.ex_date.isoformat(),
        "complete": report["complete"],
        "waiting_for": [term["field"] for term in report["waiting"]],
        "reason": report["terms"].get("reason"),
        "event": _event(edition),
        "security": report["security"],
        "securities": report["securities"],
        "audiences": summary.audiences(edition),
        "dates": {key: report["terms"][key] for key in DATES if key in report["terms"]},
        "classes": list(published_classes(edition)),
        "text": list(narrative(content)),
    }
    if edition.first_day != edition.effective_date:
        data["adjusted_from"] = str(edition.first_day)
    if report["kind"] == Kind.AMENDMENT:
        data["wrong_event"] = report["amendment"]["wrong_terms"]["event"]
        undone = edition.terms.get("did_not_happen")
        data["right_event"] = None if undone else edition.terms["event"]
    return json.dumps(data, ensure_ascii=False, indent=1).encode()


def _event(edition: Edition) -> dict[str, Any]:
    """A program must not take an amendment's right terms for another event, and adjust twice."""
    amends = edition.report["kind"] == Kind.AMENDMENT
    return {"kind": Kind.AMENDMENT.value} if amends else dict(edition.terms["event"])


def xml_bytes(edition: Edition, content: Content) -> bytes:
    report = edition.report
    return notice_message(
        number=edition.number,
        reference=edition.reference,
        underlying=report["security"],
        currency=report["security"]["currency"],
        event=_event(edition),
        effective_date=edition.ex_date or edition.effective_date,
        narrative=list(narrative(content)),
        securities=report["securities"],
        previous_number=edition.previous.number if edition.previous else "",
        parent_reference=edition.parent.reference if edition.parent else "",
        cancellation=edition.cancels,
        complete=report["complete"],
        language=content["language"],
    )
