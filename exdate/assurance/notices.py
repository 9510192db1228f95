"""Checks each notice's files against their hashes, and that numbers run without gaps."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from adjustments.book.models import Venue
from adjustments.workflow.models import Action
from exdate.operations.backups.counters import skipped_numbers
from members import audit
from notices.models import Logo, Notice, NumberRun


def notice_faults(actions: QuerySet[Action]) -> Iterator[str]:
    notices = Notice.objects.filter(action__in=actions).defer("letterhead")
    for notice in notices.order_by("pk").iterator(chunk_size=5):
        for fault in _faults_of(notice):
            yield _("Notice %(number)s: %(fault)s") % {"number": notice.number, "fault": fault}


def _faults_of(notice: Notice) -> Iterator[str]:
    entries = list(audit.entries_about(notice).filter(verb="notice.published"))
    if len(entries) != notice.is_published:
        yield _("the audit trail disagrees on whether it was published.")
    if not entries:
        return
    recorded = entries[0].details
    if recorded["seal"] != notice.seal:
        yield _("its text is not what the audit trail recorded.")
    hashes = dict(recorded["files"])
    for file in notice.files.iterator(chunk_size=1):
        digest = hashlib.sha256(file.content).hexdigest()
        stored = (hashes.pop(file.filename, ""), file.sha256, file.size)
        if stored != (digest, digest, len(file.content)):
            yield _("%(file)s does not match its hash.") % {"file": file.filename}
    for name in hashes:
        yield _("%(file)s is missing.") % {"file": name}


def logo_faults() -> Iterator[str]:
    for logo in Logo.objects.iterator(chunk_size=5):
        if hashlib.sha256(logo.content).hexdigest() != logo.sha256:
            yield _("The logo %(hash)s does not match its hash.") % {"hash": logo.sha256[:12]}


def number_faults() -> Iterator[str]:
    venues = dict(Venue.objects.values_list("pk", "code"))
    last = {(run.venue_id, run.year): run.last for run in NumberRun.objects.all()}
    skipped = skipped_numbers()
    given: dict[tuple[int, int], dict[int, str]] = defaultdict(dict)
    for venue, year, sequence, number in Notice.objects.values_list(
        "venue", "year", "sequence", "number"
    ).iterator():
        given[venue, year][sequence] = number
    for run in sorted(last.keys() | given.keys()):
        numbers, count = given[run], last.get(run, 0)
        names = {"venue": venues[run[0]], "year": run[1]}
        accounted = numbers.keys() | skipped[venues[run[0]], run[1]]
        if gaps := [n for n in range(1, max([count, *numbers]) + 1) if n not in accounted]:
            text = _("%(venue)s, %(year)s: these notice numbers are missing: %(numbers)s.")
            yield text % (names | {"numbers": ", ".join(map(str, gaps[:20]))})
        if max(numbers, default=0) > count:
            text = _("%(venue)s, %(year)s: the counter is behind, and would give a number twice.")
            yield text % names
        if len(set(numbers.values())) < len(numbers):
            yield _("%(venue)s, %(year)s: two notices have one number.") % names
