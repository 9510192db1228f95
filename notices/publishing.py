"""The workflow's publisher: it numbers and queues notices. notices.issuing does the rest."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from adjustments.book import calendars
from adjustments.book.identifiers import NOT_A_CUSIP
from adjustments.book.models import Venue
from adjustments.workflow.models import Action, Application, Decision, Restatement
from adjustments.workflow.reports import Report
from common.reminders import remind
from notices import editions, letterheads, proofs
from notices.content import voice
from notices.content.changes import moved_tables
from notices.content.document import compose, title_of
from notices.editions import Edition
from notices.models import Notice, NumberRun, Stage
from notices.signals import action_restated
from notices.tasks import publish_notice


class Publisher:
    def wording(self, *, action: Action, report: Report) -> str:
        bare = [edition.without_tables() for edition in editions.drafts(action, report)]
        said = [compose(edition, language) for edition in bare for language in edition.languages]
        return json.dumps(said, sort_keys=True)

    def audiences(self, *, venues: Iterable[Venue]) -> dict[str, str]:
        offered: dict[str, str] = {}
        for venue in sorted(venues, key=lambda venue: venue.code):
            texts = letterheads.snapshot(venue)["texts"]
            names, own = (
                texts[code]["audiences"].splitlines() for code in ("en", voice.language())
            )
            offered.update(zip(names, own if len(own) == len(names) else names, strict=True))
        return {name: label for name, label in offered.items() if name}

    def unprintable(self, *, report: Report) -> list[str]:
        return proofs.unprintable(report)

    def prove(self, *, action: Action, report: Report) -> None:
        proofs.prove(action, report)

    def signed_off(self, *, action: Action, sign_off: Decision, now: datetime) -> None:
        for edition in editions.drafts(action, sign_off.report):
            _queue(edition, action, sign_off, None, now)

    def applied(self, *, action: Action, application: Application, now: datetime) -> None:
        _update(application, None, now)

    def restated(self, *, restatement: Restatement, firms: set[int], now: datetime) -> None:
        _update(restatement.application, restatement, now)
        action_restated.send(sender=Restatement, restatement=restatement, firms=firms, now=now)


def _update(application: Application, restatement: Restatement | None, now: datetime) -> None:
    action = application.action
    for edition in editions.drafts(action, (restatement or application).report):
        if (signed := edition.previous) is None:
            continue
        # A class that was signed off may have retired since.
        told = {one["before"]["label"]: one for one in signed.classes}
        if any(moved_tables(told[one["before"]["label"]], one) for one in edition.classes):
            # Nobody signs this one off, so it keeps the wording that somebody did.
            update = replace(edition, stage=Stage.UPDATE.value, letterhead=signed.letterhead)
            _queue(update, action, application.sign_off, application, now, restatement)


def _queue(
    edition: Edition,
    action: Action,
    sign_off: Decision,
    application: Application | None,
    now: datetime,
    restatement: Restatement | None = None,
) -> None:
    """The number is taken in the caller's transaction, so a rollback leaves no gap."""
    venue = Venue.objects.get(pk=edition.venue_id)
    today = calendars.today(venue, now)
    run = NumberRun.objects.select_for_update().get_or_create(venue=venue, year=today.year)[0]
    run.last += 1
    run.save(update_fields=["last"])
    notice = Notice.objects.create(
        action=action,
        venue=venue,
        year=run.year,
        sequence=run.last,
        number=f"{venue.code}-{run.year}-{run.last:03}",
        stage=edition.stage,
        date=today,
        effective_date=edition.effective_date,
        previous_id=edition.previous.pk if edition.previous else None,
        parent_id=edition.parent.pk if edition.parent else None,
        sign_off=sign_off,
        application=application,
        restatement=restatement,
        symbols=_symbols(edition),
        titles={language: title_of(edition, language) for language in edition.languages},
        letterhead=edition.letterhead,
        queued_at=now,
    )
    notice.classes.add(*(one["id"] for one in edition.classes if one["id"] > 0))
    remind(publish_notice, notice.pk)


def _symbols(edition: Edition) -> str:
    report = edition.report
    named: list[Mapping[str, Any]] = [report["security"], *report["securities"].values()]
    for entry in edition.entries:
        named += [entry.before, entry.after, entry.one.get("standard_class") or {}]
    words = {one.get(key) for one in named for key in ("symbol", "isin", "cusip")}
    return f" {' '.join(sorted(word.upper() for word in words if word and word != NOT_A_CUSIP))} "
