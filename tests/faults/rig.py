"""PostgreSQL, Redis, beat and several unmodified workers, all started here on spare ports."""

import json
from contextlib import ExitStack, contextmanager

import psycopg

from tests.support import processes
from tests.support.installation import Installation
from tests.support.servers import Postgres, Redis

PREFIX = "faults:"
WORKERS = ("worker_a", "worker_b")


class Rig:
    """Each worker has one pool process and a database role that shows which work is its own."""

    def __init__(self, folder, postgres, redis, stack):
        self.postgres, self.redis, self.url = postgres, redis, postgres.create_database()
        self._connection = None
        stack.callback(lambda: self._connection and self._connection.close())

        def installation(url):
            variables = {"REDIS_URL": redis.url, "EXDATE_REDIS_PREFIX": PREFIX}
            return stack.enter_context(
                Installation(folder, DATABASE_URL=url, EXDATE_WORKER_PROCESSES="1", **variables)
            )

        self.desk = installation(self.url)
        self.desk.python("from django.core.management import call_command as c; c('migrate')")
        self.hosts, self.workers = {}, {}
        for name in WORKERS:
            self.query(f"CREATE ROLE {name} LOGIN IN ROLE exdate")
            self.hosts[name] = installation(self.url.replace("//exdate@", f"//{name}@"))

    def start(self):
        for name in WORKERS:
            self.start_worker(name)
        self.desk.spawn("beat")

    def start_worker(self, name):
        self.workers[name] = self.hosts[name].spawn("worker")

    def pool_processes(self):
        """The ids of each worker's children. A worker never exits unless it was killed."""
        for worker in self.workers.values():
            assert worker.poll() is None, worker.log.read_text()[-3000:]
        living = processes.living_processes()
        return {
            name: [pid for pid, (parent, _) in living.items() if parent == worker.pid]
            for name, worker in self.workers.items()
        }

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
