"""What a restatement changed for a firm: each line as it was, and as it is."""

import heapq
from collections.abc import Iterator
from copy import copy
from itertools import groupby
from typing import NamedTuple

from django.db.models import F, Q

from adjustments.book.models import Posting
from adjustments.workflow.models import Restatement
from notices.portal.statements import Line, Statement


class Change(NamedTuple):
    """A line that is new has no ``was``, and one that has gone has no ``now``."""

    was: Line | None
    now: Line | None

    @property
    def either(self) -> Line:
        line = self.now or self.was
        assert line is not None
        return line


def last_restatement(statement: Statement) -> Restatement | None:
    """The last that changed anybody's statement."""
    found = Restatement.objects.filter(application__action=statement.action.pk)
    return found.filter(changes_statements=True).defer("report").last()


def changes(statement: Statement) -> Iterator[Change]:
    """Those of the last restatement, by account."""
    if (restatement := last_restatement(statement)) is None:
        return
    earlier = copy(statement)
    earlier.posting = version_before(restatement)
    found = (_only_in(earlier, statement, 0), _only_in(statement, earlier, 1))
    for _key, pair in groupby(heapq.merge(*found), lambda item: item[:2]):
        lines = {side: line for _account, _series, side, line in pair}
        if (change := Change(lines.get(0), lines.get(1))).was != change.now:
            yield change


def _only_in(one: Statement, other: Statement, side: int) -> Iterator[tuple[int, int, int, Line]]:
    ids = {"holder": F("account_id"), "held": F("series_id")}
    ours, theirs = (each.rows().annotate(**ids).order_by() for each in (one, other))
    for row in ours.difference(theirs).order_by(*ids).iterator():
        yield row["holder"], row["held"], side, one.line(row)


def version_before(restatement: Restatement) -> Posting:
    first = restatement.posting.restates_id
    every = Posting.objects.filter(Q(pk=first) | Q(restates=first))
    return every.filter(pk__lt=restatement.posting_id).latest("pk")
