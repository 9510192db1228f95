"""The verb by which messages come in."""

import hashlib
import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import PureWindowsPath
from typing import Any

from django.db import transaction

from adjustments.engine.text import formula
from adjustments.formats.iso import files
from adjustments.formats.iso.message import Message, Piece, Unreadable
from adjustments.formats.iso.summary import identifiers, summary
from adjustments.formats.iso.terms import interpret
from adjustments.inbox import triage
from adjustments.inbox.models import Announcement, Delivery, Outcome
from adjustments.wording import refusing, say
from common.refusals import Refused
from members import audit
from members.models import User
from members.roles import Role, require_role


@dataclass(frozen=True)
class Receipt:
    announcement: Announcement
    # It had come in before, and nothing was changed.
    repeated: bool


def receive(*, actor: User | None, filename: str, content: bytes, now: datetime) -> list[Receipt]:
    """File each message in a file, and return a receipt for each. ``actor`` is None for a command.

    Each message is a transaction of its own, so do not wrap this in one. If it is cut short,
    receiving the file again takes up the rest.
    """
    if actor is not None:
        require_role(actor, Role.OPERATOR)
    try:
        pieces = files.read(content)
    except Unreadable as error:
        raise Refused(say(error.cause), code=error.code, field="file") from None
    name = re.sub("[\x00-\x1f\x7f\ud800-\udfff]", "", PureWindowsPath(filename).name)[-200:]
    delivery = Delivery(
        filename=name or "announcement",
        content=content,
        sha256=hashlib.sha256(content).hexdigest(),
        received_by=actor,
        received_at=now,
    )
    return [_receive_one(actor, delivery, piece, len(pieces) == 1, now) for piece in pieces]


@transaction.atomic
def _receive_one(
    actor: User | None, delivery: Delivery, piece: Piece, alone: bool, now: datetime
) -> Receipt:
    triage.take_turn()
    said = piece.content
    identity = f"{said.sender}\n{said.digest}" if isinstance(said, Message) else piece.text
    digest = hashlib.sha256(identity.encode()).hexdigest()
    if known := Announcement.objects.filter(digest=digest).first():
        return Receipt(known, repeated=True)
    if delivery.pk is None:
        stored = Delivery.objects.filter(sha256=delivery.sha256).values_list("pk", flat=True)
        delivery.pk = stored.first()
        if delivery.pk is None:
            delivery.save()
    values = _described(said) if isinstance(said, Message) else {"reading": {}}
    values["reading"]["alone"] = alone
    message = Announcement.objects.create(
        delivery=delivery,
        received_at=now,
        digest=digest,
        text=piece.text,
        first_line=piece.line,
        **values,
    )
    if isinstance(said, Unreadable):
        triage.conclude(message, Outcome.UNREADABLE, said.cause)
    else:
        _file(message, actor, now)
    audit.record(
        actor=actor,
        verb="announcement.received",
        subject=message,
        now=now,
        filename=delivery.filename,
        sha256=delivery.sha256,
        outcome=message.outcome,
        action=message.action and message.action.reference,
    )
    return Receipt(message, repeated=False)


def _file(message: Announcement, actor: User | None, now: datetime) -> None:
    """Terms that the workflow will not hold even as a draft must not stop the rest of the file."""
    try:
        with transaction.atomic(), refusing():
            triage.file(message, actor=actor, now=now)
    except Refused as refusal:
        message.refresh_from_db()
        cause = formula("%(field)s: %(cause)s", field=refusal.field, cause=refusal.message)
        triage.conclude(message, Outcome.UNREADABLE, cause)


def _described(message: Message) -> dict[str, Any]:
    reading = interpret(message)
    return {
        "standard": message.standard,
        "function": message.function.value,
        "code": message.code,
        "sender": message.sender,
        "identifier": message.underlying.key,
        "name": message.underlying.name,
        "event_reference": message.event_reference,
        "official_reference": message.official_reference,
        "message_reference": message.message_reference,
        "previous_reference": message.previous_reference,
        "effective_date": reading.effective_date,
        "reading": summary(message, reading)
        | {
            "notes": [note.to_json() for note in reading.notes],
            "narrative": message.narrative,
            "instruments": {key: identifiers(one) for key, one in reading.instruments.items()},
            "dividend": reading.dividend,
            "links": message.links,
            "symbols": {},
        },
    }
