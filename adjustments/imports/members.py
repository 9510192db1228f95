"""A file of clearing members adds firms and amends them. It removes none."""

from datetime import datetime
from pathlib import Path
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from adjustments.formats.tables.members import MemberReader
from adjustments.formats.tables.problems import BadRows, Problem
from adjustments.imports import layouts
from adjustments.imports.claims import Progress
from adjustments.imports.models import Import
from adjustments.imports.outcome import Outcome
from common.refusals import Refused
from members import firms
from members.models import Member


class MemberLoader:
    def __init__(self, job: Import, now: datetime) -> None:
        self.job, self.now = job, now
        self.actor = job.confirmed_by or job.uploaded_by
        self.rows: list[tuple[int, dict[str, Any]]] = []
        self.problems: list[Problem] = []

    def read(self, path: Path, progress: Progress) -> None:
        reader = layouts.reader_for(MemberReader, self.job, path)
        try:
            for numbers, values in reader.batches():
                self.rows += zip(numbers, values["row"], strict=True)
                progress(reader.share)
        except BadRows as refusal:
            # The other rows are still tried, so that all faults are listed at once.
            self.problems = refusal.problems
        self.outcome = Outcome.of(reader)

    def preview(self, progress: Progress) -> Outcome:
        with transaction.atomic():
            outcome = self.load(progress)
            transaction.set_rollback(True)
        return outcome

    def load(self, progress: Progress) -> Outcome:
        # Every firm is locked before the first audit entry, which must be the last lock taken.
        stored = Member.objects.select_for_update(no_key=True).order_by("pk")
        known = {firm.code.casefold(): firm for firm in stored}
        bad = {problem.row for problem in self.problems}
        for done, (number, row) in enumerate(self.rows):
            try:
                if number not in bad:
                    self._store(row, known.get(row["code"].casefold()))
            except Refused as error:
                cause = _("%(column)s: %(cause)s") % {"column": error.field, "cause": error}
                self.problems.append(Problem(number, cause if error.field else str(error)))
            progress(done / len(self.rows))
        if self.problems:
            raise BadRows(self.problems)
        self.outcome.changes_book = any(c["added"] or c["changed"] for c in self.outcome.classes)
        return self.outcome

    def _store(self, row: dict[str, Any], stored: Member | None) -> None:
        """An empty cell keeps what the book has."""
        by: dict[str, Any] = {"actor": self.actor, "now": self.now}
        firm = stored or firms.create_firm(
            **by, code=row["code"], name=row["name"], email=row["email"] or ""
        )
        wanted = {
            "name": row["name"],
            "email": row["email"] or firm.email,
            "active": firm.active if row["active"] is None else row["active"],
        }
        changes = [
            f"{_shown(getattr(firm, name))} → {_shown(value)}"
            for name, value in wanted.items()
            if getattr(firm, name) != value
        ]
        if changes:
            firms.update_firm(**by, firm=firm, **wanted)
        counts = {"added": int(not stored), "changed": int(bool(stored and changes)), "removed": 0}
        detail = changes if stored else filter(None, [firm.name, firm.email, *changes])
        self.outcome.classes.append({"class": firm.code, **counts, "detail": ", ".join(detail)})


def _shown(value: str | bool) -> str:
    if isinstance(value, bool):
        return _("Active") if value else _("Inactive")
    return value or "—"
