"""Backups by pg_dump, which reads one snapshot and blocks no writer."""

import os
import re
import subprocess
from pathlib import Path

from django.core.management import CommandError
from django.db import connection
from psycopg.conninfo import make_conninfo
from psycopg.pq import Conninfo

NAME = "PostgreSQL"
SIGNATURE = b"PGDMP"


def server_version() -> int:
    return connection.get_database_version()[0]


def unfit_client() -> str:
    """Why this machine cannot take a backup that the server would take back, if it cannot.

    A newer pg_dump writes a file that the server's own pg_restore cannot read, and settings that
    the server does not know.
    """
    try:
        found, wanted = _version_of("pg_dump"), server_version()
    except CommandError as error:
        return str(error)
    if found == wanted:
        return ""
    return (
        f"pg_dump is version {found} and the server {wanted}, so its backup could not be restored. "
        f"Put version {wanted} of PostgreSQL's client first on PATH."
    )


def _version_of(program: str) -> int:
    found = re.search(r"\(PostgreSQL\) (\d+)", _call([program, "--version"], dict(os.environ)))
    if not found:
        raise CommandError(f"{program} does not say which version it is.")
    return int(found[1])


def dump(target: Path) -> None:
    if cause := unfit_client():
        raise CommandError(f"{cause} Nothing was written.")
    _run("pg_dump", "--format=custom", f"--file={target}")


def tables_in(source: Path) -> list[str]:
    lines = _run("pg_restore", "--list", str(source.resolve())).splitlines()
    # Each reads "215; 1259 16409 TABLE public members_member owner".
    return [words[5] for words in map(str.split, lines) if words[3:4] == ["TABLE"]]


def load(source: Path) -> None:
    if (found := _version_of("pg_restore")) > (wanted := server_version()):
        raise CommandError(
            f"pg_restore is version {found} and the server {wanted}, so nothing was restored. "
            f"Put version {wanted} of PostgreSQL's client first on PATH."
        )
    # Whoever restores owns the result, so the new server needs none of the old one's roles.
    _run("pg_restore", "--single-transaction", "--no-owner", "--no-acl", str(source.resolve()))


def _run(program: str, *arguments: str) -> str:
    known = {option.keyword.decode() for option in Conninfo.get_defaults()}
    options = {
        key: value for key, value in connection.get_connection_params().items() if key in known
    }
    # The program goes by its own name, so that the sweep never takes it for a stalled worker.
    options.pop("fallback_application_name", None)
    environment = dict(os.environ)
    # Not on the command line, where other users could read it.
    if password := options.pop("password", None):
        environment["PGPASSWORD"] = password
    command = [program, "--no-password", f"--dbname={make_conninfo(**options)}", *arguments]
    return _call(command, environment)


def _call(command: list[str], environment: dict[str, str]) -> str:
    program = command[0]
    try:
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
    except FileNotFoundError:
        raise CommandError(f"{program} is not on PATH. Install PostgreSQL's client.") from None
    if done.returncode:
        raise CommandError(done.stderr.strip() or f"{program} ended with {done.returncode}.")
    return done.stdout
