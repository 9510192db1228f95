"""Gets the database ready for a start, and says how to log in to it."""

import io
import json
import os
import shlex
from pathlib import Path

from django.conf import settings
from django.contrib.auth import get_user_model
from django.core.management import CommandError, call_command
from django.db import connections

from exdate.operations import database_state
from exdate.operations.broker import waiting_messages


def prepare(*, demo: bool) -> None:
    if cause := database_state.unreachable():
        raise CommandError(cause)
    try:
        waiting_messages()
    except ConnectionError as error:
        where = "REDIS_URL" if os.environ.get("REDIS_URL") else "EXDATE_HOME"
        raise CommandError(f"Cannot reach the broker; check {where}. {error}") from error
    from exdate.operations.checks import of_settings  # it needs the models

    for warning in of_settings():
        print(f"Warning: {warning.msg}", flush=True)
    print("Preparing the database…", flush=True)
    call_command("migrate", interactive=False, verbosity=0, skip_checks=False)
    if demo and not settings.EXDATE_PRODUCTION and not get_user_model().objects.exists():
        print("Loading the demo…", flush=True)
        call_command("load_demo", stdout=io.StringIO())
    connections.close_all()


def how_to_log_in() -> str:
    users = set(get_user_model().objects.values_list("username", flat=True))
    connections.close_all()
    if not users:
        return (
            "There are no users yet. Create the first administrator, in another terminal:\n"
            f"  {_command()} create_administrator USERNAME EMAIL\n"
        )
    stored = Path(settings.EXDATE_HOME) / "demo-logins.json"
    logins = json.loads(stored.read_text()) if stored.exists() else []
    columns = ("role", "username", "password", "firm")
    rows = [[login[key] or "" for key in columns] for login in logins if login["username"] in users]
    if not rows:
        return ""
    rows.insert(0, list(columns))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return "\n".join(["Demo logins:", *lines, ""])


def _command() -> str:
    # Imported late: the settings may not be read before the launcher has chosen the address.
    from exdate.settings.environment import INSTALLED

    program = "exdate" if INSTALLED else ".venv/bin/python manage.py"
    home = shlex.quote(str(settings.EXDATE_HOME))
    where = f"EXDATE_HOME={home} " if os.environ.get("EXDATE_HOME") else ""
    # The command prints a link, which must lead to this server.
    return f"{where}EXDATE_BASE_URL={shlex.quote(settings.EXDATE_BASE_URL)} {program}"
