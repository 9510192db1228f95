"""How each thing that Exdate stands on is doing, for an administrator."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.db import connection
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from adjustments.book import trading_days
from adjustments.book.models import Venue
from common.ui import formats
from exdate.models import Chore, LaneSweep
from exdate.operations import checks, database_state, lanes
from exdate.operations.broker import waiting_messages
from notices.delivery import sending

OK, WARN, BAD = "ok", "warn", "bad"
_PATIENCE = timedelta(minutes=5)
# A nightly backup and a weekly verify, with time to spare.
_STALE = {Chore.BACKUP: timedelta(days=2), Chore.VERIFY: timedelta(days=8)}


@dataclass(frozen=True)
class Line:
    key: str
    title: str
    state: str
    detail: str


def read(now: datetime) -> list[Line]:
    chores = Chore.objects.in_bulk()
    broken = " ".join(checks.unusable_rulebooks())
    return [
        _database(chores.get(Chore.RESTORE)),
        _broker(),
        *_workers(now),
        _mail(chores.get(Chore.TEST_MAIL)),
        _calendars(now),
        *([Line("rulebooks", _("Rulebooks"), BAD, broken)] if broken else []),
        _chore(Chore.BACKUP, _("Last backup"), chores.get(Chore.BACKUP), now),
        _chore(Chore.VERIFY, _("Last check of the records"), chores.get(Chore.VERIFY), now),
    ]


def _database(restore: Chore | None) -> Line:
    version = ".".join(map(str, connection.get_database_version()))
    state, said = OK, [f"{connection.display_name} {version}."]
    if getattr(connection, "pooled", False):
        said.append(_("It is reached through a pooler."))
    if not database_state.is_migrated():
        state, said = BAD, [*said, _("The database is not migrated. Run: exdate migrate")]
    if restore and not restore.succeeded:
        state, said = BAD, [*said, checks.counters_behind()]
    return Line("database", _("Database"), state, " ".join(said))


def _broker() -> Line:
    try:
        count = waiting_messages()
    except ConnectionError as error:
        text = _("The broker does not answer; check REDIS_URL. %(cause)s") % {"cause": error}
        return Line("broker", _("Broker"), BAD, text)
    kind = "Redis." if settings.CELERY_BROKER_URL.startswith("redis") else _("Built in.")
    text = ngettext("%(n)s message is waiting.", "%(n)s messages are waiting.", count)
    return Line("broker", _("Broker"), OK, f"{kind} {text % {'n': count}}")


def _workers(now: datetime) -> Iterator[Line]:
    titles = {
        lanes.APPLYING: _("Applying actions"),
        lanes.FILES: _("Loading files"),
        lanes.NOTICES: _("Publishing notices"),
        lanes.MAIL: _("Sending e-mail"),
    }
    sweeps = LaneSweep.objects.in_bulk()
    for lane, title in titles.items():
        if (last := sweeps.get(lane.name)) is None:
            state, text = BAD, _("No sign of life. Start Exdate’s background processes.")
        else:
            state, text = OK, _("Last heard from on %(when)s.") % _when(last.finished_at)
            if now > last.finished_at + _PATIENCE + timedelta(
                seconds=settings.EXDATE_SWEEP_SECONDS
            ):
                state = BAD if lane == lanes.APPLYING else WARN
                text += " " + _("It is very busy, or a background process has stopped.")
            elif last.failed:
                failed = _("The log says why this failed: %(names)s.")
                state, text = BAD, f"{text} {failed % {'names': ', '.join(last.failed)}}"
        yield Line(f"workers.{lane.name}", title, state, text)


def _mail(test: Chore | None) -> Line:
    if checks.has_mail_server():
        names = {"server": f"{settings.EMAIL_HOST}:{settings.EMAIL_PORT}"}
        text = _("Sent through %(server)s as %(sender)s.")
        state, said = OK, [text % (names | {"sender": settings.DEFAULT_FROM_EMAIL})]
    else:
        state = WARN
        said = [_("E-mail is written to files, and nobody receives it. Set EXDATE_SMTP_HOST.")]
    if test is None:
        said.append(_("No test message has been sent."))
    elif test.succeeded:
        said.append(_("A test message went out on %(when)s.") % _when(test.at))
    else:
        state = BAD
        said += [_("A test message failed on %(when)s.") % _when(test.at), test.detail]
    if count := sending.troubled().count():
        text = ngettext(
            "%(n)s mail could not be sent; the Outbox has the cause.",
            "%(n)s mails could not be sent; the Outbox has the causes.",
            count,
        )
        state, said = BAD, [*said, text % {"n": count}]
    return Line("mail", _("E-mail"), state, " ".join(said))


def _calendars(now: datetime) -> Line:
    ends = trading_days.ends(now)
    state = BAD if any(end.is_near for end in ends) else WARN if ends else OK
    text = " ".join(end.warning for end in ends) or _("None runs out in the next six months.")
    return Line("calendars", _("Trading calendars"), state, text)


def _chore(name: str, title: str, last: Chore | None, now: datetime) -> Line:
    run = _("Run: exdate %(command)s") % {"command": name}
    if last is None:
        return Line(name, title, WARN, f"{_('None is recorded.')} {run}")
    if not last.succeeded:
        return Line(
            name, title, BAD, f"{_('It failed on %(when)s.') % _when(last.at)} {last.detail}"
        )
    text = f"{_when(last.at)['when']}. {last.detail}".strip()
    if now > last.at + _STALE[name]:
        return Line(name, title, WARN, f"{text} {_('That is long ago.')} {run}")
    return Line(name, title, OK, text)


def _when(moment: datetime) -> dict[str, str]:
    zones = set(Venue.objects.values_list("time_zone", flat=True))
    return {"when": formats.moment(moment, zones.pop() if len(zones) == 1 else "UTC")}
