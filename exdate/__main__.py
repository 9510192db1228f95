"""The ``exdate`` command: ``exdate start``, or any of Django's commands."""

import os
import sys

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line
from django.db import DatabaseError

from common.database import is_busy
from exdate.operations import database_state, time_limits
from exdate.operations.release import version


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "exdate.settings")
    arguments = sys.argv[1:]
    if arguments in (["--version"], ["version"]):
        print(version())
        return
    time_limits.adopt(patient=True)
    try:
        if arguments[:1] == ["start"]:
            # Not a Django command, since it picks the address before the settings are read.
            from exdate.operations.launcher.start import start

            sys.exit(start(arguments[1:]))
        if arguments in ([], ["help"], ["--help"], ["-h"]):
            print("exdate start [--port N] [--no-demo] runs the web server, a worker and beat.")
        execute_from_command_line(["exdate", *arguments])
    except ImproperlyConfigured as error:
        sys.exit(f"exdate: {error}")
    except DatabaseError as error:
        if is_busy(error):
            sys.exit("exdate: The database is busy: other work holds a lock. Try again shortly.")
        # A migration that fails leaves the database unmigrated, and its own error says why.
        migrating = arguments[:1] in (["migrate"], ["start"])
        if cause := database_state.unreachable() if migrating else database_state.trouble():
            sys.exit(f"exdate: {cause}")
        raise


if __name__ == "__main__":
    main()
