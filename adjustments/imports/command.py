"""What the commands that read a file share."""

import sys
import tempfile
from argparse import ArgumentParser
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any, ClassVar, NoReturn

from django.core.management.base import BaseCommand, CommandError
from django.db import DatabaseError, connection
from django.utils import timezone

from adjustments.book.models import Venue
from adjustments.formats.tables import limits
from adjustments.formats.tables.options import (
    DATE_ORDERS,
    DECIMAL_MARKS,
    ENCODINGS,
    PLACES,
    UNITS,
    Options,
)
from adjustments.formats.tables.problems import BadRows, Problem, Question, quoted
from adjustments.formats.tables.saved_layouts import SavedLayout
from adjustments.formats.tables.series_reader import SeriesReader
from adjustments.formats.tables.table import check_size
from adjustments.imports import closes, fates, layouts, settling, verbs
from adjustments.imports.models import Import, Kind, Status
from adjustments.imports.outcome import FATES
from common import spreadsheets
from common.refusals import Refused

CLASSES_HELD = 4
_OPTIONS = [field.name for field in fields(Options) if field.name != "definition"]


class FileCommand(BaseCommand):
    kind: ClassVar[Kind]
    venue_help: ClassVar[str] = ""
    requires_system_checks: list[str] = []
    # A reader's rows, for --parse-only.
    understand: Callable[[Any], Iterator[list[str]]]

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add(
            "file",
            metavar="FILE",
            help="CSV, XLSX, ODS, XLS or FIXML, plain or packed; - for standard input",
        )
        add("--as-of", metavar="YYYY-MM-DD", help="the day whose close the file shows")
        if self.venue_help:
            add("--venue", metavar="CODE", help=self.venue_help)
        if self.kind != Kind.RECONCILIATION:
            only = parser.add_mutually_exclusive_group().add_argument
            only("--dry-run", action="store_true", help="say what would change, and load nothing")
            only("--parse-only", action="store_true", help="print the rows as understood")
        if self.kind in fates.DATED_BY:
            add("--overrule", metavar="REASON", help="load rows that would be held or superseded")
        add("--date-order", choices=DATE_ORDERS, help="how to read a date such as 03/04/2027")
        add("--decimal", choices=DECIMAL_MARKS, help="how to read a number such as 1,250")
        add("--encoding", choices=ENCODINGS, help="for text that is not Unicode or Windows-1252")
        add("--sheet", help="the name of the sheet to read")
        add("--part", metavar="NAME", help="which of several files in a ZIP")
        add("--layout", metavar="NAME", help="the saved layout to read the file with")
        add("--columns", metavar="NAME=N,...", help="which of two headings is a column, by number")
        add("--unit", choices=UNITS, help="whether bare amounts are in pounds or in pence")
        for name in ("strike", "price"):
            hint = f"how many digits of a {name} such as 00002500 are decimals"
            add(f"--{name}-decimals", choices=PLACES, metavar="N", help=hint)

    def handle(self, *args: Any, **given: Any) -> None:
        try:
            options = Options(**{name: str(given[name] or "") for name in _OPTIONS})
            with _readable(given["file"]) as path:
                if given.get("parse_only"):
                    self._parse(path, options, given["as_of"])
                else:
                    self._import(path, options, given)
        except Question as question:
            _ask(question.message, question.field, question.choices)
        except Refused as refusal:
            self._refuse(refusal.message, refusal.problems if isinstance(refusal, BadRows) else [])

    def report(self, job: Import) -> None:
        counts = {name: n for name, n in job.summary.items() if isinstance(n, int)}
        del counts["differences"]
        apart = (*FATES, "provisional")
        counts |= {name: len(job.summary[name]) for name in apart if job.summary.get(name)}
        state = (
            "Dry run, nothing loaded" if job.status == Status.READY else job.get_status_display()
        )
        listed = ", ".join(f"{name.replace('_', ' ')} {count}" for name, count in counts.items())
        self.stdout.write(f"Import {job.pk}. {state}: {listed}.")

    def print_csv(self, rows: Iterable[Sequence[Any]]) -> None:
        """UTF-8 whatever the locale, and nothing at all unless every row can be made."""
        rows = iter(rows)
        with tempfile.TemporaryFile("w+", encoding="utf-8", newline="") as held:
            for first in rows:
                text = spreadsheets.csv_bytes(first, islice(rows, 5000)).decode("utf-8-sig")
                held.write(text.replace("\r\n", "\n"))
            held.seek(0)
            if reconfigure := getattr(self.stdout, "reconfigure", None):
                reconfigure(encoding="utf-8")
            while text := held.read(limits.MEGABYTE):
                self.stdout.write(text, ending="")

    def _parse(self, path: Path, options: Options, as_of: str | None) -> None:
        reader = layouts.READERS[self.kind](path, options, _layouts_at_hand())
        if isinstance(reader, SeriesReader) and as_of:
            reader.as_of = day_given(as_of)
        self.print_csv(self.understand(reader))
        self._remark(reader.notes() + reader.warnings())

    def _import(self, path: Path, options: Options, given: dict[str, Any]) -> None:
        is_undated = self.kind == Kind.MEMBERS and not given["as_of"]
        as_of, venue = None if is_undated else day_given(given["as_of"]), _venue(given.get("venue"))
        with path.open("rb") as file:
            job = verbs.import_now(
                actor=None,
                kind=self.kind,
                name=Path(given["file"]).name,
                file=file,
                as_of=as_of,
                venue=venue,
                options=options,
                unattended=not given.get("dry_run"),
                dry_run=bool(given.get("dry_run")),
                now=timezone.now(),
            )
        if (reason := given.get("overrule")) and settling.overrulable(job).exists():
            job = settling.overrule(actor=None, job=job, reason=reason, now=timezone.now())
            job = verbs.work_now(job, timezone.now())
        self.conclude(job)

    def conclude(self, job: Import) -> None:
        if job.status in {Status.READY, Status.QUESTION}:
            # The answer comes with the next command, so this one should not wait on the desk.
            verbs.discard(actor=None, job=job, now=timezone.now())
        if job.status == Status.QUESTION:
            _ask(job.message, job.question["option"], job.question["choices"])
        if job.status in {Status.REFUSED, Status.FAILED, Status.DISCARDED}:
            rows = job.bad_rows.order_by("row", "pk").values_list("row", "cause")
            self._refuse(job.message or job.get_status_display(), map(Problem._make, rows))
        self._remark(job.summary["notes"] + job.summary["warnings"])
        for line in job.lines.filter(is_imbalance=True).order_by("pk")[:20]:
            series = f"{line.symbol} {line.expiry} {line.strike or ''} {line.right}".strip()
            self._remark(
                [f"Longs do not match shorts in {series}: {line.file_long} and {line.file_short}."]
            )
        reasons = job.summary.get("reasons", [])[:50]
        self._remark(f"{one['class']}: {one['reason']}" for one in reasons)
        self.report(job)
        if held := job.summary.get("held"):
            raise CommandError(
                f"Held: {closes.listed(held)}. Send the right rows, or repeat this with"
                " --overrule REASON.",
                returncode=CLASSES_HELD,
            )

    def _remark(self, lines: Iterable[object]) -> None:
        for line in lines:
            self.stderr.write(str(line), style_func=str)

    def _refuse(self, message: str, problems: Iterable[Problem]) -> NoReturn:
        self._remark(problems)
        raise CommandError(message)


def _layouts_at_hand() -> list[SavedLayout] | None:
    """--parse-only needs no database, and makes none. Without one, it has the shipped layouts."""
    name = connection.settings_dict["NAME"]
    if connection.vendor == "sqlite" and "memory" not in str(name) and not Path(name).exists():
        return None
    try:
        return layouts.known()
    # A caller that forbids the use of a database does so with the second.
    except (DatabaseError, RuntimeError):
        return None


def _ask(message: str, option: str, choices: Iterable[Sequence[str]]) -> NoReturn:
    flag = "--" + option.replace("_", "-")
    answers = "".join(f"\n  {flag} {quoted(value)}   {quoted(label)}" for value, label in choices)
    raise CommandError(f"{message} Add one of:{answers}")


def day_given(text: str | None) -> date:
    try:
        return date.fromisoformat(str(text))
    except ValueError:
        raise CommandError("Give the file's date as --as-of YYYY-MM-DD.") from None


def _venue(code: str | None) -> Venue | None:
    if not code:
        return None
    venues = {venue.code.casefold(): venue for venue in Venue.objects.all()}
    if code.casefold() not in venues:
        codes = ", ".join(venue.code for venue in venues.values())
        raise CommandError(f"There is no venue {quoted(code)}. The venues are: {codes}.")
    return venues[code.casefold()]


@contextmanager
def _readable(name: str) -> Iterator[Path]:
    """The file itself, or a copy if it is a pipe, which can be read only once."""
    with tempfile.NamedTemporaryFile() as copy:
        try:
            with open(
                sys.stdin.fileno() if name == "-" else name, "rb", closefd=name != "-"
            ) as file:
                in_place = name != "-" and Path(name).is_file()
                while not in_place and (data := file.read(limits.MEGABYTE)):
                    copy.write(data)
                    check_size(copy.tell())
        except OSError as error:
            raise CommandError(f"Cannot read {name}: {error.strerror}.") from None
        copy.flush()
        yield Path(name if in_place else copy.name)
