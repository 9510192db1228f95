"""What becomes of a file's rows for each class. Business dates decide it, not the order of arrival.

docs/files.md has the table that ``Judge.decide`` follows.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date, datetime

from adjustments.book import calendars
from adjustments.book.models import ContractClass, Venue
from adjustments.engine.text import Text
from adjustments.imports.actions import Gate, actions, gate_before
from adjustments.imports.catalogue import Catalogue
from adjustments.imports.models import OPEN, TAKEN, Close, Import, Kind
from adjustments.imports.sides import Trial
from adjustments.imports.timeline import Timeline

State = Close.State
DATED_BY: dict[str, str] = {Kind.POSITIONS: "positions_as_of", Kind.PRICES: "prices_as_of"}
WRONG_SIDE, OTHER_NAME, SUPERSEDED, OLDER = "wrong_side", "other_name", "superseded", "older"
BEHIND_ACTION, LAST_CUM, REPEAT = "behind_action", "last_cum", "repeat"
# What staff may overrule.
OVERRULABLE = (WRONG_SIDE, OTHER_NAME, SUPERSEDED)


def replaced_by(job: Import) -> Text:
    return Text("A later file has taken its place: %(file)s.", file=job.name)


class Judge:
    """``closes`` are those of a file that is read again, by class; otherwise there are none."""

    def __init__(
        self,
        job: Import,
        timeline: Timeline,
        catalogue: Catalogue,
        class_ids: Collection[int],
        closes: Mapping[int, Close],
        now: datetime,
    ) -> None:
        self.job, self.timeline, self.catalogue, self.closes = job, timeline, catalogue, closes
        self.day, self.asked_at = job.as_of, job.asked_at or now
        self.gates = actions().gates(self.day)
        self.venues = Venue.objects.prefetch_related("closures").in_bulk()
        self.others: dict[int, list[Close]] = defaultdict(list)
        same_day = Close.objects.filter(kind=job.kind, day=self.day, contract_class__in=class_ids)
        for other in same_day.exclude(job=job).select_related("job").defer("job__summary"):
            self.others[other.contract_class_id].append(other)
        self.wrong: dict[int, Trial] = {}
        self.first_since: dict[int, Trial] = {}
        self.names: dict[int, str] = {}

    def gate(self, class_id: int) -> Gate | None:
        return gate_before(self.gates, class_id, self.day)

    def hear(self, tried: list[Trial]) -> None:
        for trial in tried:
            # Behind a gate the file may be an action further on, and like neither side.
            trial.strict |= self.gate(trial.class_id) is not None
            if trial.wrong_side:
                # The latest comes first. An earlier one may only have left the series alone.
                self.wrong = dict.fromkeys(trial.family, trial) | self.wrong
            elif trial.dated_after and not trial.settled:
                self.first_since.setdefault(trial.class_id, trial)
        postings = {*self.timeline.later, *(trial.posting for trial in tried)}
        self.names = actions().references(posting.pk for posting in postings)

    def decide(self, c: ContractClass) -> Close:
        """Unsaved. One that is loaded with the code ``LAST_CUM`` is yet to meet the journal."""
        close = self.closes.get(c.pk) or self._new_close(c)
        past = self.timeline.then(c)
        close.label = (past if past.active else c).label
        close.symbols = sorted(self.catalogue.symbols[c.pk])
        close.posting, close.agreed = None, None
        close.signed_for = close.why if close.signed_by_id else None
        close.becomes(*self._fate(c, close))
        # The desk has a repeat already.
        close.superseded = close.code == SUPERSEDED or self._repeats_open(close)
        return close

    def _new_close(self, c: ContractClass) -> Close:
        venue = self.venues[c.venue_id]
        early = self.asked_at < calendars.closing(venue, self.day)
        return Close(
            job=self.job,
            contract_class=c,
            kind=self.job.kind,
            day=self.day,
            provisional=early and calendars.is_trading_day(venue, self.day),
        )

    def _fate(self, c: ContractClass, close: Close) -> tuple[str, str, Text | None]:
        change, gate = self.timeline.next_change.get(c.pk), self.gate(c.pk)
        stray, twin = self.catalogue.strays.get(c.pk), self._twin(close)
        last: date | None = getattr(c, DATED_BY[close.kind])
        known = twin is not None and twin.state in TAKEN and bool(change or twin.overruled)
        is_back = twin is not None and twin.superseded and close.overruled
        if not (stray or change or self.catalogue.then(c).active) and c.pk not in self.wrong:
            return State.PASSED_OVER, OLDER, Text("The class had ended by %(day)s.", day=self.day)
        if (trial := self.wrong.get(c.pk)) and not (close.overruled or known):
            close.posting = trial.posting
            return State.HELD, WRONG_SIDE, self._wrong_side(trial)
        if gate and not change and (gate.keeps_all or stray):
            text = Text("Its rows load once %(action)s has applied.", action=gate.reference)
            return State.KEPT, BEHIND_ACTION, text
        if stray and not (known or (close.overruled and self.catalogue.can_take_strays(c))):
            return State.HELD, OTHER_NAME, self._other_name(c, close, stray)
        if (later := self._superseding(close, twin)) and not close.overruled:
            return State.PASSED_OVER, SUPERSEDED, replaced_by(later)
        if change:
            close.posting, effective = change.posting, change.posting.effective_date
            cum = calendars.trading_day_before(self.venues[c.venue_id], effective)
            overtaken = last and self.day < last < effective
            if self.day >= cum and not (close.provisional or overtaken):
                return State.LOADED, REPEAT if known and not is_back else LAST_CUM, None
            text = Text(
                "It is from before %(action)s, which took effect on %(day)s.",
                action=self.names[change.posting_id],
                day=effective,
            )
            return State.PASSED_OVER, OLDER, text
        if last and last > self.day:
            return State.PASSED_OVER, OLDER, Text("The book has a later close: %(day)s.", day=last)
        if trial := self.first_since.get(c.pk):
            close.posting, close.agreed = trial.posting, trial.agrees
        return State.LOADED, REPEAT if twin and twin.state in TAKEN else "", None

    def _twins(self, close: Close) -> list[Close]:
        """Earlier arrivals of the same file. One from before the close is not the close."""
        job = self.job
        return [
            other
            for other in self.others[close.contract_class_id]
            if (other.job.sha256, other.job.options, other.provisional)
            == (job.sha256, job.options, close.provisional)
        ]

    def _twin(self, close: Close) -> Close | None:
        stood = [t for t in self._twins(close) if t.state in TAKEN or t.code == SUPERSEDED]
        return min(stood, key=lambda twin: twin.superseded, default=None)

    def _superseding(self, close: Close, twin: Close | None) -> Import | None:
        standing = [
            other.job
            for other in self.others[close.contract_class_id]
            if other.state in (*TAKEN, State.TO_RESTATE) and not other.superseded
            if close.provisional or not other.provisional
        ]
        if not (twin and twin.superseded):
            # Rows that waited must not replace those of a file that came after them.
            standing = [job for job in standing if close.pk and job.pk > self.job.pk]
        return max(standing, key=lambda job: job.pk, default=None)

    def _repeats_open(self, close: Close) -> bool:
        twins = self._twins(close) if close.state in OPEN else []
        return any(twin.state == close.state and twin.job_id < self.job.pk for twin in twins)

    def _wrong_side(self, trial: Trial) -> Text:
        names = {"action": self.names[trial.posting.pk], "day": trial.posting.effective_date}
        if trial.dated_after:
            return Text(
                "It is dated after %(action)s, which took effect on %(day)s, but looks like the"
                " book before it. Was it adjusted at its source, and is its date right?",
                **names,
            )
        return Text(
            "It is dated before %(action)s, which took effect on %(day)s, but looks like the book"
            " after it. Is its date right?",
            **names,
        )

    def _other_name(self, c: ContractClass, close: Close, symbol: str) -> Text:
        if c.ending or (
            c.active and not self.catalogue.then(c).active and c.pk not in self.timeline.next_change
        ):
            return Text(
                "It has unexpired rows under %(symbol)s, whose class has ended. If another class"
                " has that symbol, list it and send the file again.",
                symbol=symbol,
            )
        if not self.timeline.then(c).active:
            return Text(
                "It has rows for %(symbol)s, which was closed or merged by %(day)s.",
                symbol=symbol,
                day=self.day,
            )
        return Text(
            "It has rows under %(symbol)s that fit no class of %(day)s. The class was %(label)s.",
            symbol=symbol,
            day=self.day,
            label=close.label,
        )
