"""Gives each measurement a new process and its own copy of a database."""

import multiprocessing
import os
import resource
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

import psycopg
from django.db import connection

T = TypeVar("T")
_SERVER = os.environ["DATABASE_URL"]


def administer(statement: str) -> None:
    with psycopg.connect(_SERVER, autocommit=True) as server:
        server.execute(statement)


def copy(template: str, name: str) -> None:
    administer(f"CREATE DATABASE {name} TEMPLATE {template} STRATEGY FILE_COPY")


def process_on(name: str) -> ProcessPoolExecutor:
    """A new process, connected to that database."""
    return ProcessPoolExecutor(1, multiprocessing.get_context("fork"), _connect, (name,))


def within(name: str, work: Callable[..., T], *arguments: Any) -> T:
    with process_on(name) as process:
        try:
            return process.submit(work, *arguments).result()
        finally:
            process.submit(_disconnect)


def on_copy(
    template: str, work: Callable[..., T], *arguments: Any, after: tuple[Any, ...] = ()
) -> T:
    """``after`` is a function and its arguments, to prepare the copy in a process apart."""
    copy(template, "scratch")
    try:
        if after:
            within("scratch", *after)
        return within("scratch", work, *arguments)
    finally:
        administer("DROP DATABASE scratch WITH (FORCE)")


def _connect(name: str) -> None:
    connection.settings_dict["NAME"] = name
    os.environ["DATABASE_URL"] = _SERVER.removesuffix("postgres") + name


def _disconnect() -> None:
    connection.close()


class Reading:
    seconds = 0.0
    megabytes = 0.0


@contextmanager
def measured() -> Iterator[Reading]:
    """Wall time, and this process's peak memory."""
    administer("CHECKPOINT")  # so that nobody pays for writing out an earlier step's pages
    reading, start = Reading(), time.perf_counter()
    yield reading
    reading.seconds = time.perf_counter() - start
    unit = 1 if sys.platform == "darwin" else 1024
    reading.megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 2**20
