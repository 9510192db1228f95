"""A child's end of its socket to the launcher. Without a launcher, these do nothing."""

import contextlib
import os
import signal
import threading
import time

VARIABLE = "EXDATE_LIFELINE_FD"
# How long a stopping process may take over the request or task in hand.
GRACE_SECONDS = 15


def report_ready(*_args: object, **_kwargs: object) -> None:
    if descriptor := os.environ.get(VARIABLE):
        with contextlib.suppress(OSError):
            os.write(int(descriptor), b"!")


def stop_with_launcher() -> None:
    """Stop this process if the launcher vanishes, so that even SIGKILL leaves no orphans."""

    def watch(descriptor: int) -> None:
        with contextlib.suppress(OSError):
            os.read(descriptor, 1)
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(GRACE_SECONDS)
        os.killpg(os.getpid(), signal.SIGKILL)

    if descriptor := os.environ.get(VARIABLE):
        threading.Thread(target=watch, args=[int(descriptor)], daemon=True).start()
