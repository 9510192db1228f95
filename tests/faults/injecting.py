"""The faults. Each is aimed at work under way, and returns whether it hit some."""

import json
import os
import signal
import time
from collections import Counter
from contextlib import suppress

from exdate.operations.lanes import LANES
from tests.faults.rig import PREFIX, WORKERS
from tests.support import processes

# Each worker's open transaction, with the tables that it has locked rows of (r) or written (w).
_TRANSACTIONS = """
    SELECT a.usename, a.backend_xid::text, array_agg(
        CASE l.mode WHEN 'RowShareLock' THEN 'r ' ELSE 'w ' END || l.relation::regclass::text)
    FROM pg_stat_activity a JOIN pg_locks l USING (pid)
    WHERE a.usename = ANY(%s) AND a.backend_xid IS NOT NULL AND l.locktype = 'relation'
      AND l.mode IN ('RowShareLock', 'RowExclusiveLock')
    GROUP BY 1, 2
"""
# What shows that a transaction is doing a kind of work, and that it has begun to write.
_WORK = {
    "storing a notice": ({"w notices_noticefile"}, "w notices_noticefile"),
    "importing": ({"r imports_import", "r book_contractclass"}, "w book_position"),
    "applying": ({"r workflow_action", "r book_contractclass"}, "w book_serieschange"),
}
_LANE_OF = {"storing a notice": "notices", "importing": "files", "applying": "applying"}
_QUEUES = [lane.queue for lane in LANES.values()]
_APPLIED = "SELECT count(*) FROM workflow_application"
_CLAIMED = "SELECT id, attempts FROM notices_notice WHERE published_at IS NULL AND attempts > 0"


class Faults:
    def __init__(self, rig, dice, check_health):
        self.rig, self.dice, self.check_health = rig, dice, check_health
        self.notes = Counter()
        # How far into each kind of work a kill may fall. It grows with each hit and shrinks with
        # each miss, so that kills cover the whole of the work on a fast machine or a slow one.
        self.reach = {"applying": 0.15, "importing": 0.15, "rendering a notice": 0.2}
        self.reach["storing a notice"] = 0.02
        self.kinds = {
            "SIGKILL while applying": lambda: self.kill_during("applying"),
            "SIGKILL while importing": lambda: self.kill_during("importing"),
            "SIGKILL while rendering a notice": self.kill_rendering,
            "SIGKILL while storing a notice": lambda: self.kill_during("storing a notice"),
            "messages delivered twice": self.repeat_messages,
            "Redis flushed": lambda: self.lose_messages("FLUSHALL"),
            "Redis killed and restarted": self.restart_redis,
            "PostgreSQL restarted": lambda: self.restart_postgres(kill=False),
            "PostgreSQL killed and restarted": lambda: self.restart_postgres(kill=True),
            "a worker frozen while it held locks": self.freeze,
            "the mail server stalled": self.stall_mail,
        }

    def hunt(self, look, pause=0.008):
        """Poll closely until ``look`` finds something. The limit only ends a hang."""
        deadline = time.monotonic() + 300
        while not (found := look()):
            assert time.monotonic() < deadline, "The workers have stopped working."
            self.check_health()
            time.sleep(pause)
        return found

    def work_under_way(self, *kinds):
        for worker, xid, locks in self.rig.query(_TRANSACTIONS, list(WORKERS)):
            kind = next((k for k, (signs, _) in _WORK.items() if signs <= set(locks)), None)
            if kind in kinds:
                return worker, xid, _WORK[kind][1] in locks
        return None

    def was_rolled_back(self, xid):
        def ended():
            [(status,)] = self.rig.query("SELECT pg_xact_status(%s::xid8)", xid)
            return status != "in progress" and status

        return processes.wait_for(ended, "the transaction to end") == "aborted"

    def pool(self):
        return processes.wait_for(self.rig.pool_processes, "the workers", seconds=300)

    def kill_during(self, kind):
        pool = self.pool()
        worker, xid, _ = self.hunt(lambda: self.work_under_way(kind))
        time.sleep(self.dice.uniform(0, self.reach[kind]))
        state = self.work_under_way(kind)
        if state is None or state[1] != xid:
            return self.adapt(kind, hit=False)
        os.kill(pool[worker][_LANE_OF[kind]], signal.SIGKILL)
        if whole := self.dice.random() < 0.25:
            processes.kill(self.rig.workers[worker])
            self.rig.start_worker(worker)
        if hit := self.was_rolled_back(xid):
            self.notes["kills that came after the first write"] += state[2]
            self.notes["kills that took the whole worker, and not only its pool process"] += whole
        return self.adapt(kind, hit=hit)

    def kill_rendering(self):
        """Rendering holds no transaction to show whose it is, so every worker's process dies."""
        kind, pool, known = "rendering a notice", self.pool(), set(self.rig.query(_CLAIMED))
        claims = self.hunt(lambda: set(self.rig.query(_CLAIMED)) - known)
        time.sleep(self.dice.uniform(0, self.reach[kind]))
        if claims.isdisjoint(self.rig.query(_CLAIMED)):
            return self.adapt(kind, hit=False)
        for pids in pool.values():
            os.kill(pids["notices"], signal.SIGKILL)
        self.pool()
        return self.adapt(kind, hit=not claims.isdisjoint(self.rig.query(_CLAIMED)))

    def adapt(self, kind, *, hit):
        self.reach[kind] *= 1.15 if hit else 0.6
        return hit

    def freeze(self):
        """It counts once PostgreSQL has ended the transaction, and an action has since applied."""
        self.pool()
        families = {name: processes.family(one.pid) for name, one in self.rig.workers.items()}
        worker, xid, _ = self.hunt(lambda: self.work_under_way("applying", "importing"))
        family = self.signal(families[worker], signal.SIGSTOP)
        try:
            if not self.was_rolled_back(xid):
                return False
            self.wait_for_an_action()
            return True
        finally:
            self.signal(family, signal.SIGCONT)

    def signal(self, pids, number):
        for pid in reversed(pids):
            with suppress(ProcessLookupError):
                os.kill(pid, number)
        return pids

    def stall_mail(self):
        """It counts once an action has applied while every worker's sender was kept waiting."""
        self.rig.mail.stalled = True
        try:
            self.hunt(lambda: self.rig.mail.kept_waiting >= len(WORKERS))
            self.wait_for_an_action()
            return True
        finally:
            self.rig.mail.stalled = False

    def wait_for_an_action(self):
        before = self.rig.query(_APPLIED)
        self.hunt(lambda: self.rig.query(_APPLIED) > before, pause=0.1)

    def queued(self):
        """Each message that no worker has taken, with its queue. Sweeps are left aside."""
        client = self.rig.redis.client
        return [(queue, one) for queue in _QUEUES for one in client.lrange(PREFIX + queue, 0, -1)]

    def taken(self):
        entries = map(json.loads, self.rig.redis.client.hvals(f"{PREFIX}unacked"))
        return [(queue, json.dumps(message)) for message, _, queue in entries if queue in _QUEUES]

    def repeat_messages(self):
        """A copy goes to each end of the queue: one to race the original, one to come late."""
        for queue, message in self.hunt(lambda: self.queued() + self.taken())[-5:]:
            self.rig.redis.client.rpush(PREFIX + queue, message)
            self.rig.redis.client.lpush(PREFIX + queue, message)
            self.notes["extra copies of messages"] += 2
        return True

    def lose_messages(self, *command):
        """Counted in one transaction with the command. One that a worker has is not lost."""
        self.hunt(self.queued)
        together = self.rig.redis.client.pipeline(transaction=True)
        for queue in _QUEUES:
            together.llen(PREFIX + queue)
        lost = sum(together.execute_command(*command).execute()[:-1])
        self.notes["messages lost"] += lost
        return lost > 0

    def restart_redis(self):
        hit = self.lose_messages("CLIENT", "PAUSE", 600_000)
        self.rig.redis.kill()
        time.sleep(self.dice.uniform(0, 1))
        self.rig.redis.restart()
        return hit

    def restart_postgres(self, *, kill):
        self.hunt(lambda: self.work_under_way(*_WORK))
        self.rig.restart_postgres(kill=kill)
        return True
