"""Waiting for, listing and killing the processes that a test started."""

import contextlib
import os
import signal
import socket
import subprocess
import time


def spare_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_for(condition, what, *, seconds=120):
    """Return the condition's first true value. The limit only ends a hang; it times nothing."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}."
        time.sleep(0.1)
    return value


def living_processes():
    """Map each process id to its parent's id and its command line. Zombies are left out."""
    listing = subprocess.check_output(["ps", "-Aww", "-o", "pid=,ppid=,stat=,args="], text=True)
    rows = (line.split(maxsplit=3) for line in listing.splitlines())
    return {int(row[0]): (int(row[1]), row[-1]) for row in rows if not row[2].startswith("Z")}


def family(pid):
    """A process and all its descendants."""
    processes, found = living_processes(), [pid]
    for ancestor in found:
        found.extend(child for child, (parent, _) in processes.items() if parent == ancestor)
    return found


def kill(process):
    """SIGKILL a ``Popen`` and its descendants, and wait until they have gone."""
    if process.poll() is not None:
        return
    # Stopped first, so that it forks nothing between the listing and the kill.
    process.send_signal(signal.SIGSTOP)
    doomed = family(process.pid)
    for pid in doomed:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
    process.wait()
    wait_for(lambda: living_processes().keys().isdisjoint(doomed), "killed processes to go")
