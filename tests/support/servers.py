"""Throwaway PostgreSQL and Redis servers on spare loopback ports. Use them in a ``with``."""

import os
import pwd
import shutil
import signal
import subprocess
import tempfile
import uuid
from pathlib import Path

import psycopg
import redis

from tests.support import processes


def postgres_programs():
    """The folder of PostgreSQL's server programs, which Debian keeps off PATH; or None."""
    if initdb := shutil.which("initdb"):
        return Path(initdb).resolve().parent
    found = Path("/usr/lib/postgresql").glob("*/bin/initdb")
    return max((path.parent for path in found), key=lambda p: float(p.parent.name), default=None)


class Server:
    stop_signal = signal.SIGTERM

    def __init__(self):
        self.port = processes.spare_port()
        # Not pytest's tmp_path, which PostgreSQL's own user could not enter.
        self.folder = Path(tempfile.mkdtemp(prefix="exdate-server-"))
        self.account = {}
        self.process = None

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception):
        if self.process:
            self.stop()
        shutil.rmtree(self.folder)

    def start(self):
        log = self.folder / "log"
        with log.open("ab") as output:
            self.process = subprocess.Popen(
                self.command(), cwd=self.folder, stdout=output, stderr=output, **self.account
            )

        def up():
            assert self.process.poll() is None, log.read_text()
            return self.answers()

        processes.wait_for(up, type(self).__name__)

    def stop(self):
        self.process.send_signal(self.stop_signal)
        self.process.wait()

    def kill(self):
        processes.kill(self.process)

    def restart(self):
        """Stop it if it runs, then start it on the same port."""
        self.stop()
        self.start()


class Postgres(Server):
    stop_signal = signal.SIGINT  # The "fast" shutdown, which does not wait for clients.

    def __init__(self):
        super().__init__()
        self.url = f"postgres://exdate@127.0.0.1:{self.port}/postgres"
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            user = pwd.getpwnam("nobody")
            self.account = {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []}
            os.chown(self.folder, user.pw_uid, user.pw_gid)

    def command(self):
        programs = postgres_programs()
        if not (self.folder / "data").exists():
            options = ["--username=exdate", "--auth=trust", "--encoding=UTF8", "--no-locale"]
            subprocess.run(
                [programs / "initdb", *options, "--no-sync", "data"],
                cwd=self.folder,
                check=True,
                stdout=subprocess.DEVNULL,
                **self.account,
            )
        # No fsync (-F): a killed server loses nothing by that, only a machine that loses power.
        address = ["-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        return [programs / "postgres", "-D", "data", "-F", *address]

    def answers(self):
        try:
            psycopg.connect(self.url).close()
        except psycopg.OperationalError:
            return False
        return True

    def create_database(self):
        """Make an empty database, and return its URL."""
        name = f"exdate_{uuid.uuid4().hex[:12]}"
        with psycopg.connect(self.url, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url.removesuffix("postgres") + name


class Redis(Server):
    """Keeps nothing on disk, so a restart loses every message."""

    def __init__(self):
        super().__init__()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.client = redis.Redis.from_url(self.url)

    def command(self):
        return ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]

    def answers(self):
        try:
            return self.client.ping()
        except redis.ConnectionError:
            return False

    def flush(self):
        self.client.flushall()
