"""The actions that a closure bears on."""

from django.db.models import QuerySet

from adjustments.book import calendars
from adjustments.book.models import MarketClosure
from adjustments.workflow.models import Action, Kind, Status
from adjustments.workflow.scope import at_venue


def actions_around(closure: MarketClosure) -> QuerySet[Action]:
    """Those that take effect that day, and those for which it would be the last cum day."""
    days = [closure.day, calendars.trading_day_after(closure.venue, closure.day)]
    found = Action.objects.filter(at_venue(closure.venue.code), effective_date__in=days)
    return found.exclude(kind=Kind.REVERSAL).select_related("security").order_by("pk")


def already_applied(closure: MarketClosure) -> list[Action]:
    return list(actions_around(closure).filter(status=Status.APPLIED))


def signed_off(closure: MarketClosure) -> list[int]:
    """The ids of the venue's actions whose sign-off a change of its calendar could end."""
    standing = Action.objects.filter(at_venue(closure.venue.code), application=None)
    return list(standing.exclude(sign_off=None).values_list("pk", flat=True))
