"""Backups by pg_dump, which reads one snapshot and blocks no writer."""

import os
import subprocess
from pathlib import Path

from django.core.management import CommandError
from django.db import connection
from psycopg.conninfo import make_conninfo
from psycopg.pq import Conninfo

NAME = "PostgreSQL"
SIGNATURE = b"PGDMP"


def dump(target: Path) -> None:
    _run("pg_dump", "--format=custom", f"--file={target}")


def tables_in(source: Path) -> list[str]:
    lines = _run("pg_restore", "--list", str(source.resolve())).splitlines()
    # Each reads "215; 1259 16409 TABLE public members_member owner".
    return [words[5] for words in map(str.split, lines) if words[3:4] == ["TABLE"]]


def load(source: Path) -> None:
    # Whoever restores owns the result, so the new server needs none of the old one's roles.
    _run("pg_restore", "--single-transaction", "--no-owner", "--no-acl", str(source.resolve()))


def _run(program: str, *arguments: str) -> str:
    known = {option.keyword.decode() for option in Conninfo.get_defaults()}
    options = {
        key: value for key, value in connection.get_connection_params().items() if key in known
    }
    environment = dict(os.environ)
    # Not on the command line, where other users could read it.
    if password := options.pop("password", None):
        environment["PGPASSWORD"] = password
    command = [program, "--no-password", f"--dbname={make_conninfo(**options)}", *arguments]
    try:
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
    except FileNotFoundError:
        raise CommandError(f"{program} is not on PATH. Install PostgreSQL's client.") from None
    if done.returncode:
        raise CommandError(done.stderr.strip() or f"{program} ended with {done.returncode}.")
    return done.stdout
