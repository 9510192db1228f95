"""A real installation in a folder of its own: ``exdate start``, or its processes one by one."""

import json
import re
import subprocess
import sys
import uuid
from pathlib import Path

from tests.support import processes
from tests.support.environment import ROOT, neutral_environment


class Installation:
    """Use it in a ``with``, which stops whatever it started. Keywords are environment variables."""

    def __init__(self, folder, *, program=None, **variables):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.home = self.folder / "home"
        self.program = program or [sys.executable, "-m", "exdate"]
        self.environment = {
            **neutral_environment(),
            "PYTHONPATH": "" if program else str(ROOT),
            "EXDATE_HOME": str(self.home),
            "EXDATE_SWEEP_SECONDS": "1",
            **variables,
        }
        self.address = self.launcher = None
        self.port = 0
        self._spawned = []

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        for process in self._spawned:
            processes.kill(process)

    def start(self, *, demo=True):
        """Run ``exdate start`` until it says that it is up. A restart keeps the port."""
        options = [] if demo else ["--no-demo"]
        self.launcher = self.spawn("start", "--port", str(self.port), *options)

        def announced():
            assert self.launcher.poll() is None, self.output
            return re.search(r"running at (http://127\.0\.0\.1:(\d+))", self.output)

        found = processes.wait_for(announced, "exdate start", seconds=300)
        self.address, self.port = found[1], int(found[2])
        return self

    def stop(self):
        """Send SIGTERM, and return the exit status."""
        self.launcher.terminate()
        return self.launcher.wait(60)

    def spawn(self, *arguments):
        """Start a command such as ``worker``. Gives a ``Popen`` whose ``log`` is its output."""
        log = self.folder / f"{arguments[0]}-{uuid.uuid4().hex[:6]}.log"
        with log.open("wb") as output:
            process = subprocess.Popen(
                [*self.program, *arguments],
                env=self.environment,
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )
        process.log = log
        self._spawned.append(process)
        return process

    def run(self, *arguments, check=True, input=""):
        """Run a command to its end, and return the ``CompletedProcess``."""
        done = subprocess.run(
            [*self.program, *map(str, arguments)],
            env=self.environment,
            cwd=self.folder,
            input=input,
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert not (check and done.returncode), done.stdout + done.stderr
        return done

    def python(self, code):
        """Run code in the installation's Django shell, and return what it printed."""
        return self.run("shell", "--verbosity=0", "--command", code).stdout.strip()

    @property
    def output(self):
        return self.launcher.log.read_text()

    def log(self, name):
        """What the launcher's ``web``, ``worker`` or ``beat`` has logged."""
        return (self.home / "logs" / f"{name}.log").read_text()

    @property
    def logins(self):
        """The demo's logins: dicts of username, role, firm and password."""
        return json.loads((self.home / "demo-logins.json").read_text())

    def login(self, role, index=0):
        return [login for login in self.logins if login["role"] == role][index]
