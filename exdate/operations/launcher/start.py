"""``exdate start``: the whole product on one machine, until Ctrl-C."""

import argparse
import errno
import fcntl
import os
import signal
import socket
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import IO

import django
from django.conf import settings
from django.core.management import CommandError

from exdate.operations.launcher import children, preparation


def start(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    # Under nohup, a hang-up is meant to be ignored.
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    try:
        _run(port=options.port, demo=not options.no_demo)
    except KeyboardInterrupt:
        print("\nExdate has stopped.", flush=True)
    except (CommandError, OSError) as error:
        print(f"exdate: {error}", file=sys.stderr)
        return 1
    return 0


def _run(*, port: int, demo: bool) -> None:
    with ExitStack() as stack:
        listener = stack.enter_context(_listen(port))
        address = f"http://127.0.0.1:{listener.getsockname()[1]}"
        os.environ["EXDATE_BASE_URL"] = os.environ.get("EXDATE_BASE_URL") or address
        # The first use of a setting reads the environment, so it waits until here.
        home = Path(settings.EXDATE_HOME)
        stack.enter_context(_claim(home))
        django.setup()
        preparation.prepare(demo=demo)

        logs = home / "logs"
        logs.mkdir(exist_ok=True)
        running: list[children.Child] = []
        stack.callback(children.stop, running)
        port_fd = listener.fileno()
        running.append(
            children.Child("web", "--bind", f"fd://{port_fd}", logs=logs, inherit=[port_fd])
        )
        running.append(children.Child("worker", logs=logs))
        running.append(children.Child("beat", logs=logs))
        children.wait_until_ready(running)
        print(f"\n{preparation.how_to_log_in()}\nData and logs are in {home}")
        print(f"Exdate is running at {address}/ (Ctrl-C stops it)", flush=True)
        children.watch(running)


def _listen(port: int) -> socket.socket:
    """Take the port now and hand it to gunicorn later, so that nothing can take it in between."""
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError as error:
        why = "is in use" if error.errno == errno.EADDRINUSE else f"is refused ({error.strerror})"
        raise CommandError(f"Port {port} {why}. Choose another with --port N.") from error


def _claim(home: Path) -> IO[str]:
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = (home / "start.lock").open("a+")
    except OSError as error:
        raise CommandError(f"Cannot write to EXDATE_HOME, {home}: {error.strerror}.") from error
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        with lock:
            lock.seek(0)
            raise CommandError(
                f"Exdate is already running from {home} ({lock.read()}). "
                "Stop it, or set EXDATE_HOME to another folder."
            ) from None
    lock.truncate(0)
    lock.write(f"process {os.getpid()}, {settings.EXDATE_BASE_URL}")
    lock.flush()
    return lock


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="exdate start", description="Run the web server, a worker and beat until Ctrl-C."
    )
    parser.add_argument(
        "--port", type=_port, default=8000, metavar="N", help="default 8000; 0 picks a spare one"
    )
    parser.add_argument("--no-demo", action="store_true", help="leave a new database empty")
    return parser
