"""What files of positions and of prices share: each class's rows are its close for one day."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime

from django.db import transaction
from django.utils.translation import gettext as _

from adjustments.book import sql
from adjustments.book.classes import lock_classes
from adjustments.book.models import ContractClass, Venue
from adjustments.book.seals import sealing
from adjustments.formats.tables.positions import PositionReader
from adjustments.formats.tables.prices import PriceReader
from adjustments.imports import closes, dating, fates, sides, staging, undoing
from adjustments.imports.actions import Correction, actions
from adjustments.imports.catalogue import Catalogue
from adjustments.imports.claims import Progress
from adjustments.imports.models import OPEN, Close, Import, Kind
from adjustments.imports.outcome import Outcome
from adjustments.imports.timeline import Timeline

State = Close.State


class SeriesLoader:
    """A file that has closes already is read again, for those of them that are due."""

    def __init__(self, job: Import, now: datetime) -> None:
        self.job, self.now = job, now
        self.earlier = {close.contract_class_id: close for close in job.closes.all()}
        self.due = {pk: close for pk, close in self.earlier.items() if closes.is_due(close)}

    def survey(self, tried: list[sides.Trial]) -> None:
        """Take the measure of the whole file, and fill in the findings of these trials."""
        raise NotImplementedError

    def describe(self, close: Close) -> None:
        """Note in a close what the file holds for its class."""

    def compare(self, classes: list[ContractClass], progress: Progress, *, write: bool) -> set[int]:
        """Fill in ``self.outcome`` for the staged classes, and return the ids that differ."""
        raise NotImplementedError

    def corrections(self, cum: list[Close], *, write: bool) -> list[Correction]:
        """Those of these last cum closes that differ from what their actions used."""
        raise NotImplementedError

    def begin(self, reader: PositionReader | PriceReader) -> None:
        has_versions = "version" in reader.place
        if self.job.kind == Kind.RECONCILIATION:
            self.catalogue = Catalogue(has_versions=has_versions, venue_id=self.job.venue_id)
        else:
            self.timeline = Timeline(self.job)
            self.catalogue = Catalogue(
                has_versions=has_versions,
                venue_id=self.job.venue_id,
                timeline=self.timeline,
                gates=actions().gates(self.job.as_of),
                closes=self.earlier.values(),
            )
        reader.series.check = self.catalogue.check_series

    def stage_series(self, reader: PositionReader | PriceReader) -> None:
        """Call once the rows are read."""
        self.outcome, catalogue = Outcome.of(reader), self.catalogue
        staging.fill(
            "staged_series",
            (
                (number, home.pk, home.generation, place.expiry, place.strike, place.right)
                for (place, number), home in zip(
                    catalogue.places.items(), catalogue.homes, strict=True
                )
            ),
        )
        staging.analyse("staged_series")
        if expired := sum(place.expiry < self.job.as_of for place in catalogue.places):
            self.outcome.warnings.append(
                _("Series in the file that expired before its as-of date: %(count)s.")
                % {"count": expired}
            )
        self.named = set(catalogue.symbols)
        self.covered = self.named | {
            c.pk
            for c in catalogue.classes.values()
            if c.venue_id == self.job.venue_id and catalogue.then(c).active
        }

    def preview(self, progress: Progress) -> Outcome:
        with self._trying_out():
            classes = list(ContractClass.objects.filter(pk__in=self.covered))
            self._settle(classes, progress, write=False)
        return self.outcome

    def load(self, progress: Progress) -> Outcome:
        wanted = self.timeline.entangled({*self.covered, *self.due})
        locked = lock_classes(wanted)
        with sealing(wanted, positions=False):
            self._settle(locked, progress, write=True)
        return self.outcome

    @contextmanager
    def _trying_out(self) -> Iterator[None]:
        """A preview only reads, unless it must look beneath provisional rows."""
        if not undoing.provisional_on(self.covered, after=self.job.as_of, kind=self.job.kind):
            with sql.consistent_read():
                yield
            return
        with transaction.atomic():
            lock_classes(self.covered)
            yield
            transaction.set_rollback(True)

    def _settle(self, locked: list[ContractClass], progress: Progress, *, write: bool) -> None:
        self.catalogue.check_unmoved(locked)
        classes = self.catalogue.classes
        classes |= {c.pk: c for c in locked}
        with staging.bulk_work():
            staging.match_series()
            if self.job.kind == Kind.RECONCILIATION:
                self.survey([])
                self._stage((pk, None, None) for pk in self.covered)
                self.compare(self._in_order(self.covered), progress, write=False)
                return
            decided = self._decide()
            self.outcome.closes = decided
            if self.earlier or not self._refuse_if_none_goes_in(decided):
                self._take(decided, progress, write=write)

    def _decide(self) -> list[Close]:
        job, catalogue = self.job, self.catalogue
        covered = {pk: catalogue.classes[pk] for pk in self.covered}
        for venue in Venue.objects.filter(pk__in={c.venue_id for c in covered.values()}):
            dating.check_not_future(job.as_of, [venue], self.now)
        tried = sides.trials(self.timeline, catalogue, covered, fates.DATED_BY[job.kind])
        self.survey(tried)
        concerned = {*covered, *self.due, *(pk for trial in tried for pk in trial.family)}
        judge = fates.Judge(job, self.timeline, catalogue, concerned, self.due, self.now)
        judge.hear(tried)
        decided = []
        # A class that the file leaves out is held with its family, and otherwise left alone.
        for c in self._in_order({*covered, *self.due, *judge.wrong}):
            if c.pk in self.earlier and c.pk not in self.due:
                continue
            close = judge.decide(c)
            if c.pk in covered:
                self.describe(close)
                decided.append(close)
            elif close.state in OPEN and (close.pk or catalogue.then(c).active):
                decided.append(close)
            elif close.pk:
                close.delete()
        return decided

    def _refuse_if_none_goes_in(self, decided: list[Close]) -> bool:
        """Then it does not speak for the classes that it leaves out either."""
        own = [close for close in decided if close.contract_class_id in self.named]
        if not all(close.state == State.HELD or close.code == fates.OLDER for close in own):
            return False
        apart = [c for c in decided if c.contract_class_id in self.named or c.state == State.HELD]
        self.outcome.closes, self.outcome.refusal = apart, closes.refusal(apart)
        return True

    def _take(self, decided: list[Close], progress: Progress, *, write: bool) -> None:
        job, classes, outcome = self.job, self.catalogue.classes, self.outcome
        going_in = [close for close in decided if close.state == State.LOADED]
        plain = [c for c in going_in if c.contract_class_id not in self.timeline.next_change]
        if over := undoing.provisional_on(self.covered, after=job.as_of, kind=job.kind):
            # Provisional rows make way for an earlier close, but not for the repeat of one.
            fresh = {close.contract_class_id for close in plain if close.code != fates.REPEAT}
            undoing.lift([close for close in over if close.contract_class_id in fresh])
            staging.match_series()
            hidden = {close.contract_class_id for close in over} - fresh
            plain = [close for close in plain if close.contract_class_id not in hidden]
        if write:
            closes.begin_writing(plain, classes)
        self._stage((c.contract_class_id, c.pk, None if c.provisional else c.day) for c in plain)
        differing = self.compare(
            [classes[close.contract_class_id] for close in plain], progress, write=write
        )
        for close in plain:
            last = getattr(classes[close.contract_class_id], fates.DATED_BY[job.kind])
            moves = close.code != fates.REPEAT if close.provisional else last != job.as_of
            if close.contract_class_id in differing or moves:
                close.code, outcome.changes_book = "", True
            if close.agreed is False:
                text = _("%(symbol)s has nothing where its last adjustment left it. Is that right?")
                outcome.warnings.append(text % {"symbol": close.label})
        self._restate([close for close in going_in if close.code == fates.LAST_CUM], write=write)
        outcome.changes_book |= any(
            close.state == State.HELD or (close.state in OPEN and not close.superseded)
            for close in decided
        )

    def _restate(self, cum: list[Close], *, write: bool) -> None:
        waiting = self.corrections(cum, write=write) if cum else []
        classes, dated_by = self.catalogue.classes, fates.DATED_BY[self.job.kind]
        self.outcome.changes_book |= bool(waiting) or any(
            (day := getattr(classes[close.contract_class_id], dated_by)) is None or day < close.day
            for close in cum
        )
        if not write:
            for correction in waiting:
                closes.foresee_restating(correction.close)
            return
        # Classes that share an action are restated together, and the others whatever befalls them.
        while waiting:
            tied = self.timeline.entangled([waiting[0].close.contract_class_id])
            group = [each for each in waiting if each.close.contract_class_id in tied]
            undoing.lift(undoing.provisional_on(tied, after=self.job.as_of))
            with sealing(tied):
                actions().restate(group, self.now)
            waiting = [each for each in waiting if each.close.contract_class_id not in tied]

    def _stage(self, rows: Iterable[tuple[int, int | None, date | None]]) -> None:
        staging.fill("staged_classes", rows)
        staging.analyse("staged_classes")

    def _in_order(self, class_ids: set[int]) -> list[ContractClass]:
        found = (self.catalogue.classes[pk] for pk in class_ids)
        return sorted(found, key=lambda each: (each.symbol, each.version, each.pk))
