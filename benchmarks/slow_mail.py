"""The time from due to applied on one default worker, idle and with mail waiting."""

import os
import subprocess
import sys
import time
from contextlib import ExitStack
from datetime import timedelta
from statistics import median

import redis
from django.utils import timezone

from adjustments.workflow.models import Action, Status
from benchmarks import book
from exdate.celery import app
from members.models import Member
from notices.delivery import sending
from notices.delivery.composing import compose
from notices.delivery.models import Kind, Mail
from notices.delivery.recipients import Recipient
from notices.models import Notice
from tests.support.environment import ROOT
from tests.support.mail import MailServer
from tests.support.processes import wait_for

MAILS, SECONDS_EACH = 1000, 2
# The default worker's processes for each lane, and enough actions to warm those that apply.
_PROCESSES, _WARM_UP = 2, 6


def due_to_applied(samples: int) -> tuple[float, float]:
    """Median seconds when idle, and behind the mail. The two take turns."""
    classes = book.usual_classes(_WARM_UP + 2 * samples)
    book.build(classes)
    actions = [book.approved(symbol, book.split(2, 1)) for symbol in classes]
    Action.objects.update(retry_at=timezone.now() + timedelta(days=1))
    redis.Redis.from_url(os.environ["REDIS_URL"]).flushall()  # the benchmark's own server
    server = MailServer()
    server.seconds = SECONDS_EACH
    variables = {
        "EXDATE_SMTP_HOST": "127.0.0.1",
        "EXDATE_SMTP_PORT": str(server.port),
        "EXDATE_SMTP_SECURITY": "none",
    }
    with ExitStack() as stack:
        server.start()
        stack.callback(server.stop)
        command = [sys.executable, str(ROOT / "manage.py"), "worker"]
        worker = stack.enter_context(subprocess.Popen(command, env=os.environ | variables))
        stack.callback(worker.terminate)
        _sweep()
        wait_for(lambda: not Notice.objects.pending().exists(), "the notices", seconds=900)
        for _ in range(_WARM_UP):
            _time(actions.pop())
        idle, loaded = [], []
        for _ in range(samples):
            wait_for(lambda: not server.kept_waiting, "the mail to stop")
            idle.append(_time(actions.pop()))
            _queue_mail()
            wait_for(lambda: _is_kept_busy(server), "every sender to be waiting")
            loaded.append(_time(actions.pop()))
            sending.waiting().update(status="dropped")
    return median(idle), median(loaded)


def _sweep() -> None:
    app.send_task("exdate.sweep", queue="sweeps")


def _is_kept_busy(server: MailServer) -> bool:
    _sweep()
    time.sleep(0.3)
    return server.kept_waiting >= _PROCESSES


def _queue_mail() -> None:
    firm, now = Member.objects.earliest("pk"), timezone.now()
    firm.email = "firm@example.org"
    firm.save()
    to = Recipient(None, firm, firm.email, "en")
    Mail.objects.bulk_create(
        compose(Kind.NOTICE, f"{now}:{n}", to, now, subject="Notice", paragraphs=["Text"])
        for n in range(MAILS)
    )


def _time(action: Action) -> float:
    """From the sweep that first finds it due."""
    time.sleep(0.5)  # for the last sweep's other lanes to finish
    row = Action.objects.filter(pk=action.pk)
    row.update(retry_at=None)
    start = time.perf_counter()
    _sweep()
    while not row.filter(status=Status.APPLIED).exists():
        assert time.perf_counter() - start < 600, f"{action} was not applied."
        time.sleep(0.005)
    return time.perf_counter() - start
