"""Settings that will hurt later. All are warnings, so that whatever could start still does."""

import difflib
import logging
import os
import re
import sqlite3
import ssl
from collections.abc import Iterator
from contextlib import suppress
from email.utils import parseaddr
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.core import checks
from django.core.exceptions import ValidationError
from django.core.mail.message import sanitize_address
from django.core.validators import validate_email
from django.db import DatabaseError, connection
from django.utils import timezone
from django.utils.translation import gettext as _
from kombu.utils.url import parse_url

from adjustments.book import trading_days
from adjustments.book.models import Venue
from adjustments.rulebooks import rulebook_named
from common.refusals import Refused
from exdate.models import Chore
from exdate.operations import database_state
from exdate.operations.backups import postgresql
from exdate.operations.broker import waiting_messages
from exdate.operations.launcher import lifeline

logger = logging.getLogger(__name__)

# Imports use FULL JOIN, and applying UPDATE … FROM.
OLDEST_SQLITE, OLDEST_POSTGRESQL = (3, 39), 15
_LOOPBACK = ("127.0.0.1", "localhost", "::1")
Found = Iterator[tuple[int, str]]


def for_deployment(**_kwargs: Any) -> list[checks.Warning]:
    """What ``check --deploy`` adds to Django's own."""
    return _warnings(*_trial(), *_mistakes(), *_servers())


def of_settings() -> list[checks.Warning]:
    """Those that need no server's answer. Outside production, a trial's settings are meant."""
    return _warnings(*(_trial() if settings.EXDATE_PRODUCTION else ()), *_mistakes())


def warn_at_start() -> None:
    found = of_settings()
    with suppress(DatabaseError):
        found += _warnings(*_servers(starting=True))
    for warning in found:
        logger.warning("%s", warning.msg, extra={"fields": {"check": warning.id}})
    if not connection.in_atomic_block:
        connection.close()  # the caller is about to fork


def _warnings(*found: tuple[int, str]) -> list[checks.Warning]:
    return [checks.Warning(text, id=f"exdate.W{number:03}") for number, text in found]


def _trial() -> Found:
    base = urlsplit(settings.EXDATE_BASE_URL)
    if base.scheme != "https" or base.hostname in _LOOPBACK:
        yield (
            1,
            _("Links in e-mail will not work: set EXDATE_BASE_URL to the public https address."),
        )
    if not has_mail_server():
        yield 2, _("E-mail is written to files, and nobody receives it. Set EXDATE_SMTP_HOST.")
    elif parseaddr(settings.DEFAULT_FROM_EMAIL)[1].endswith("@localhost"):
        yield 3, _("Mail servers refuse a sender at localhost. Set EXDATE_EMAIL_FROM.")
    if connection.vendor == "sqlite":
        yield 4, _("The database is SQLite, where one write holds up all others. Set DATABASE_URL.")
    if settings.CELERY_BROKER_URL.startswith("filesystem:"):
        yield 5, _("The broker is a folder, which only this machine can use. Set REDIS_URL.")


def has_mail_server() -> bool:
    return settings.EMAIL_BACKEND.endswith("smtp.EmailBackend")


def _mistakes() -> Found:
    base = urlsplit(settings.EXDATE_BASE_URL)
    if base.scheme not in ("http", "https") or not base.hostname or base.path or base.query:
        yield 6, _("EXDATE_BASE_URL must be like https://exdate.example.org, with no path.")
    if not _is_one_address(settings.DEFAULT_FROM_EMAIL):
        yield 7, _("EXDATE_EMAIL_FROM must be one address, like Name <notices@example.org>.")
    if bool(settings.EMAIL_HOST_USER) != bool(settings.EMAIL_HOST_PASSWORD):
        yield 8, _("Set both EXDATE_SMTP_USER and EXDATE_SMTP_PASSWORD, or neither is used.")
    secured = settings.EMAIL_USE_TLS or settings.EMAIL_USE_SSL or settings.EMAIL_HOST in _LOOPBACK
    if settings.EMAIL_HOST_PASSWORD and not secured:
        yield 9, _("The mail password travels in the clear. Change EXDATE_SMTP_SECURITY.")
    if settings.CELERY_BROKER_URL.startswith("rediss:"):
        options: Any = parse_url(settings.CELERY_BROKER_URL).get("ssl") or {}
        if options.get("ssl_cert_reqs") != ssl.CERT_REQUIRED:
            yield 10, _("REDIS_URL trusts any certificate. Add ?ssl_cert_reqs=required to it.")
    if connection.vendor == "sqlite" and sqlite3.sqlite_version_info < OLDEST_SQLITE:
        text = _("SQLite %(found)s cannot load files or apply actions. Use %(least)s or later.")
        found = ".".join(map(str, sqlite3.sqlite_version_info))
        yield 11, text % {"found": found, "least": ".".join(map(str, OLDEST_SQLITE))}
    if os.environ.get("EXDATE_RULEBOOKS") and not Path(settings.EXDATE_RULEBOOKS).is_dir():
        yield 12, _("EXDATE_RULEBOOKS names no folder, so your own rulebooks are missing.")
    for name in sorted(os.environ.keys() - _known()):
        if name.startswith("EXDATE_") and not name.startswith("EXDATE_TEST_"):
            text = _("%(name)s is no setting, and is ignored. The nearest is %(nearest)s.")
            nearest = difflib.get_close_matches(name, _known(), 1, 0)[0]
            yield 13, text % {"name": name, "nearest": nearest}


def _is_one_address(sender: str) -> bool:
    try:
        validate_email(parseaddr(sanitize_address(sender, "utf-8"))[1])
    except (ValueError, ValidationError):
        return False
    return True


@cache
def _known() -> set[str]:
    """The variables that the settings read."""
    sources = "".join(path.read_text() for path in Path(__file__).parents[1].glob("settings/*.py"))
    read = re.findall(r'(?:environ\.get|flag|whole_number)\(\s*"(\w+)"', sources)
    return {*read, lifeline.VARIABLE}


def _servers(*, starting: bool = False) -> Found:
    """A process that is starting reports on its own servers, and loads no calendar for this."""
    if not starting:
        try:
            waiting_messages()
        except ConnectionError as error:
            yield 14, _("The broker does not answer; check REDIS_URL. %(cause)s") % {"cause": error}
    if cause := database_state.unreachable():
        yield 15, cause
        return
    if connection.vendor == "postgresql":
        if (found := postgresql.server_version()) < OLDEST_POSTGRESQL:
            text = _("PostgreSQL %(found)s is too old. Use %(least)s or later.")
            yield 16, text % {"found": found, "least": OLDEST_POSTGRESQL}
        if not starting and (cause := postgresql.unfit_client()):
            yield 17, cause
    if not database_state.is_migrated():
        yield 18, _("The database is not migrated. Run: exdate migrate")
        return
    if Chore.objects.filter(name=Chore.RESTORE, succeeded=False).exists():
        yield 19, counters_behind()
    yield from ((21, cause) for cause in unusable_rulebooks())
    if not starting:
        yield from ((20, end.warning) for end in trading_days.ends(timezone.now()))


def unusable_rulebooks() -> Iterator[str]:
    """A signed-off action would otherwise find this out on its night."""
    text = _("No action can apply at %(venue)s until its rulebook, %(name)s, is mended. %(cause)s")
    for code, name in Venue.objects.values_list("code", "rulebook"):
        try:
            rulebook_named(name)
        except Refused as refusal:
            yield text % {"venue": code, "name": name, "cause": refusal.message}


def counters_behind() -> str:
    return _(
        "This database was restored, and may give out notice numbers that members already hold."
        " Run: exdate advance_counters"
    )
