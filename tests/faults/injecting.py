"""The faults. Each is aimed at work under way, and returns whether it hit some."""

import json
import os
import signal
import time
from collections import Counter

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
            "Redis flushed": lambda: self.lose_messages(rig.redis.flush),
            "Redis killed and restarted": lambda: self.lose_messages(self.restart_redis),
            "PostgreSQL restarted": lambda: self.restart_postgres(kill=False),
            "PostgreSQL killed and restarted": lambda: self.restart_postgres(kill=True),
        }

    def hunt(self, look):
        """Poll closely until ``look`` finds something. The limit only ends a hang."""
        deadline = time.monotonic() + 300
        while not (found := look()):
            assert time.monotonic() < deadline, "The workers have stopped working."
            self.check_health()
            time.sleep(0.008)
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
        """Wait until every worker has its pool process, and give their ids."""
        return processes.wait_for(
            lambda: all((found := self.rig.pool_processes()).values()) and found, "the workers"
        )

    def kill_during(self, kind):
        pool = self.pool()
        worker, xid, _ = self.hunt(lambda: self.work_under_way(kind))
        time.sleep(self.dice.uniform(0, self.reach[kind]))
        state = self.work_under_way(kind)
        if state is None or state[1] != xid:
            return self.adapt(kind, hit=False)
        os.kill(pool[worker][0], signal.SIGKILL)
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
            os.kill(pids[0], signal.SIGKILL)
        self.pool()
        return self.adapt(kind, hit=not claims.isdisjoint(self.rig.query(_CLAIMED)))

    def adapt(self, kind, *, hit):
        self.reach[kind] *= 1.15 if hit else 0.6
        return hit

    def messages(self):
        """Those that are queued or being worked on, sweeps aside."""
        client = self.rig.redis.client
        taken = (json.loads(entry) for entry in client.hvals(f"{PREFIX}unacked"))
        return [
            *client.lrange(f"{PREFIX}tasks", 0, -1),
            *(json.dumps(message) for message, _, queue in taken if queue == "tasks"),
        ]

    def repeat_messages(self):
        """A copy goes to each end of the queue: one to race the original, one to come late."""
        messages = self.hunt(self.messages)[-5:]
        self.rig.redis.client.rpush(f"{PREFIX}tasks", *messages)
        self.rig.redis.client.lpush(f"{PREFIX}tasks", *messages)
        self.notes["extra copies of messages"] += 2 * len(messages)
        return True

    def lose_messages(self, how):
        self.notes["messages lost"] += len(self.hunt(self.messages))
        how()
        return True

    def restart_redis(self):
        self.rig.redis.kill()
        time.sleep(self.dice.uniform(0, 1))
        self.rig.redis.restart()

    def restart_postgres(self, *, kill):
        self.hunt(lambda: self.work_under_way(*_WORK))
        self.rig.restart_postgres(kill=kill)
        return True
