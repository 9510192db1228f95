"""A position file is the whole of each class that it names: what it leaves out is flat."""

from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from adjustments.book import sql
from adjustments.book.models import ContractClass
from adjustments.formats.tables import limits
from adjustments.formats.tables.positions import PositionReader
from adjustments.imports import cum_closes, layouts, position_sql, sides, staging
from adjustments.imports.actions import Correction
from adjustments.imports.claims import Progress
from adjustments.imports.listed import Listings
from adjustments.imports.models import Close, Kind
from adjustments.imports.outcome import BREAKS_KEPT, CHANGES_KEPT
from adjustments.imports.series_files import SeriesLoader

_ROWS_HELD = 20_000


def _stage_rows(reader: PositionReader, progress: Progress) -> None:
    """The rows, and each series' totals: adding up on the way spares the database a pass."""
    import numpy  # slow to import, and only loads need it

    totals = {side: numpy.zeros(limits.SERIES, "int64") for side in ("long", "short")}
    held: dict[str, list[int]] = {name: [] for name in ("series", "account", *totals)}

    def hand_over() -> None:
        columns = {name: numpy.array(values, "int64") for name, values in held.items()}
        staging.fill_numbers("staged_positions", columns)
        for side, sums in totals.items():
            numpy.add.at(sums, columns["series"], columns[side])
        for values in held.values():
            values.clear()

    for _numbers, batch in reader.batches():
        for name, values in held.items():
            values += batch[name]
        if len(held["series"]) >= _ROWS_HELD:
            hand_over()
        progress(reader.share)
    hand_over()
    series = numpy.arange(len(reader.series.found))
    sums = {side: sums[series] for side, sums in totals.items()}
    staging.fill_numbers("staged_totals", {"series": series, **sums})


class PositionLoader(SeriesLoader):
    def read(self, path: Path, progress: Progress) -> None:
        reader = layouts.reader_for(PositionReader, self.job, path)
        with sql.consistent_read():
            self.begin(reader)
            # A hand-over has both these columns, and no rows after a night of close-outs.
            is_ours = "version" in reader.place and "product" in reader.table.ignored
            reader.may_be_empty = is_ours and self.job.kind == Kind.RECONCILIATION
            reader.book, reader.as_of = Listings(self.catalogue), self.job.as_of
            reader.accounts.check = self.catalogue.check_account
            _stage_rows(reader, progress)
            members = self.catalogue.members
            accounts = enumerate(reader.accounts.found)
            staging.fill("staged_accounts", ((n, members[m], code) for n, (m, code) in accounts))
            staging.analyse("staged_positions", "staged_totals", "staged_accounts")
            self.stage_series(reader)

    def survey(self, tried: list[sides.Trial]) -> None:
        self.new_accounts, self.alike = staging.match_accounts()
        self.totals = position_sql.add_up()
        sides.find_positions(tried, self.catalogue)

    def describe(self, close: Close) -> None:
        totals = self.totals.get(close.contract_class_id, (0, 0, 0))
        close.long, close.short, close.unbalanced = totals

    def compare(self, classes: list[ContractClass], progress: Progress, *, write: bool) -> set[int]:
        outcome, reconciling = self.outcome, self.job.kind == Kind.RECONCILIATION
        steps = progress.part(0, 0.25) if write else progress
        new_series = staging.new_series()
        if write and new_series:
            staging.list_new_series()
        if write and self.new_accounts:
            staging.open_new_accounts()
        steps(0.2)
        # What has expired leaves the book with the next load, and is no break meanwhile.
        position_sql.find_changes(live_on=self.job.as_of if reconciling else None)
        steps(0.7)
        counts = position_sql.counts_by_class()
        for each in classes:
            long, *_rest = self.totals.get(each.pk, [0])
            outcome.count_positions(each.label, counts.get(each.pk), long)
        kept = BREAKS_KEPT if reconciling else CHANGES_KEPT
        imbalances, lines = position_sql.imbalances(kept)
        outcome.lines = position_sql.change_lines(kept) + lines
        outcome.totals = {
            "new_series": sum(new_series.values()),
            "new_accounts": self.new_accounts,
            "imbalances": imbalances,
        }
        self._warn([each for each in classes if each.pk in counts], self.alike)
        steps(1)
        if write:
            total = outcome.summary()
            position_sql.write_changes(
                total["added"], total["changed"], total["removed"], progress.part(0.25, 1)
            )
        return {*counts, *new_series}

    def corrections(self, cum: list[Close], *, write: bool) -> list[Correction]:
        return cum_closes.of_positions(cum, self.catalogue, self.outcome)

    def _warn(self, differing: list[ContractClass], alike: list[tuple[Any, ...]]) -> None:
        warnings = self.outcome.warnings
        warnings += [
            _("The account %(new)s is new, but the member has %(known)s. Is it the same one?")
            % {"new": new, "known": known}
            for new, known in alike
        ]
        if self.job.kind != Kind.RECONCILIATION:
            return
        if not self.covered:
            warnings.append(_("The file has no rows, so nothing was compared."))
        newer = [
            each.label
            for each in differing
            if any(day and day > self.job.as_of for day in (each.adjusted_on, each.positions_as_of))
        ]
        if newer:
            warnings.append(
                _("The book has moved on since the file's date, so expect breaks in: %(classes)s.")
                % {"classes": ", ".join(newer[:20])}
            )
