"""The processes that use the installation during a soak. Each prints its findings as JSON."""

import json
import time
from collections import Counter, defaultdict
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import requests
from django.db import InterfaceError, OperationalError, connection
from django.db.models import Count, Sum
from django.test import Client

from adjustments.book.models import Posting, Security
from adjustments.imports import tasks as imports
from adjustments.imports.models import Import
from adjustments.workflow import applying
from adjustments.workflow.models import Action
from members.models import AuditEntry
from notices import issuing
from notices.models import Notice, NoticeFile
from tests.faults.night import OpenDesk, Round, outcome_of, share_of
from tests.faults.reading import headers_of, paths_of, state_of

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
                if not under_way and not Notice.objects.filter(mailing=None).exists():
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
        "postings": Posting.objects.filter(restates=None).count(),
        "pdfs": dict(
            NoticeFile.objects.filter(format="pdf", language="en")
            .values_list("notice__number", "sha256")
        ),
        "numbers": sorted(
            [number.rpartition("-")[0], n]
            for number, n in Notice.objects.values_list("number", "sequence")
        ),
        "import_tries": Import.objects.aggregate(n=Sum("attempts"))["n"],
    }))  # fmt: skip


def reader(port):
    """Ask the web server for the shares that are being worked on, and note each state seen."""
    seen, answers, headers = defaultdict(set), Counter(), None
    session = requests.Session()
    session.trust_env = False
    while not Path("stop-reader").exists():
        with outlasting_outages():
            headers = headers or headers_of(OpenDesk().operator)
            shares = Security.objects.filter(symbol__startswith="S").order_by("-pk")
            for share in shares.values_list("symbol", flat=True)[:ROUNDS_AT_ONCE]:
                for name, path in paths_of(share).items():
                    answer = session.get(
                        f"http://127.0.0.1:{port}{path}",
                        headers=headers | {"Connection": "close"},
                        timeout=300,
                    )
                    answers[answer.status_code] += 1
                    if answer.status_code in (200, 404):
                        seen[share].add(state_of(name, answer))
                    time.sleep(0.15)
        time.sleep(0.1)
    print(json.dumps({"answers": answers, "seen": seen}, default=sorted))


def undisturbed(seed, rounds):
    """The same rounds in one process, noting each whole state that the API passes through."""
    desk, states, outcomes = OpenDesk(), defaultdict(set), {}
    client = Client(headers=headers_of(desk.operator) | {"Host": "127.0.0.1"})

    def look(share):
        states[share].update(state_of(n, client.get(path)) for n, path in paths_of(share).items())

    for number in range(rounds):
        one = Round(desk, seed, number)
        for step in one.steps:
            for _ in range(5):
                if step():
                    break
                imports.sweep()
                look(one.share)
                for action in applying.candidates(desk.now):
                    assert desk.apply(action) != applying.FAILED, action.failure
            else:
                raise AssertionError(f"{one.share} is stuck: {[a.waiting for a in one.actions]}")
            look(one.share)
        issuing.publish_due(now=desk.now)
        outcomes[one.share] = outcome_of(one.share)
    print(json.dumps({"outcomes": outcomes, "states": states}, default=sorted))
