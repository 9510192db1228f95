"""Hands a night's adjustments over to the clearing system, and records that it has them."""

from datetime import date, datetime

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from adjustments.book import calendars
from adjustments.book.classes import lock_classes
from adjustments.book.models import ClassChange, Posting, Venue
from adjustments.workflow.models import HandOver
from common.refusals import Refused
from common.ui import formats
from members import audit
from members.models import User
from members.roles import Role, require_role

HANDERS = (Role.OPERATOR, Role.APPROVER)


def is_handed_over(venue: Venue, day: date) -> bool:
    """Whether the clearing system has had any of the night that follows this day's close."""
    return HandOver.objects.filter(venue=venue, day=day).exists()


def check_night(venue: Venue, day: date) -> None:
    """Refuse a day on which the venue has no close."""
    calendars.check_year(day.year, field="day")
    if not calendars.is_trading_day(venue, day) and not is_handed_over(venue, day):
        text = _("%(venue)s does not trade on %(day)s. Its close before that is on %(last)s.")
        last = calendars.trading_day_before(venue, day)
        names = {"venue": venue.code, "day": formats.day(day), "last": formats.day(last)}
        raise Refused(text % names, code="no_close", field="day")


def effective_after(venue: Venue, day: date, field: str = "effective_date") -> Q:
    """Selects what takes effect between this day's close and the venue's next opening."""
    return Q(**{f"{field}__gt": day, f"{field}__lte": calendars.trading_day_after(venue, day)})


def postings_of(venue: Venue, day: date) -> QuerySet[Posting]:
    """The night's adjustments and their reversals, in order, each in its first version."""
    here = ClassChange.objects.filter(contract_class__venue=venue).values("posting")
    found = Posting.objects.filter(effective_after(venue, day), restates=None, pk__in=here)
    return found.order_by("pk")


def standing_ids(venue: Venue, day: date) -> list[int]:
    """What a hand-over made now would carry. A restatement that changes nothing is no news."""
    firsts = list(postings_of(venue, day).values_list("pk", flat=True))
    versions = Posting.objects.filter(restates__in=firsts, restatement__changes_statements=True)
    latest = dict(versions.order_by("pk").values_list("restates", "pk"))
    return [latest.get(pk, pk) for pk in firsts]


@transaction.atomic
def hand_over(*, actor: User | None, venue: Venue, day: date, now: datetime) -> HandOver:
    """Record what is applied so far. If nothing has changed since, the last record comes back.

    ``actor`` is None for a command.
    """
    if actor is not None:
        require_role(actor, *HANDERS)
    check_night(venue, day)
    # A restatement holds these locks while it asks whether the night has been handed over.
    changes = ClassChange.objects.filter(posting__in=postings_of(venue, day))
    lock_classes(changes.values_list("contract_class", flat=True))
    if not (postings := standing_ids(venue, day)):
        text = _("Nothing has been applied on this night, so there is nothing to hand over.")
        raise Refused(text, code="nothing_applied")
    last = HandOver.objects.filter(venue=venue, day=day).last()
    if last and last.postings == postings:
        return last
    number = last.number + 1 if last else 1
    made = HandOver.objects.create(
        venue=venue, day=day, number=number, postings=postings, actor=actor, at=now
    )
    audit.record(
        actor=actor, verb="night.handed_over", subject=venue, now=now, day=day, number=number
    )
    return made
