"""Moves ids and notice numbers past those that were given out after a backup was taken."""

import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

from django.apps import apps
from django.db import connection, transaction
from django.db.models import AutoField, Max, Model

from adjustments.book import calendars, sql
from adjustments.book.models import Account, Series, Venue
from adjustments.workflow.models import Action
from common.refusals import Refused
from exdate.models import Chore
from members import audit
from members.models import AuditEntry
from notices.models import NumberRun

IDS, NOTICES = 1000, 100
# One file can bring a great many of these.
_BY_THE_THOUSAND = (Series, Account)
_VERB = "installation.counters_advanced"
_NOTICE = re.compile(r"(?P<venue>.+)-(?P<year>[0-9]{4})-(?P<number>[0-9]{1,6})")
_ACTION = re.compile(r"CA-([0-9]{1,9})", re.IGNORECASE)


@transaction.atomic
def advance(*, last_seen: Iterable[str], ids: int, notices: int, now: datetime) -> list[str]:
    """Say what comes next. A venue's run goes on from its last seen, or else skips ``notices``."""
    seen_action, seen = _read(last_seen)
    for venue in Venue.objects.all():
        seen.setdefault((venue, calendars.today(venue, now).year), None)
    skipped, report = [], []
    for (venue, year), number in seen.items():
        run = NumberRun.objects.select_for_update().get_or_create(venue=venue, year=year)[0]
        last = run.last + notices if number is None else max(number, run.last)
        if last > run.last:
            skipped.append(f"{venue.code} {year} {run.last + 1} {last}")
        run.last = last
        run.save(update_fields=["last"])
        report.append(f"The next notice of {venue.code} in {year} is number {last + 1}.")
    for model in apps.get_models():
        if isinstance(model._meta.pk, AutoField):
            step = ids * 1000 if model in _BY_THE_THOUSAND else ids
            last = _skip(model, step, floor=seen_action if model is Action else 0)
            if model is Action:
                report.append(f"The next action is {Action(pk=last + 1).reference}.")
    audit.record(actor=None, verb=_VERB, subject=Chore(name=Chore.RESTORE), now=now, number=skipped)
    Chore.objects.filter(name=Chore.RESTORE).update(succeeded=True)
    return report


def skipped_numbers() -> dict[tuple[str, int], set[int]]:
    """For each venue's code and year, the numbers that were passed over on purpose."""
    found: dict[tuple[str, int], set[int]] = defaultdict(set)
    for entry in AuditEntry.objects.filter(verb=_VERB):
        for code, year, first, last in map(str.split, entry.details["number"]):
            found[code, int(year)].update(range(int(first), int(last) + 1))
    return found


def _read(given: Iterable[str]) -> tuple[int, dict[tuple[Venue, int], int | None]]:
    action = 0
    notices: dict[tuple[Venue, int], int | None] = {}
    venues = {venue.code: venue for venue in Venue.objects.all()}
    for text in given:
        if reference := _ACTION.fullmatch(text):
            action = max(action, int(reference[1]))
        elif not (found := _NOTICE.fullmatch(text)):
            raise Refused(f"{text} is neither a notice's number nor an action's reference.")
        elif found["venue"] not in venues:
            raise Refused(f"{text}: no venue has the code {found['venue']}. Add it first.")
        else:
            run = venues[found["venue"]], int(found["year"])
            notices[run] = max(notices.get(run) or 0, int(found["number"]))
    return action, notices


def _skip(model: type[Model], step: int, *, floor: int) -> int:
    """Gives the id that now counts as the last one taken."""
    table = model._meta.db_table
    floor = max(floor, model._base_manager.aggregate(last=Max("pk"))["last"] or 0)
    if connection.vendor == "postgresql":
        return sql.fetch(
            "SELECT setval(s, GREATEST(pg_sequence_last_value(s), %s) + %s)"
            " FROM CAST(pg_get_serial_sequence(%s, %s) AS regclass) s",
            [floor, step, table, model._meta.pk.column],
        )[0][0]
    [(taken,)] = sql.fetch("SELECT MAX(seq) FROM sqlite_sequence WHERE name = %s", [table])
    last = max(floor, taken or 0) + step
    sql.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
    sql.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last])
    return last
