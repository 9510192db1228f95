"""PostgreSQL, Redis, a mail server, and an unmodified web, beat and workers, on spare ports."""

import json
from contextlib import ExitStack, contextmanager

import psycopg

from exdate.operations.lanes import LANES
from tests.support import processes
from tests.support.installation import Installation
from tests.support.mail import MailServer
from tests.support.servers import Postgres, Redis

PREFIX = "faults:"
FIRMS = ("ALDER", "BIRCH", "CEDAR")
WORKERS = ("worker_a", "worker_b")


class Rig:
    """Each worker has one process a lane, and a database role that shows which work is its own."""

    def __init__(self, folder, postgres, redis, stack):
        self.postgres, self.redis, self.url = postgres, redis, postgres.create_database()
        self._connection = None
        stack.callback(lambda: self._connection and self._connection.close())

        self.mail, self.port = MailServer(), processes.spare_port()
        self.mail.start()
        stack.callback(self.mail.stop)
        variables = {
            "REDIS_URL": redis.url,
            "EXDATE_REDIS_PREFIX": PREFIX,
            "EXDATE_WORKER_PROCESSES": "1",
            "EXDATE_WEB_PROCESSES": "1",
            "EXDATE_API_RATE": "1000000",
            "EXDATE_SMTP_HOST": "127.0.0.1",
            "EXDATE_SMTP_PORT": str(self.mail.port),
            "EXDATE_SMTP_SECURITY": "none",
            # Short, so that a frozen worker costs seconds. Work cut off in error is done again.
            "EXDATE_LOCK_SECONDS": "3",
            "EXDATE_STALL_SECONDS": "12",
        }

        def installation(url):
            return stack.enter_context(Installation(folder, DATABASE_URL=url, **variables))

        self.desk = installation(self.url)
        self.desk.python("from django.core.management import call_command as c; c('migrate')")
        self.hosts, self.workers = {}, {}
        for name in WORKERS:
            # So that each may end the other's session, as under the one role of a real site.
            self.query(f"CREATE ROLE {name} LOGIN SUPERUSER")
            self.hosts[name] = installation(self.url.replace("//exdate@", f"//{name}@"))

    def start(self):
        for name in WORKERS:
            self.start_worker(name)
        self.desk.spawn("beat")
        self.web = self.desk.spawn("web", "--bind", f"127.0.0.1:{self.port}")
        processes.wait_for(lambda: "Booting worker" in self.web.log.read_text(), "the web server")

    def start_worker(self, name):
        self.workers[name] = self.hosts[name].spawn("worker")

    def pool_processes(self):
        """For each worker, the id of each lane's pool process, or nothing until all have one."""
        for worker in self.workers.values():
            assert worker.poll() is None, worker.log.read_text()[-3000:]
        living = processes.living_processes()

        def children(pid):
            return sorted(child for child, (parent, _) in living.items() if parent == pid)

        found = {}
        for name, worker in self.workers.items():
            # The lanes are forked in order. Mail's has threads, and no pool process.
            lanes = zip(LANES, children(worker.pid), strict=False)
            found[name] = {lane: pid for lane, parent in lanes for pid in children(parent)}
        return all(len(pool) == len(LANES) - 1 for pool in found.values()) and found

    def query(self, statement, *parameters):
        if self._connection is None:
            self._connection = psycopg.connect(self.url, autocommit=True)
        cursor = self._connection.execute(statement, parameters or None)
        return cursor.fetchall() if cursor.description else None

    def restart_postgres(self, *, kill):
        self._connection.close()
        self._connection = None
        if kill:
            self.postgres.kill()
        self.postgres.restart()


@contextmanager
def rig_in(folder):
    with Postgres() as postgres, Redis() as redis, ExitStack() as stack:
        yield Rig(folder, postgres, redis, stack)


def spawn_person(installation, call):
    """Start one of tests.faults.people, such as ``"reader()"``."""
    code = f"from tests.faults import people; people.{call}"
    return installation.spawn("shell", "--verbosity=0", "--command", code)


def findings_of(person, *, seconds=900):
    status = person.wait(seconds)
    output = person.log.read_text()
    assert status == 0, output[-3000:]
    return json.loads(output.splitlines()[-1])
