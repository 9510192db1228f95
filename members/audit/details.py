"""What an audit entry concerns and records, in words. Exports keep the stored keys and values."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from django.apps import apps
from django.conf import settings
from django.utils.module_loading import import_string
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from common.ui import formats
from members.audit import subject_of
from members.audit.labels import DETAILS, SUBJECTS
from members.models import AuditEntry
from members.roles import Role

# A label, and a value or its old and new values.
Detail = tuple[Any, Any]

_HASH = re.compile(r"\b([0-9a-f]{8})[0-9a-f]{56}\b")
_DAY = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_MOST_ALIKE = 2000
# These serve `verify` and programs, and tell a reader nothing.
_UNSHOWN = ("seal", "digest", "posting", "files", "generation", "last_import", "differences")


def described(entry: AuditEntry) -> str:
    """The details in a line."""
    details = {key: value for key, value in entry.details.items() if key not in _UNSHOWN}
    worded = list(import_string(settings.EXDATE_AUDIT_WORDS)(entry.verb, details))
    parts = (
        _("%(label)s: %(value)s") % {"label": label, "value": text}
        for label, value in (*worded, *_labelled(entry.verb, details))
        if (text := _shown(value))
    )
    line = _HASH.sub(r"\1…", " · ".join(parts))
    return Truncator(line).chars(240).encode(errors="replace").decode()


def subject_names(entries: Iterable[AuditEntry]) -> dict[str, str]:
    """Each subject's name today, such as ``CA-00012`` for ``action:12``, if it still exists."""
    wanted = defaultdict(set)
    for entry in entries:
        kind, _colon, pk = entry.subject.partition(":")
        wanted[kind].add(pk)
    names = {}
    for kind in wanted.keys() & SUBJECTS.keys():
        app, name = SUBJECTS[kind]
        rows = apps.get_model(app, kind).objects.filter(pk__in=wanted[kind])
        # A reference is made from the id.
        for row in rows.only("pk" if name == "reference" else name):
            names[f"{kind}:{row.pk}"] = _word(str(getattr(row, name)))
    return names


def subjects_called(name: str) -> list[str]:
    """The subjects that the trail shows under this name, which may also be the stored one."""
    found = [name]
    for kind, (app, attribute) in SUBJECTS.items():
        rows = apps.get_model(app, kind).objects.only("pk")
        if attribute != "reference":
            found += map(subject_of, rows.filter(**{f"{attribute}__iexact": name})[:_MOST_ALIKE])
        elif number := re.fullmatch("[A-Za-z]+-([0-9]{1,18})", name):
            same_id = rows.filter(pk=number[1])
            found += [subject_of(row) for row in same_id if row.reference == name.upper()]
    return found


def _labelled(verb: str, details: dict[str, Any]) -> Iterator[Detail]:
    if verb in ("user.changed", "member.changed"):
        details = details["changes"]
    for key, value in details.items():
        if verb == "user.roles_changed":
            value = [Role(role).label for role in value]
        elif verb.endswith((".saved", ".changed", ".resealed")) and isinstance(value, list):
            value = tuple(value)
        yield DETAILS.get(key, key), value


def _shown(value: Any) -> str:
    if isinstance(value, tuple):
        old, new = value
        return _shown(new) if old is None else f"{_word(old) or '—'} → {_word(new) or '—'}"
    return _word(value) if value else ""


def _word(value: Any) -> str:
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, int):
        return formats.number(value)
    if isinstance(value, list):
        return ", ".join(map(_word, value))
    if isinstance(value, dict):
        return ", ".join(f"{key} {_word(each)}" for key, each in value.items())
    if isinstance(value, str) and _DAY.fullmatch(value):
        with suppress(ValueError):
            return formats.day(value)
    return "" if value is None else str(value)
