"""All that one notice is made from: a report, a venue's letterhead and its place in a chain."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from adjustments.book.models import ContractClass, Venue
from adjustments.engine.events import FOLLOW_UPS
from adjustments.queries.limits import TemporaryLimit, temporary_limits
from adjustments.workflow import reports
from adjustments.workflow.models import Action, Kind, Status
from adjustments.workflow.report_types import (
    ClassReport,
    PartReport,
    Report,
    StoredTerms,
    VenueReport,
)
from notices import letterheads
from notices.entries import Entry
from notices.models import Notice, Stage

# The parts of a class's report that follow the series and positions, and so are not signed off.
TABLES = ("strikes", "futures", "payments", "left_out")
_ORIGINS_NAMED = 3


class Citation(NamedTuple):
    pk: int
    number: str
    date: dt.date


@dataclass(frozen=True)
class Edition:
    """A draft has neither a number nor a date."""

    report: Report
    venue_id: int
    stage: str
    letterhead: dict[str, Any]
    reference: str = ""
    pk: int | None = None
    number: str = ""
    date: dt.date | None = None
    # Whether the report is that of the application, whose tables can no longer move.
    applied: bool = False
    previous: "Edition | None" = None
    parent: "Edition | None" = None
    # By class id: the notices that gave an adjusted class the terms that it has.
    origins: Mapping[int, list[Citation]] = field(default_factory=dict)
    # By class id: the limit that an earlier action set for a time.
    temporary_limits: Mapping[int, TemporaryLimit] = field(default_factory=dict)

    @property
    def parts(self) -> list[PartReport]:
        return [part for part in self.report["parts"] if part["venue"]["id"] == self.venue_id]

    @property
    def classes(self) -> list[ClassReport]:
        return [one for part in self.parts for one in part["classes"]]

    @cached_property
    def entries(self) -> list[Entry]:
        return [Entry(part, one) for part in self.parts for one in part["classes"]]

    @property
    def venue(self) -> VenueReport:
        return self.parts[0]["venue"]

    @property
    def languages(self) -> list[str]:
        return list(self.parts[0]["settings"]["languages"])

    @property
    def terms(self) -> StoredTerms:
        return self.report["terms"]

    @property
    def event_terms(self) -> StoredTerms:
        """The terms that describe the event: in a reversal, those of the action undone."""
        original = self.report.get("original")
        return original["terms"] if original else self.terms

    @property
    def event_kind(self) -> str:
        return str(self.event_terms["event"]["kind"])

    @property
    def effective_date(self) -> dt.date | None:
        day = self.report["effective_date"]
        return dt.date.fromisoformat(day) if day else None

    @property
    def first_day(self) -> dt.date | None:
        """The first on the new terms. It is later if the book had passed the effective date."""
        late = self.report.get("late") if self.adjusts else None
        return dt.date.fromisoformat(late["first_day"]) if late else self.effective_date

    @property
    def ex_date(self) -> dt.date | None:
        """Only where contracts are adjusted after its close, and take effect the day after."""
        day = self.terms.get("effective_date")
        waits = self.parts[0]["settings"].get("entitlements_valued_on") == "ex_day"
        differs = self.report["effective_date"] not in (None, day)
        return dt.date.fromisoformat(day) if day and waits and differs else None

    @property
    def cancels(self) -> bool:
        return self.report["purpose"] == reports.CANCEL

    @property
    def adjusts(self) -> bool:
        """Whether it announces its event, rather than undoing it or finding it done."""
        return self.report["purpose"] == reports.ADJUST

    def limit_ends(self, entry: Entry, *, new: bool) -> dt.date | None:
        """The last day of a class's position limit, before or after, if it has one."""
        if new and "position_limit" in self.terms:
            day = self.terms.get("position_limit_until")
            return dt.date.fromisoformat(day) if day else None
        earlier, side = self.temporary_limits.get(entry.id), entry.after if new else entry.before
        return earlier.until if earlier and earlier.contracts == side["position_limit"] else None

    def undated(self) -> "Edition":
        parts: Any = [part | {"last_cum_day": None} for part in self.parts]
        return replace(self, report=self.report | {"effective_date": None, "parts": parts})

    def without_tables(self) -> "Edition":
        """What is left if the series, positions, prices and other actions are ignored."""
        blank: Any = {key: [] for key in (*TABLES, "series")}
        blank |= {"left_out_count": 0, "value": None, "prices_as_of": None}
        parts: Any = [p | {"classes": [one | blank for one in p["classes"]]} for p in self.parts]
        return replace(
            self,
            report=self.report | {"parts": parts},
            previous=self.previous and self.previous.without_tables(),
            origins={},
            temporary_limits={},
        )


def edition_of(notice: Notice, *, linked: bool = True) -> Edition:
    def earlier(other: Notice | None) -> Edition | None:
        return edition_of(other, linked=False) if other else None

    edition = Edition(
        report=notice.report,
        venue_id=notice.venue_id,
        stage=notice.stage,
        letterhead=notice.letterhead,
        reference=Action(pk=notice.action_id).reference,
        pk=notice.pk,
        number=notice.number,
        date=notice.date,
        applied=notice.application_id is not None,
        previous=earlier(notice.previous) if linked else None,
        parent=earlier(notice.parent) if linked else None,
    )
    return _with_history(edition, notice.action_id) if linked else edition


def drafts(action: Action, report: Report) -> list[Edition]:
    """The notices that signing off this report would publish: one for each venue."""
    editions = []
    for venue in Venue.objects.filter(pk__in=[part["venue"]["id"] for part in report["parts"]]):
        previous = last_edition(action.pk, venue.pk)
        edition = Edition(
            report=report,
            venue_id=venue.pk,
            stage=_stage(report, previous),
            letterhead=letterheads.snapshot(venue),
            previous=previous,
            parent=last_edition(action.parent_id, venue.pk),
        )
        editions.append(_with_history(edition, action.pk))
    return editions


def last_edition(action_id: int | None, venue_id: int) -> Edition | None:
    if action_id is None:
        return None
    notice = Notice.objects.filter(action=action_id, venue=venue_id).defer("content").first()
    return edition_of(notice, linked=False) if notice else None


def _with_history(edition: Edition, action_id: int | None) -> Edition:
    """Add temporary limits, and the last notice of each action that made a class non-standard."""
    entries = {entry.id: entry for entry in edition.entries}
    changed = "action__application__posting__class_changes__contract_class"
    earlier = (
        Notice.objects.filter(venue=edition.venue_id, next=None, action__status=Status.APPLIED)
        .filter(**{f"{changed}__in": entries})
        .exclude(action=action_id)
        .exclude(action__kind=Kind.REVERSAL)
    )
    if edition.pk:
        earlier = earlier.filter(pk__lt=edition.pk)
    origins: dict[int, list[Citation]] = {}
    for class_id, *cited in earlier.order_by("pk").values_list(changed, "pk", "number", "date"):
        origins.setdefault(class_id, []).append(Citation(*cited))
    sizes = ContractClass.objects.filter(pk__in=origins).values_list("pk", "standard_multiplier")
    adjusted = [pk for pk, size in sizes if not entries[pk].was_standard(size)]
    limits = temporary_limits(entries, before_action=action_id)
    return replace(
        edition,
        origins={pk: origins[pk][-_ORIGINS_NAMED:] for pk in adjusted},
        temporary_limits=limits,
        previous=edition.previous and replace(edition.previous, temporary_limits=limits),
    )


def _stage(report: Report, previous: Edition | None) -> str:
    if report["purpose"] == reports.CANCEL:
        return Stage.CANCELLATION.value
    if report["purpose"] == reports.REVERSE:
        return Stage.REVERSAL.value
    if not report["complete"]:
        return (Stage.UPDATE if previous else Stage.PRELIMINARY).value
    if previous and previous.report["complete"]:
        return Stage.UPDATE.value
    if report["kind"] in (Kind.CORRECTION, Kind.AMENDMENT):
        return Stage.CORRECTION.value
    return (Stage.FOLLOW_UP if report["kind"] in FOLLOW_UPS else Stage.FINAL).value
