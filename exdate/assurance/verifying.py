"""Every check of the records, run on one snapshot while the installation goes on working."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

from django.db import DatabaseError, transaction
from django.utils.translation import gettext as _

from adjustments.book import sql
from adjustments.book.models import ContractClass, Posting
from adjustments.workflow.models import Action
from exdate.assurance import book, guards, journal, notices, reference, sign_offs
from members import audit
from members.models import AuditEntry
from notices.models import Notice

# One altered row can upset a great many, and the first few say where to look.
FAULTS_LISTED = 100


@dataclass(frozen=True)
class Result:
    title: str
    checked: int
    faults: list[str]


def verify(heads: Iterable[tuple[int | None, str]] = ()) -> list[Result]:
    """``heads`` are those of earlier runs, each an entry's number, if known, and its hash."""
    with sql.consistent_read():
        actions = Action.objects.all()
        return [
            _run(
                _("Audit entries"), AuditEntry.objects.count(), audit.chain_breaks(), _lost(heads)
            ),
            _run(
                _("Actions: revisions, sign-offs and documents"),
                actions.count(),
                sign_offs.action_faults(actions),
                sign_offs.lost_actions(),
                sign_offs.announcement_faults(),
            ),
            _run(
                _("Adjustments to the book"),
                Posting.objects.count(),
                journal.posting_faults(actions),
                journal.unexplained_postings(),
                book.posting_seal_faults(),
            ),
            _run(
                _("Classes, series, positions and accounts"),
                ContractClass.objects.count(),
                book.class_faults(),
                book.holding_faults(),
                book.record_faults(),
                reference.account_faults(),
            ),
            _run(
                _("Venues, firms and securities"),
                sum(model._default_manager.count() for model in reference.COLUMNS),
                reference.row_faults(),
            ),
            _run(
                _("Notices: files and numbers"),
                Notice.objects.count(),
                notices.notice_faults(actions),
                notices.logo_faults(),
                notices.number_faults(),
            ),
            _run(_("Append-only tables"), len(guards.guarded_tables()), guards.guard_faults()),
        ]


def _lost(heads: Iterable[tuple[int | None, str]]) -> Iterator[str]:
    """A trail that was emptied, or rewritten with new hashes, is whole in itself."""
    for sequence, digest in heads:
        entries = AuditEntry.objects.filter(digest=digest)
        if not (entries if sequence is None else entries.filter(sequence=sequence)).exists():
            yield _(
                "The audit trail does not hold the head %(head)s. It was shortened or rewritten,"
                " or restored from an earlier backup."
            ) % {"head": digest if sequence is None else f"{sequence}:{digest}"}


def faults_of(action: Action) -> list[str]:
    """The checks that concern one action alone: its rows, its journal and its notices."""
    one = Action.objects.filter(pk=action.pk)
    checks = sign_offs.action_faults(one), journal.posting_faults(one), notices.notice_faults(one)
    return _run("", 1, _entry_faults(action), *checks).faults


def _entry_faults(action: Action) -> Iterator[str]:
    for entry, previous in entries_with_previous(action):
        if entry.digest != audit.digest_of(entry, previous=previous):
            yield _("Audit entry %(n)s does not match its hash.") % {"n": entry.sequence}


def entries_with_previous(action: Action) -> list[tuple[AuditEntry, str]]:
    """The audit entries about an action and its notices, each with the hash before it."""
    subjects = [audit.subject_of(one) for one in (action, *action.notices.only("pk", "action"))]
    entries = list(AuditEntry.objects.filter(subject__in=subjects))
    before = AuditEntry.objects.filter(sequence__in=[entry.sequence - 1 for entry in entries])
    digests = dict(before.values_list("sequence", "digest"))
    return [(entry, digests.get(entry.sequence - 1, "")) for entry in entries]


def _run(title: str, checked: int, *checks: Iterator[str]) -> Result:
    return Result(title, checked, list(islice(chain(*map(_guarded, checks)), FAULTS_LISTED)))


def _guarded(check: Iterator[str]) -> list[str]:
    """A row too damaged to read is a fault like another, and stops no other check."""
    found: list[str] = []
    # Caught inside the savepoint, so that the check's cursors close before a rollback takes them.
    with transaction.atomic():
        try:
            found.extend(islice(check, FAULTS_LISTED))
        except (ValueError, LookupError, TypeError, ArithmeticError, DatabaseError) as error:
            found.append(_("A stored row cannot be read: %(cause)s") % {"cause": repr(error)[:200]})
            transaction.set_rollback(True)
    return found
