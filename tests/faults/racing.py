"""Runs two pieces of work against each other, in the same order every time."""

import threading
from concurrent.futures import ThreadPoolExecutor

from django.db import OperationalError, connection
from django.db.models import QuerySet

from adjustments.book import sql
from common.refusals import Refused
from tests.support.processes import wait_for


class Race:
    """With ``locks`` false it is the control: ``guarded_by`` then switches a lock off."""

    def __init__(self, monkeypatch, *, locks):
        self.monkeypatch, self.locks = monkeypatch, locks

    def guarded_by(self, *models):
        lock = QuerySet.select_for_update
        if not self.locks:
            self.monkeypatch.setattr(
                QuerySet,
                "select_for_update",
                lambda rows, **how: rows if rows.model in models else lock(rows, **how),
            )

    def run(self, first, second, *, pause_before):
        """Hold ``first`` before it calls ``(module, name)``, until ``second`` ends or is blocked.

        Returns both results. A refusal gives its code, and a deadlock's loser ``deadlock``.
        """
        paused, resume = threading.Event(), threading.Event()
        real = getattr(*pause_before)

        def pausing(*arguments, **keywords):
            if not paused.is_set():
                paused.set()
                resume.wait()
            return real(*arguments, **keywords)

        self.monkeypatch.setattr(*pause_before, pausing)
        statements = []
        with ThreadPoolExecutor(2) as threads:
            try:
                one = threads.submit(_alone, first, [])
                wait_for(lambda: paused.is_set() or one.done(), "the first to get under way")
                assert paused.is_set(), one.result()
                other = threads.submit(_alone, second, statements)
                wait_for(lambda: other.done() or _blocked(statements), "the second to end or wait")
            finally:
                resume.set()
            return one.result(), other.result()


def _alone(work, statements):
    connection.ensure_connection()
    if connection.vendor == "sqlite":
        connection.connection.set_trace_callback(statements.append)
    try:
        return work()
    except Refused as refusal:
        return refusal.code
    except OperationalError as error:
        if "deadlock" not in str(error):
            raise
        return "deadlock"
    finally:
        connection.close()


def _blocked(statements):
    if connection.vendor == "sqlite":  # It has one write lock, which the first is holding.
        return statements[-1:] == ["BEGIN IMMEDIATE"]
    return sql.fetch(
        "SELECT 1 FROM pg_stat_activity"
        " WHERE datname = current_database() AND pg_blocking_pids(pid) <> '{}'"
    )
