"""A notice for programs: JSON, and ISO 20022. docs/notices.md gives the public layout."""

import json
from collections.abc import Iterator
from typing import Any

from adjustments.formats.iso.outward import notice_message
from adjustments.wording import spoken
from notices.content.document import Content
from notices.content.phrases import labelled
from notices.editions import TABLES, Edition

Json = dict[str, Any]
FORMAT = 1
# Named one by one, so that nothing meant for staff is published by being added to a report.
_CLASS_KEYS = (
    *("product", "flex", "method", "contract_factor", "before", "after", "price_rule"),
    *("standard_class", "withdrawn_class", "new_expiry", "orders", "working"),
)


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
        "complete": report["complete"],
        "waiting_for": [term["field"] for term in report["waiting"]],
        "reason": report["terms"].get("reason"),
        "event": report["terms"]["event"],
        "security": report["security"],
        "securities": report["securities"],
        "classes": list(published_classes(edition)),
        "text": list(narrative(content)),
    }
    return json.dumps(data, ensure_ascii=False, indent=1).encode()


def published_classes(edition: Edition) -> Iterator[Json]:
    """A cancellation gives no new terms, lest a program apply them."""
    for part in edition.parts:
        for one in part["classes"]:
            if edition.cancels:
                one = {key: one[key] for key in ("product", "flex", "before")}
            yield {
                "currency": part["currency"],
                "rulebook": part["rulebook"],
                "ratio": part["ratio"] if one.get("method") == "ratio" else None,
                **{key: spoken(one.get(key)) for key in _CLASS_KEYS},
                **{key: [_series(row) for row in one.get(key, [])] for key in TABLES},
                "left_out_count": one.get("left_out_count", 0),
            }


def _series(row: Json) -> Json:
    return {key: value for key, value in row.items() if key != "series_id"}


def xml_bytes(edition: Edition, content: Content) -> bytes:
    report = edition.report
    return notice_message(
        number=edition.number,
        reference=edition.reference,
        underlying=report["security"],
        currency=report["security"]["currency"],
        event=report["terms"]["event"],
        effective_date=edition.effective_date,
        narrative=list(narrative(content)),
        securities=report["securities"],
        previous_number=edition.previous.number if edition.previous else "",
        parent_reference=edition.parent.reference if edition.parent else "",
        cancellation=edition.cancels,
        complete=report["complete"],
        language=content["language"],
    )


def narrative(content: Content) -> Iterator[str]:
    """The notice as plain paragraphs, one for each section, without its tables of series."""
    for heading, blocks in (
        (content["title"], content["lead"]),
        *((section["heading"], section["blocks"]) for section in content["sections"]),
    ):
        lines = [line for block in _without_series(blocks) for line in _lines(block)]
        yield "\n".join([heading, *(line.replace("\n", " ") for line in lines)])


def _without_series(blocks: list[Json]) -> Iterator[Json]:
    """Leave out each headed group that holds a table of series."""
    groups: list[list[Json]] = [[]]
    for block in blocks:
        if block["type"] == "heading":
            groups.append([])
        groups[-1].append(block)
    for group in groups:
        if not any(block.get("series") for block in group):
            yield from group


def _lines(block: Json) -> list[str]:
    if block["type"] == "facts":
        return [labelled(row["label"], row["text"]) for row in block["rows"]]
    if block["type"] == "comparison":
        return [labelled(r["label"], f"{r['before']} → {r['after']}") for r in block["rows"]]
    if block["type"] == "table":
        return [" | ".join(row) for row in (block["columns"], *block["rows"])]
    return [block["text"]] if "text" in block else block.get("lines", [])
