"""Lets the workflow watch a change that may alter what an action would do, without an import."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from datetime import datetime
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from django.db import models, transaction

from members.models import User

P = ParamSpec("P")
T = TypeVar("T")
Watcher = Callable[[User | None, datetime, Sequence[models.Model]], AbstractContextManager[None]]

watchers: list[Watcher] = []


@contextmanager
def changing(actor: User | None, now: datetime, *subjects: models.Model) -> Iterator[None]:
    """One transaction for a change to these things, or to anything if none is named.

    Enter it before taking any lock. Round a batch of verbs, it watches them all at once.
    """
    with transaction.atomic(), ExitStack() as stack:
        for watcher in watchers:
            stack.enter_context(watcher(actor, now, subjects))
        yield


def watched(verb: Callable[P, T]) -> Callable[P, T]:
    """Run a verb inside :func:`changing`, with its actor, its time and the rows that it takes."""

    @wraps(verb)
    def run(*args: P.args, **kwargs: P.kwargs) -> T:
        given: dict[str, Any] = dict(kwargs)
        actor, now = given.pop("actor"), given.pop("now")
        with changing(actor, now, *(v for v in given.values() if isinstance(v, models.Model))):
            return verb(*args, **kwargs)

    return run
