"""Checks each notice's files against their hashes, and that numbers run without gaps."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from adjustments.book.models import Venue
from adjustments.workflow.models import Action
from notices.models import Logo, Notice, NumberRun


def notice_faults(actions: QuerySet[Action]) -> Iterator[str]:
    published = Notice.objects.published().filter(action__in=actions).select_related("venue")
    for notice in published.order_by("pk").iterator(chunk_size=5):
        name = f"{notice.venue.code} {notice.number}"
        for file in notice.files.iterator(chunk_size=1):
            digest = hashlib.sha256(file.content).hexdigest()
            if (digest, len(file.content)) != (file.sha256, file.size):
                text = _("Notice %(notice)s: %(file)s does not match its hash.")
                yield text % {"notice": name, "file": file.filename}


def logo_faults() -> Iterator[str]:
    for logo in Logo.objects.iterator(chunk_size=5):
        if hashlib.sha256(logo.content).hexdigest() != logo.sha256:
            yield _("The logo %(hash)s does not match its hash.") % {"hash": logo.sha256[:12]}


def number_faults() -> Iterator[str]:
    venues = dict(Venue.objects.values_list("pk", "code"))
    last = {(run.venue_id, run.year): run.last for run in NumberRun.objects.all()}
    given: dict[tuple[int, int], dict[int, str]] = defaultdict(dict)
    for venue, year, sequence, number in Notice.objects.values_list(
        "venue", "year", "sequence", "number"
    ).iterator():
        given[venue, year][sequence] = number
    for run in sorted(last.keys() | given.keys()):
        numbers, count = given[run], last.get(run, 0)
        names = {"venue": venues[run[0]], "year": run[1]}
        if gaps := [n for n in range(1, max([count, *numbers]) + 1) if n not in numbers]:
            text = _("%(venue)s, %(year)s: these notice numbers are missing: %(numbers)s.")
            yield text % (names | {"numbers": ", ".join(map(str, gaps[:20]))})
        if max(numbers, default=0) > count:
            text = _("%(venue)s, %(year)s: the counter is behind, and would give a number twice.")
            yield text % names
        if len(set(numbers.values())) < len(numbers):
            yield _("%(venue)s, %(year)s: two notices have one number.") % names
