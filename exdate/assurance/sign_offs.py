"""Holds each action's frozen rows against the audit entries that recorded them."""

import hashlib
from collections import Counter
from collections.abc import Iterator

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from adjustments.inbox.models import Delivery
from adjustments.workflow import seals
from adjustments.workflow.models import Action, Application, Decision, Restatement, Revision
from exdate.assurance.actions import edited_columns
from members import audit
from members.models import AuditEntry

# For each row: how to name it, and what its audit entry must say.
Rows = Iterator[tuple[str, str]]


def action_faults(actions: QuerySet[Action]) -> Iterator[str]:
    for action in actions.order_by("pk").iterator(chunk_size=200):
        entries = list(audit.entries_about(action))
        names = {"action": action.reference}
        for rows, verbs, key in (
            (_revisions(action), ("submitted", "cancellation_submitted"), "seal"),
            (_sign_offs(action), ("approved", "cancelled"), "seal"),
            (_application(action), ("applied",), "seal"),
            (_restatements(action), ("restated", "repriced"), "seal"),
            (_returns(action), ("returned",), "reason"),
            (_attachments(action), ("attached",), "sha256"),
            (_comments(action), ("commented",), "text"),
        ):
            recorded = [
                e for e in entries if e.verb.removeprefix("action.") in verbs and key in e.details
            ]
            for fault in _unmatched(rows, recorded, key):
                yield _("%(action)s: %(fault)s") % (names | {"fault": fault})
        for fault in _life_cycle_faults(action, entries):
            yield _("%(action)s: %(fault)s") % (names | {"fault": fault})


def lost_actions() -> Iterator[str]:
    entered = AuditEntry.objects.filter(verb="action.entered").values_list("subject", flat=True)
    known = set(Action.objects.values_list("pk", flat=True))
    for subject in entered.iterator():
        if (pk := int(subject.partition(":")[2])) not in known:
            yield _("%(action)s is in the audit trail, but is missing.") % {
                "action": Action(pk=pk).reference
            }


def announcement_faults() -> Iterator[str]:
    for delivery in Delivery.objects.order_by("pk").iterator(chunk_size=5):
        if hashlib.sha256(delivery.content).hexdigest() != delivery.sha256:
            yield _("The announcement file %(name)s does not match its hash.") % {
                "name": delivery.filename
            }


def _unmatched(rows: Rows, entries: list[AuditEntry], key: str) -> Iterator[str]:
    recorded = Counter(entry.details[key] for entry in entries)
    count = 0
    for name, value in rows:
        count += 1
        if recorded[value]:
            recorded[value] -= 1
        else:
            yield _("%(row)s is not what the audit trail recorded.") % {"row": name}
    if count < len(entries):
        for entry in (e for e in entries if recorded[e.details[key]]):
            yield _("what audit entry %(entry)s recorded (%(verb)s) is missing.") % {
                "entry": entry.sequence,
                "verb": entry.verb,
            }


def _revisions(action: Action) -> Rows:
    for revision in action.revisions.exclude(submitted_at=None).iterator(chunk_size=5):
        yield _("revision %(n)s") % {"n": revision.number}, seals.of_revision(revision)


def _decisions(action: Action, verdict: str) -> QuerySet[Decision]:
    found = Decision.objects.filter(revision__action=action, verdict=verdict)
    return found.select_related("revision").defer("revision__report")


def _sign_offs(action: Action) -> Rows:
    for sign_off in _decisions(action, Decision.Verdict.APPROVED).iterator(chunk_size=5):
        name = _("the sign-off of revision %(n)s") % {"n": sign_off.revision.number}
        yield name, seals.of_sign_off(sign_off)


def _returns(action: Action) -> Rows:
    for decision in _decisions(action, Decision.Verdict.RETURNED):
        yield _("the return of revision %(n)s") % {"n": decision.revision.number}, decision.reason


def _application(action: Action) -> Rows:
    for application in Application.objects.filter(action=action):
        yield _("the applied report"), seals.of_application(application)


def _attachments(action: Action) -> Rows:
    for one in action.attachments.iterator(chunk_size=1):
        digest = hashlib.sha256(one.content).hexdigest()
        whole = (digest, len(one.content)) == (one.sha256, one.size)
        yield _("the document %(name)s") % {"name": one.filename}, digest if whole else ""


def _comments(action: Action) -> Rows:
    for comment in action.comments.all():
        yield _("comment %(n)s") % {"n": comment.pk}, comment.text


def _restatements(action: Action) -> Rows:
    for one in Restatement.objects.filter(application__action=action).iterator(chunk_size=5):
        yield _("restatement %(n)s") % {"n": one.pk}, seals.of_restatement(one)


def _life_cycle_faults(action: Action, entries: list[AuditEntry]) -> Iterator[str]:
    signed = Revision.objects.filter(action=action, decisions__verdict=Decision.Verdict.APPROVED)
    for number, authors, signer in signed.values_list("number", "author_ids", "decisions__actor"):
        if signer is None or signer in authors:
            yield _("revision %(n)s was not signed off by a second person.") % {"n": number}
    try:
        edited = edited_columns(action, entries)
    except ObjectDoesNotExist as missing:
        edited = [str(missing)]
    if edited:
        yield _("it was changed outside Exdate.") + f" [{'; '.join(edited)}]"
