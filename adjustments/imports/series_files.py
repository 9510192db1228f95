"""What files of positions and of prices share: their rows name series, and they date classes."""

from datetime import datetime
from typing import ClassVar

from django.utils.translation import gettext as _

from adjustments.book import sql
from adjustments.book.classes import lock_classes
from adjustments.book.models import ContractClass
from adjustments.formats.tables.positions import PositionReader
from adjustments.formats.tables.prices import PriceReader
from adjustments.imports import dating, staging
from adjustments.imports.catalogue import Catalogue, stored_price
from adjustments.imports.claims import Progress
from adjustments.imports.models import Import, Kind
from adjustments.imports.outcome import Outcome


class SeriesLoader:
    # Where a class keeps the date of its last file of this kind.
    dated_by: ClassVar[str]

    def __init__(self, job: Import, now: datetime) -> None:
        self.job, self.now = job, now

    def compare(self, classes: list[ContractClass], progress: Progress, *, write: bool) -> set[int]:
        """Fill in ``self.outcome``, and return the ids of the classes that differ."""
        raise NotImplementedError

    def begin(self, reader: PositionReader | PriceReader) -> None:
        self.catalogue = Catalogue(has_versions="version" in reader.place)
        reader.series.check = self.catalogue.check_series

    def stage_series(self, reader: PositionReader | PriceReader) -> None:
        """Call once the rows are read."""
        self.outcome = Outcome.of(reader)
        keys, class_of = reader.series.found, self.catalogue.class_of
        staging.fill(
            "staged_series",
            (
                (number, c.pk, c.generation, key.expiry, stored_price(key.strike), key.right)
                for number, (key, c) in enumerate(zip(keys, map(class_of, keys), strict=True))
            ),
        )
        staging.analyse("staged_series")
        if expired := sum(key.expiry < self.job.as_of for key in keys):
            self.outcome.warnings.append(
                _("Series in the file that expired before its as-of date: %(count)s.")
                % {"count": expired}
            )

    def preview(self, progress: Progress) -> Outcome:
        with sql.consistent_read():
            classes = list(ContractClass.objects.filter(pk__in=self._class_ids()))
            self._settle(classes, progress, write=False)
        return self.outcome

    def load(self, progress: Progress) -> Outcome:
        touched = self._settle(lock_classes(self._class_ids()), progress, write=True)
        ContractClass.objects.filter(pk__in=touched).update(
            last_import=self.job.pk, **{self.dated_by: self.job.as_of}
        )
        return self.outcome

    def _class_ids(self) -> set[int]:
        ids = set(self.catalogue.named)
        if self.job.venue:
            ids.update(self.job.venue.classes.filter(active=True).values_list("pk", flat=True))
        return ids

    def _settle(self, classes: list[ContractClass], progress: Progress, *, write: bool) -> set[int]:
        classes.sort(key=lambda each: (each.symbol, each.version))
        if self.job.kind != Kind.RECONCILIATION:
            dating.check_as_of(self.job.as_of, classes, self.dated_by, self.now)
        self.catalogue.check_unmoved(classes)
        with staging.bulk_work():
            staging.fill("staged_classes", ([each.pk] for each in classes))
            staging.analyse("staged_classes")
            touched = self.compare(classes, progress, write=write)
        touched |= {each.pk for each in classes if getattr(each, self.dated_by) != self.job.as_of}
        self.outcome.changes_book = bool(touched)
        return touched
