"""Starts, watches and stops the launcher's processes."""

import contextlib
import os
import select
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from exdate.operations.launcher import lifeline

_START_SECONDS = 180
_POLL_SECONDS = 0.2
# Children find the package as the launcher did: in the current folder only if it looked there.
_FLAGS = [] if os.getcwd() in sys.path else ["-P"]


class Child:
    """One ``exdate`` command, in its own process group so that Ctrl-C reaches only the launcher."""

    def __init__(self, *command: str, logs: Path, inherit: Sequence[int] = ()) -> None:
        self.name = command[0]
        self.log = logs / f"{self.name}.log"
        if self.log.exists():
            self.log.replace(logs / f"{self.name}.previous.log")
        self.line, theirs = socket.socketpair()
        environment = {**os.environ, lifeline.VARIABLE: str(theirs.fileno())}
        with theirs, self.log.open("ab") as log:
            self.process = subprocess.Popen(
                [sys.executable, *_FLAGS, "-m", "exdate", *command],
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[theirs.fileno(), *inherit],
                start_new_session=True,
            )

    def check(self) -> None:
        status = self.process.poll()
        if status is not None:
            how = f"on signal {-status}" if status < 0 else f"with status {status}"
            raise ChildProcessError(self.trouble(f"stopped {how}"))

    def trouble(self, what: str) -> str:
        ending = self.log.read_text(errors="replace").splitlines()[-10:]
        return "\n".join([f"The {self.name} process {what}. Its log is {self.log}", *ending])

    def is_ready(self) -> bool:
        readable, _, _ = select.select([self.line], [], [], 0)
        return bool(readable and self.line.recv(1, socket.MSG_PEEK))


def wait_until_ready(children: Sequence[Child]) -> None:
    deadline = time.monotonic() + _START_SECONDS
    while late := [child for child in children if not child.is_ready()]:
        if time.monotonic() > deadline:
            raise ChildProcessError(late[0].trouble(f"was not ready in {_START_SECONDS} seconds"))
        _check(children)


def watch(children: Sequence[Child]) -> None:
    """Return never: raise when a child stops."""
    while True:
        _check(children)


def _check(children: Sequence[Child]) -> None:
    time.sleep(_POLL_SECONDS)
    for child in children:
        child.check()


def stop(children: Sequence[Child]) -> None:
    """Let each finish its work in hand; after the grace or a second Ctrl-C, kill what is left."""
    deadline = time.monotonic() + lifeline.GRACE_SECONDS
    with contextlib.suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
        for child in children:
            child.process.terminate()
        for child in children:
            child.process.wait(max(0, deadline - time.monotonic()))
    for child in children:
        # macOS answers EPERM for a group that holds only zombies.
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child.process.pid, signal.SIGKILL)
        child.process.wait()
        child.line.close()
