"""Writes an action's revisions. The verbs that call it have checked the role and the state."""

from datetime import datetime
from typing import Any

from adjustments.engine.fields import Fields
from adjustments.engine.refusal import Refusal
from adjustments.wording import refusing
from adjustments.workflow import previews, seals, state
from adjustments.workflow.models import Action, Decision, Kind, Revision
from adjustments.workflow.reports import Report
from adjustments.workflow.terms import read_date
from common.refusals import Refused
from members import audit
from members.models import User


def start(
    actor: User | None, action: Action, terms: dict[str, Any], now: datetime, *, unfinished: bool
) -> Action:
    """Save a new action, with these terms as its draft."""
    action.created_by, action.created_at, parent = actor, now, action.parent
    action.save()
    write_draft(actor, action, terms, now, unfinished=unfinished)
    audit.record(
        actor=actor,
        verb="action.entered",
        subject=action,
        now=now,
        terms=action.latest_revision.terms,
        **({"amends": parent.reference} if parent and action.kind == Kind.AMENDMENT else {}),
        seal=seals.of_entry(action.security_id, action.parent_id),
    )
    return action


def write_draft(
    actor: User | None, action: Action, terms: dict[str, Any], now: datetime, *, unfinished: bool
) -> Revision:
    with refusing():
        raw = previews.stored_terms(action, terms)
    report = None
    try:
        report = previews.preview(action=action, terms=raw, now=now)
    except Refused:
        if not unfinished:
            raise
        if action.sign_off is None:
            try:
                action.effective_date = read_date(Fields(raw), "effective_date")
            except Refusal:
                action.effective_date = None
    if draft := action.draft:
        draft.edit += 1
    else:
        draft = action.draft = next_revision(action)
    draft.terms, draft.saved_at = raw, now
    draft.author_ids = _with(draft.author_ids, actor)
    draft.save()
    state.settle(action, report)
    return draft


def next_revision(action: Action, **values: Any) -> Revision:
    last = action.revisions.last()
    if last is None:
        return Revision(action=action, number=1, **values)
    # Terms that nobody has checked yet are still their first authors' work.
    checked = last.cancels or last.decisions.filter(verdict=Decision.Verdict.APPROVED).exists()
    authors = [] if checked or values.get("cancels") else last.author_ids
    return Revision(
        action=action, number=last.number + 1, edit=last.edit + 1, author_ids=authors, **values
    )


def freeze(actor: User, action: Action, revision: Revision, report: Report, now: datetime) -> None:
    revision.author_ids = _with(revision.author_ids, actor)
    revision.submitted_by, revision.submitted_at, revision.report = actor, now, report
    revision.save()
    action.draft, action.pending = None, revision
    state.settle(action)


def take_back(actor: User, action: Action, now: datetime) -> None:
    assert action.pending is not None
    Decision.objects.create(
        revision=action.pending, verdict=Decision.Verdict.WITHDRAWN, actor=actor, at=now
    )
    action.pending = None


def _with(author_ids: list[int], actor: User | None) -> list[int]:
    return sorted({*author_ids, actor.pk}) if actor else author_ids
