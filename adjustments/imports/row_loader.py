"""What the loaders of class and member files share: they store row by row, through verbs."""

from abc import ABC, abstractmethod
from datetime import datetime
from pathlib import Path
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from adjustments.formats.tables.classes import ClassReader
from adjustments.formats.tables.members import MemberReader
from adjustments.formats.tables.problems import BadRows, Problem
from adjustments.imports import layouts
from adjustments.imports.claims import Progress
from adjustments.imports.models import Import
from adjustments.imports.outcome import Outcome


class RowLoader(ABC):
    reader_type: type[ClassReader | MemberReader]

    def __init__(self, job: Import, now: datetime) -> None:
        self.job, self.now = job, now
        self.actor = job.confirmed_by or job.uploaded_by
        self.rows: list[tuple[int, dict[str, Any]]] = []
        self.problems: list[Problem] = []

    def read(self, path: Path, progress: Progress) -> None:
        reader = layouts.reader_for(self.reader_type, self.job, path)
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

    @abstractmethod
    def load(self, progress: Progress) -> Outcome: ...

    def refuse(self, number: int, error: Exception) -> None:
        field = getattr(error, "field", "")
        cause = _("%(column)s: %(cause)s") % {"column": field, "cause": error} if field else error
        self.problems.append(Problem(number, str(cause)))
