"""One action's evidence as a ZIP, which can be read and rechecked without Exdate."""

import hashlib
import json
import re
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import IO, Any

from django.template.loader import render_to_string

from adjustments.book.models import Posting
from adjustments.book.sql import consistent_read
from adjustments.inbox.models import Delivery
from adjustments.wording import spoken
from adjustments.workflow.models import Action, Application, Decision
from adjustments.workflow.report_types import Report
from common.streams import csv_chunks, zip_chunks
from exdate.assurance import journal_files, summary, verifying
from members import audit
from members.models import User
from members.roles import STAFF, require_role

MANIFEST = "SHA256SUMS"
Entries = Iterator[tuple[str, Iterable[bytes]]]


@dataclass(frozen=True)
class Evidence:
    filename: str
    # A temporary file at its start, which goes when it is closed.
    file: IO[bytes]


def export_evidence(*, actor: User, action: Action, now: datetime) -> Evidence:
    """Gather the ZIP from one snapshot. It has every firm's positions, so the export is audited."""
    require_role(actor, *STAFF)
    file, digest = tempfile.TemporaryFile(), hashlib.sha256()  # noqa: SIM115
    try:
        with consistent_read():
            action = Action.objects.get(pk=action.pk)
            for part in zip_chunks(_with_manifest(_entries(actor, action, now)), now):
                file.write(part)
                digest.update(part)
        audit.record(
            actor=actor, verb="action.exported", subject=action, now=now, sha256=digest.hexdigest()
        )
    except BaseException:
        file.close()
        raise
    file.seek(0)
    return Evidence(f"{action.reference}-evidence.zip", file)


def _with_manifest(entries: Entries) -> Entries:
    lines = []

    def hashed(name: str, parts: Iterable[bytes]) -> Iterator[bytes]:
        digest = hashlib.sha256()
        for part in parts:
            digest.update(part)
            yield part
        lines.append(f"{digest.hexdigest()}  {name}\n")

    for name, parts in entries:
        yield name, hashed(name, parts)
    yield MANIFEST, ["".join(lines).encode()]


def _entries(actor: User, action: Action, now: datetime) -> Entries:
    page = render_to_string("assurance/summary.html", summary.context(actor, action, now))
    yield "summary.html", [page.encode(errors="replace")]
    yield "action.json", _json(_action(action))
    yield from _revisions(action)
    for one in action.attachments.order_by("pk").iterator(chunk_size=1):
        yield f"attachments/{one.pk}-{_safe(one.filename)}", [bytes(one.content)]
    deliveries = Delivery.objects.filter(pk__in=action.announcements.values("delivery"))
    for delivery in deliveries.order_by("pk").iterator(chunk_size=1):
        yield f"announcements/{delivery.pk}-{_safe(delivery.filename)}", [bytes(delivery.content)]
    for application in Application.objects.filter(action=action):
        yield from _application(application)
    for notice in action.notices.order_by("pk"):
        for file in notice.files.iterator(chunk_size=1):
            yield f"notices/{_safe(file.filename)}", [bytes(file.content)]
    yield "audit.json", _json(list(_audit_entries(action)))


def _action(action: Action) -> dict[str, Any]:
    return {
        "reference": action.reference,
        "security": action.security.symbol,
        "kind": action.kind,
        "status": action.status,
        "effective_date": action.effective_date,
        "parent": action.parent and action.parent.reference,
        "children": [child.reference for child in action.children.order_by("pk")],
        "sources": action.sources,
        "comments": [
            {"author": comment.author.username, "at": comment.at, "text": comment.text}
            for comment in action.comments.select_related("author").order_by("pk")
        ],
        "outside_figures": list(action.outside_figures.values("key", "source", "value")),
    }


def _revisions(action: Action) -> Entries:
    for revision in action.revisions.select_related("submitted_by").iterator(chunk_size=5):
        folder = f"revisions/{revision.number}"
        about = {
            "number": revision.number,
            "cancels": revision.cancels,
            "authors": summary.authors_of(revision),
            "submitted_by": revision.submitted_by and revision.submitted_by.username,
            "submitted_at": revision.submitted_at,
            "terms": revision.terms,
            "decisions": [_decision(one) for one in revision.decisions.select_related("actor")],
        }
        yield f"{folder}/revision.json", _json(about)
        if revision.report:
            yield f"{folder}/submitted-report.json", _json(spoken(revision.report))
        for sign_off in revision.decisions.filter(verdict=Decision.Verdict.APPROVED):
            yield f"{folder}/sign-off-{sign_off.pk}-report.json", _json(spoken(sign_off.report))


def _decision(decision: Decision) -> dict[str, Any]:
    return {
        "id": decision.pk,
        "verdict": decision.verdict,
        "by": decision.actor and decision.actor.username,
        "at": decision.at,
        "reason": decision.reason,
        "digest": decision.digest,
        "acknowledged": decision.acknowledged,
    }


def _application(application: Application) -> Entries:
    yield from _journal("journal", application.report, application.posting)
    for number, restated in enumerate(application.restatements.select_related("posting"), 1):
        yield from _journal(f"journal/restated-{number}", restated.report, restated.posting)


def _journal(folder: str, report: Report, posting: Posting | None) -> Entries:
    yield f"{folder}/applied-report.json", _json(spoken(report))
    if posting:
        series, positions = journal_files.series_rows(posting), journal_files.position_rows(posting)
        yield f"{folder}/classes.json", _json(journal_files.classes(posting))
        yield f"{folder}/series.csv", csv_chunks(journal_files.SERIES_HEADER, series)
        yield f"{folder}/positions.csv", csv_chunks(journal_files.POSITIONS_HEADER, positions)


def _audit_entries(action: Action) -> Iterator[dict[str, Any]]:
    """The keys come in the order in which they are hashed; see docs/security.md."""
    for entry, previous in verifying.entries_with_previous(action):
        yield {
            "previous": previous,
            "sequence": entry.sequence,
            "at": entry.at.astimezone(UTC).isoformat(timespec="microseconds"),
            "actor_id": entry.actor_id,
            "actor": entry.actor_name,
            "verb": entry.verb,
            "subject": entry.subject,
            "details": entry.details_json,
            "digest": entry.digest,
        }


def _json(data: Any) -> list[bytes]:
    text = json.dumps(data, indent=2, ensure_ascii=False, default=lambda day: day.isoformat())
    return [f"{text}\n".encode(errors="backslashreplace")]


def _safe(name: str) -> str:
    """A name that any system can unpack, and that stays in its folder."""
    return re.sub(r"[^\w.\- ]+", "_", name)[-60:].rstrip(". ") or "file"
