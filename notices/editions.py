"""All that one notice is made from: a report, a venue's letterhead and its place in a chain."""

import datetime as dt
from dataclasses import dataclass, replace
from typing import Any

from adjustments.book.models import Venue
from adjustments.engine.events import FOLLOW_UPS
from adjustments.workflow import reports
from adjustments.workflow.models import Action, Kind
from adjustments.workflow.reports import Report
from notices import letterheads
from notices.models import Notice, Stage

Json = dict[str, Any]
# The parts of a class's report that follow the series and positions, and so are not signed off.
TABLES = ("strikes", "futures", "payments", "left_out")


@dataclass(frozen=True)
class Edition:
    """A draft has neither a number nor a date."""

    report: Report
    venue_id: int
    stage: str
    letterhead: Json
    reference: str = ""
    pk: int | None = None
    number: str = ""
    date: dt.date | None = None
    # Whether the report is that of the application, whose tables can no longer move.
    applied: bool = False
    previous: "Edition | None" = None
    parent: "Edition | None" = None

    @property
    def parts(self) -> list[Json]:
        return [part for part in self.report["parts"] if part["venue"]["id"] == self.venue_id]

    @property
    def classes(self) -> list[Json]:
        return [one for part in self.parts for one in part["classes"]]

    @property
    def venue(self) -> Json:
        return self.parts[0]["venue"]

    @property
    def languages(self) -> list[str]:
        return list(self.parts[0]["settings"]["languages"])

    @property
    def effective_date(self) -> dt.date | None:
        day = self.report["effective_date"]
        return dt.date.fromisoformat(day) if day else None

    @property
    def cancels(self) -> bool:
        return bool(self.report["purpose"] == reports.CANCEL)

    def without_tables(self) -> "Edition":
        """What is left if the series and positions are ignored, examples on a strike included."""
        blank: Json = {key: [] for key in TABLES} | {"left_out_count": 0, "value": None}
        parts = [p | {"classes": [one | blank for one in p["classes"]]} for p in self.parts]
        return replace(
            self,
            report=self.report | {"parts": parts},
            previous=self.previous and self.previous.without_tables(),
        )


def edition_of(notice: Notice, *, linked: bool = True) -> Edition:
    def earlier(other: Notice | None) -> Edition | None:
        return edition_of(other, linked=False) if other else None

    return Edition(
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


def drafts(action: Action, report: Report) -> list[Edition]:
    """The notices that signing off this report would publish: one for each venue."""
    editions = []
    for venue in Venue.objects.filter(pk__in=[part["venue"]["id"] for part in report["parts"]]):
        previous = last_edition(action.pk, venue.pk)
        editions.append(
            Edition(
                report=report,
                venue_id=venue.pk,
                stage=_stage(report, previous),
                letterhead=letterheads.snapshot(venue),
                previous=previous,
                parent=last_edition(action.parent_id, venue.pk),
            )
        )
    return editions


def last_edition(action_id: int | None, venue_id: int) -> Edition | None:
    if action_id is None:
        return None
    notice = Notice.objects.filter(action=action_id, venue=venue_id).defer("content").first()
    return edition_of(notice, linked=False) if notice else None


def _stage(report: Report, previous: Edition | None) -> str:
    if report["purpose"] == reports.CANCEL:
        return Stage.CANCELLATION.value
    if report["purpose"] == reports.REVERSE:
        return Stage.REVERSAL.value
    if not report["complete"]:
        return (Stage.UPDATE if previous else Stage.PRELIMINARY).value
    if previous and {term["field"] for term in previous.report["waiting"]} <= {"effective_date"}:
        return Stage.UPDATE.value  # members have had every figure already
    if report["kind"] == Kind.CORRECTION:
        return Stage.CORRECTION.value
    return (Stage.FOLLOW_UP if report["kind"] in FOLLOW_UPS else Stage.FINAL).value
