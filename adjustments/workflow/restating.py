"""Applies signed terms again, to a corrected close: for the action, and for those built on it."""

from collections.abc import Sequence
from datetime import date, datetime

from django.db import transaction

from adjustments.book import calendars, versions
from adjustments.engine.text import Text, joined
from adjustments.imports.actions import Correction
from adjustments.imports.fates import LAST_CUM
from adjustments.imports.models import Close
from adjustments.workflow import hand_overs, seals
from adjustments.workflow.models import Restatement
from adjustments.workflow.publisher import publisher
from adjustments.workflow.replanning import Stopped
from adjustments.workflow.replaying import Replay, Version
from members import audit

State = Close.State
NEEDS_SIGN_OFF = "needs_sign_off"


def restate(corrections: Sequence[Correction], now: datetime) -> None:
    """All or nothing, inside the load's transaction and under its locks.

    Each close is told what became of it. They are of one file, for classes that share an action.
    """
    closes = [correction.close for correction in corrections]
    try:
        with transaction.atomic(), versions.workspace():
            replay = Replay(corrections, now)
            made = replay.run()
            _check_signed(closes, [v for v in made if v.firms], replay.day)
            replay.write_back(moves_positions=any(v.firms for v in made))
            for version in made:
                _record(version, closes, now)
    except Stopped as stopped:
        for close in closes:
            close.becomes(*stopped.fate)
            close.signed_by = None
        return
    if restated := [v for v in made if v.firms]:
        text = Text("It corrected the close that %(action)s used.", action=_references(restated))
        for close in closes:
            close.becomes(State.RESTATED, LAST_CUM, text)


def _references(made: list[Version]) -> str:
    return ", ".join(version.application.action.reference for version in made)


def _check_signed(closes: list[Close], made: list[Version], day: date) -> None:
    grounds = [text for version in made for text in version.new_warnings]
    venues = {close.contract_class.venue for close in closes}
    nights = {(venue, day) for venue in venues if made} | {
        (venue, calendars.trading_day_before(venue, version.posting.effective_date))
        for venue in venues
        for version in made
    }
    if any(hand_overs.is_handed_over(*night) for night in nights):
        grounds.append(Text("Its night has been handed over, so the difference must follow."))
    if not grounds:
        return
    text = Text(
        "It differs from the close that %(action)s used, and an approver must sign off the"
        " restatement. %(grounds)s",
        action=_references(made),
        grounds=joined(grounds, " "),
    )
    if not all(close.signed_for == text.to_json() for close in closes):
        raise Stopped(State.TO_RESTATE, NEEDS_SIGN_OFF, text)


def _record(version: Version, closes: list[Close], now: datetime) -> None:
    close = closes[0]
    restatement = Restatement.objects.create(
        application=version.application,
        posting=version.posting,
        job=close.job,
        signed_by=close.signed_by,
        at=now,
        report=version.report,
        changes_statements=bool(version.firms),
    )
    if version.firms:
        publisher().restated(restatement=restatement, firms=version.firms, now=now)
    audit.record(
        actor=None,
        verb="action.restated" if version.firms else "action.repriced",
        subject=version.application.action,
        now=now,
        posting=version.posting.pk,
        name=close.job.name,
        as_of=close.day,
        seal=seals.of_restatement(restatement),
    )
