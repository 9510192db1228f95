"""The processes that use the installation during a soak. Each prints its findings as JSON."""

import json
import time
from collections import Counter, defaultdict
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from django.db import InterfaceError, OperationalError, connection
from django.db.models import Count, Sum

from adjustments.book.models import Posting, Security
from adjustments.book.sql import consistent_read
from adjustments.imports import tasks as imports
from adjustments.imports.models import Import
from adjustments.workflow import applying
from adjustments.workflow.models import Action
from members.models import AuditEntry
from notices.models import Notice
from tests.faults.night import OpenDesk, Round, book_of, outcome_of, share_of

ROUNDS_AT_ONCE = 3
MOST_QUEUED_NOTICES = 8


@contextmanager
def outlasting_outages():
    try:
        yield
    except (OperationalError, InterfaceError) as error:
        if "deadlock" in str(error):
            raise
        connection.close()
        time.sleep(0.2)


def staff(seed):
    """Keep rounds going until told to stop, then wait for the workers to finish them."""
    desk, numbers, under_way = OpenDesk(), count(), []
    while True:
        with outlasting_outages():
            queued = Notice.objects.pending().count()
            if Path("stop-staff").exists():
                if not under_way and not queued:
                    break
            elif len(under_way) < ROUNDS_AT_ONCE and queued < MOST_QUEUED_NOTICES:
                under_way.append(Round(desk, seed, next(numbers)).steps)
            for steps in under_way:
                if steps and steps[0]():
                    del steps[0]
        under_way = [steps for steps in under_way if steps]
        time.sleep(0.1)
    shares = [share_of(number) for number in range(next(numbers))]
    done = AuditEntry.objects.filter(
        verb__in=["action.applied", "import.loaded", "notice.published"]
    )
    times = done.values_list("subject").annotate(n=Count("pk")).order_by()
    print(json.dumps({
        "outcomes": {share: outcome_of(share) for share in shares},
        "done_twice": [subject for subject, n in times if n > 1],
        "done": Counter(subject.partition(":")[0] for subject, _ in times),
        "asked": {
            model._meta.model_name: model.objects.count() for model in (Action, Import, Notice)
        },
        "postings": Posting.objects.count(),
        "numbers": sorted(Notice.objects.values_list("year", "sequence")),
        "import_tries": Import.objects.aggregate(n=Sum("attempts"))["n"],
    }))  # fmt: skip


def reader():
    """Read the books that are being worked on, as the pages do, and note each state seen."""
    seen, reads = defaultdict(set), 0
    while not Path("stop-reader").exists():
        with outlasting_outages():
            shares = Security.objects.filter(symbol__startswith="S").order_by("-pk")
            for share in shares.values_list("symbol", flat=True)[: ROUNDS_AT_ONCE + 1]:
                with consistent_read():
                    seen[share].add(book_of(share))
                reads += 1
                time.sleep(0.05)
        time.sleep(0.05)
    print(json.dumps({"reads": reads, "seen": seen}, default=sorted))


def undisturbed(seed, rounds):
    """The same rounds in one process, noting each whole state that the book passes through."""
    desk, states, outcomes = OpenDesk(), defaultdict(set), {}
    for number in range(rounds):
        one = Round(desk, seed, number)
        for step in one.steps:
            while not step():
                imports.sweep()
                states[one.share].add(book_of(one.share))
                for action in applying.candidates(desk.now):
                    assert desk.apply(action) == applying.APPLIED, action.failure or action.waiting
            states[one.share].add(book_of(one.share))
        outcomes[one.share] = outcome_of(one.share)
    print(json.dumps({"outcomes": outcomes, "states": states}, default=sorted))
