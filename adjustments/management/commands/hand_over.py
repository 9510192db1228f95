"""Hands a night over from a script."""

import os
import sys
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import IO, Any

from django.core.management.base import BaseCommand, CommandError
from django.utils import timezone

from adjustments.book import calendars
from adjustments.book.models import Venue
from adjustments.book.sql import consistent_read
from adjustments.queries import hand_over_files
from adjustments.queries.night_steps import standing_of
from adjustments.queries.nights import Night
from adjustments.workflow import hand_overs
from adjustments.workflow.models import HandOver
from common.refusals import Refused

UNFINISHED = 3


class Command(BaseCommand):
    help = (
        "Write a night's classes, series, positions and payments as one ZIP, and record that it is"
        " handed over; exit 3 if the night is not complete even so."
    )
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("venue", metavar="VENUE", help="its code")
        add(
            "day", metavar="YYYY-MM-DD", nargs="?", help="the day of the close; by default the last"
        )
        add("--output", metavar="FILE", help="- for standard output; by default a name of its own")
        add("--number", type=int, help="write an earlier hand-over again, and record nothing")

    def handle(self, *args: Any, **given: Any) -> None:
        now, venue = timezone.now(), _venue(given["venue"])
        try:
            day = _day(given["day"]) or calendars.last_closed_day(venue, now)
            # The file is opened first, so that nothing is recorded that cannot be written.
            with _partial(given["output"]) as (file, partial):
                if given["number"] is None:
                    made = hand_overs.hand_over(actor=None, venue=venue, day=day, now=now)
                else:
                    made = _earlier(venue, day, given["number"])
                file.writelines(hand_over_files.archive(made))
                file.flush()
                name = given["output"] or hand_over_files.filename(made)
                if partial:
                    os.fsync(file.fileno())
                    partial.replace(name)
        except Refused as refusal:
            raise CommandError(refusal.message) from None
        self.stderr.write(f"Hand-over {made.number} of {venue.code}, {day}: {name}", style_func=str)
        with consistent_read():
            left = standing_of(Night(venue, day, now)).steps
        if left and given["number"] is None:
            lines = "\n".join(step.text for step in left)
            raise CommandError(f"The night is not complete:\n{lines}", returncode=UNFINISHED)


def _venue(code: str) -> Venue:
    if venue := Venue.objects.filter(code__iexact=code).first():
        return venue
    codes = ", ".join(Venue.objects.values_list("code", flat=True))
    raise CommandError(f"There is no venue {code}. The venues are: {codes}.")


def _day(text: str | None) -> date | None:
    try:
        return date.fromisoformat(text) if text else None
    except ValueError:
        raise CommandError("Give the day of the close as YYYY-MM-DD.") from None


def _earlier(venue: Venue, day: date, number: int) -> HandOver:
    if made := HandOver.objects.filter(venue=venue, day=day, number=number).first():
        return made
    raise CommandError(f"The night of {day} at {venue.code} has no hand-over {number}.")


@contextmanager
def _partial(output: str | None) -> Iterator[tuple[IO[bytes], Path | None]]:
    """A file beside the one wanted, so that whoever watches the folder never sees half of it."""
    if output == "-":
        yield sys.stdout.buffer, None
        return
    if output and Path(output).is_dir():
        raise CommandError(f"{output} is a folder. Give the name of the file to write.")
    path = Path(output or ".").parent / f".hand-over-{os.getpid()}.part"
    try:
        with path.open("wb") as file:
            yield file, path
    except OSError as error:
        raise CommandError(f"Cannot write {output or 'here'}: {error.strerror}.") from None
    finally:
        path.unlink(missing_ok=True)
