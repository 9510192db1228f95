"""A position file is the whole of each class that it names: what it leaves out is flat."""

from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from adjustments.book import sql
from adjustments.book.models import ContractClass
from adjustments.formats.tables.options import Options
from adjustments.formats.tables.positions import PositionReader
from adjustments.imports import position_sql, staging
from adjustments.imports.claims import Progress
from adjustments.imports.models import Kind
from adjustments.imports.outcome import BREAKS_KEPT, CHANGES_KEPT
from adjustments.imports.series_files import SeriesLoader

_ROWS_HELD = 20_000


class PositionLoader(SeriesLoader):
    dated_by = "positions_as_of"

    def read(self, path: Path, progress: Progress) -> None:
        reader = PositionReader(path, Options(**self.job.options))
        with sql.consistent_read():
            self.begin(reader)
            reader.accounts.check = self.catalogue.check_account
            rows: list[tuple[Any, ...]] = []
            for _numbers, values in reader.batches():
                columns = (values[name] for name in ("series", "account", "long", "short"))
                rows += zip(*columns, strict=True)
                if len(rows) >= _ROWS_HELD:
                    staging.fill("staged_positions", rows)
                    rows.clear()
                progress(reader.share)
            staging.fill("staged_positions", rows)
            members = self.catalogue.members
            accounts = enumerate(reader.accounts.found)
            staging.fill("staged_accounts", ((n, members[m], code) for n, (m, code) in accounts))
            staging.analyse("staged_positions", "staged_accounts")
            self.stage_series(reader)

    def compare(self, classes: list[ContractClass], progress: Progress, *, write: bool) -> set[int]:
        outcome, reconciling = self.outcome, self.job.kind == Kind.RECONCILIATION
        steps = progress.part(0, 0.25) if write else progress
        new_series = staging.match_series(create=write)
        new_accounts, alike = staging.match_accounts(create=write)
        steps(0.2)
        # What has expired leaves the book with the next load, and is no break meanwhile.
        position_sql.find_changes(live_on=self.job.as_of if reconciling else None)
        steps(0.7)
        counts, held = position_sql.counts_by_class(), position_sql.open_interest_by_class()
        for each in classes:
            added, changed, removed, gained = counts.get(each.pk, (0, 0, 0, 0))
            outcome.classes.append(
                {
                    "class": each.label,
                    "added": added,
                    "changed": changed,
                    "removed": removed,
                    "book_open_interest": held.get(each.pk, 0) - gained,
                    "file_open_interest": held.get(each.pk, 0),
                }
            )
        kept = BREAKS_KEPT if reconciling else CHANGES_KEPT
        imbalances, lines = position_sql.imbalances(kept)
        outcome.lines = position_sql.change_lines(kept) + lines
        outcome.totals = {
            "new_series": sum(new_series.values()),
            "new_accounts": new_accounts,
            "imbalances": imbalances,
        }
        self._warn(classes, alike)
        steps(1)
        if write:
            total = outcome.summary()
            position_sql.write_changes(
                total["added"], total["changed"], total["removed"], progress.part(0.25, 1)
            )
        return {*counts, *new_series}

    def _warn(self, classes: list[ContractClass], alike: list[tuple[Any, ...]]) -> None:
        warnings = self.outcome.warnings
        warnings += [
            _("The account %(new)s is new, but the member has %(known)s. Is it the same one?")
            % {"new": new, "known": known}
            for new, known in alike
        ]
        if self.job.kind != Kind.RECONCILIATION:
            return
        newer = [
            each.label
            for each in classes
            if any(day and day > self.job.as_of for day in (each.adjusted_on, each.positions_as_of))
        ]
        if newer:
            warnings.append(
                _("The book has moved on since the file's date, so expect breaks in: %(classes)s.")
                % {"classes": ", ".join(newer[:20])}
            )
