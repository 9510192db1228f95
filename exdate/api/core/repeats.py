"""``Idempotency-Key``: a repeated write gets the first one's answer, and does nothing."""

import hashlib
import re
import time
from collections.abc import Callable
from datetime import datetime, timedelta

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.http import HttpResponse, QueryDict
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework.request import Request
from rest_framework.response import Response

from common.refusals import Conflict, Refused
from exdate.api.core import errors
from exdate.api.core.media import JsonRenderer, encoded
from exdate.api.models import KEY_LIFE, IdempotencyKey
from members.access import actor_of

HEADER, REPLAYED = "Idempotency-Key", "Idempotent-Replayed"
KEY_PATTERN = "^[!-~]{1,255}$"
# A first request that has no answer after this long is taken to have died.
_PATIENCE = timedelta(minutes=2)

Work = Callable[[], Response]


def at_most_once(request: Request, work: Work, *, now: datetime) -> HttpResponse:
    """The key, the write and its answer commit together, so a crash leaves none of them.

    A request that races this one waits on the key's unique index, and then finds the answer.
    """
    wanted = _wanted(request, now)
    with transaction.atomic():
        kept, first = _claim(wanted)
        return _answer(kept, work) if first else _replay(kept)


def after_claiming(request: Request, work: Work, *, now: datetime) -> HttpResponse:
    """For work that must run outside a transaction, and that can be taken up after a crash."""
    wanted = _wanted(request, now)
    kept, first = _claim(wanted)
    while not first and kept.status is None and timezone.now() < kept.created_at + _PATIENCE:
        time.sleep(0.1)
        kept, first = _claim(wanted)
    if kept.status is not None:
        return _replay(kept)
    try:
        return _answer(kept, work)
    except Exception:
        kept.delete()
        raise


def _wanted(request: Request, now: datetime) -> IdempotencyKey:
    key = request.headers[HEADER]
    if not re.fullmatch(KEY_PATTERN, key):
        raise Refused(_("Use 1 to 255 printable ASCII characters, with no space."), field=HEADER)
    return IdempotencyKey(
        user=actor_of(request), key=key, fingerprint=_fingerprint(request), created_at=now
    )


def _fingerprint(request: Request) -> str:
    """Of what was said, since a retry may space its JSON or bound its parts differently."""
    content = request.data
    if isinstance(content, QueryDict):
        content = {name: [_part(one) for one in parts] for name, parts in content.lists()}
    said = [request.method, request.path, content]
    return hashlib.sha256(encoded(said, sort_keys=True)).hexdigest()


def _part(part: object) -> object:
    if isinstance(part, str):
        return part
    assert isinstance(part, UploadedFile)
    digest = hashlib.sha256()
    for chunk in part.chunks():
        digest.update(chunk)
    part.seek(0)
    return [part.name, digest.hexdigest()]


def _claim(wanted: IdempotencyKey) -> tuple[IdempotencyKey, bool]:
    identity = {"user_id": wanted.user_id, "key": wanted.key}
    IdempotencyKey.objects.filter(**identity, created_at__lte=wanted.created_at - KEY_LIFE).delete()
    kept, first = IdempotencyKey.objects.get_or_create(
        **identity, defaults={"fingerprint": wanted.fingerprint, "created_at": wanted.created_at}
    )
    if kept.fingerprint != wanted.fingerprint:
        conflict = Conflict(_("This key was used for another request."), code="key_reused")
        conflict.field = HEADER
        raise conflict
    return kept, first


def _answer(kept: IdempotencyKey, work: Work) -> Response:
    try:
        response = work()
    except errors.REFUSALS as refusal:
        # Caught inside the transaction, since a refusal may itself be written to the audit trail.
        response = errors.refusal_of(refusal)
    kept.status, kept.reply = response.status_code, JsonRenderer().render(response.data)
    kept.save()
    return response


def _replay(kept: IdempotencyKey) -> HttpResponse:
    return HttpResponse(
        bytes(kept.reply), JsonRenderer.media_type, kept.status, headers={REPLAYED: "true"}
    )
