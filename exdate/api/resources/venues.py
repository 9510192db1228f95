"""Venues, and the extra days on which they are shut."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from adjustments.book import reference, trading_days
from adjustments.book.models import MarketClosure, Venue
from adjustments.queries import closures
from exdate.api.core import lists
from exdate.api.core.amending import amended
from exdate.api.core.operations import Call, Routes
from exdate.api.core.shapes import Body, Named, Row, Shape, optional_text, text_at
from members.roles import STAFF, Role

routes = Routes("Venues")


def venue_code(**options: Any) -> Named:
    return Named("code", queryset=Venue.objects.all(), help_text="A venue's code.", **options)


# The schema's own "time" format would promise an offset from UTC.
@extend_schema_field({"type": "string", "pattern": "^[0-2][0-9]:[0-5][0-9]", "example": "16:00:00"})
class LocalTime(serializers.TimeField):
    pass


class SpecialSession(Shape):
    day = serializers.DateField()
    closes_at = LocalTime(allow_null=True)
    reason = serializers.CharField()


class SessionDay(Body):
    day = serializers.DateField()


class NewSpecialSession(SessionDay):
    closes_at = LocalTime(allow_null=True, default=None, help_text="If not the usual close.")
    reason = serializers.CharField(max_length=200)


class CarriedYear(Body):
    year = serializers.IntegerField(min_value=1990, max_value=2099)


class VenueSerializer(Row):
    special_sessions = SpecialSession(source="sessions", many=True)
    opens_at = LocalTime(help_text="In the venue's time zone.")
    closes_at = LocalTime(help_text="In the venue's time zone.")

    class Meta:
        model = Venue
        fields = (
            *("id", "code", "name", "rulebook", "calendar"),
            *("time_zone", "opens_at", "closes_at", "carried_to", "special_sessions"),
        )


class VenueChange(Body):
    name = serializers.CharField(max_length=200)
    rulebook = serializers.CharField(max_length=64)
    calendar = optional_text(32)
    time_zone = serializers.CharField(max_length=64)
    opens_at = LocalTime(required=False)
    closes_at = LocalTime(required=False)


class NewVenue(VenueChange):
    code = serializers.SlugField(max_length=12)


class Closure(Row):
    venue = text_at("venue.code")

    class Meta:
        model = MarketClosure
        fields = ("id", "venue", "day", "reason")


class AddedClosure(Closure):
    already_applied = serializers.SerializerMethodField(
        help_text="The ids of applied actions that took effect that day, or counted on its close."
    )

    class Meta(Closure.Meta):
        fields = (*Closure.Meta.fields, "already_applied")  # type: ignore[assignment]

    def get_already_applied(self, closure: MarketClosure) -> list[int]:
        return [action.pk for action in closures.already_applied(closure)]


class NewClosure(Body):
    venue = venue_code()
    day = serializers.DateField()
    reason = serializers.CharField(max_length=200)


class ClosureFilters(lists.Filters):
    venue = lists.Exact("venue__code")
    day_from = lists.Day("day", "gte")
    day_to = lists.Day("day", "lte")


@routes.get("venues/", STAFF, rows=VenueSerializer)
def list_venues(call: Call) -> QuerySet[Venue]:
    """List the venues."""
    return Venue.objects.all()


@routes.post("venues/", [Role.ADMINISTRATOR], body=NewVenue, reply=VenueSerializer, status=201)
def create_venue(call: Call) -> Venue:
    """Add a venue.

    `calendar` is a market's code such as XTSE. Without one, it trades from Monday to Friday.
    """
    return reference.save_venue(**call.by, venue=Venue(**call.body))


@routes.get("venues/<id:pk>/", STAFF, reply=VenueSerializer)
def get_venue(call: Call, pk: int) -> Venue:
    """Get a venue."""
    return get_object_or_404(Venue, pk=pk)


@routes.patch("venues/<id:pk>/", [Role.ADMINISTRATOR], body=VenueChange, reply=VenueSerializer)
def update_venue(call: Call, pk: int) -> Venue:
    """Change a venue."""
    with amended(Venue.objects.all(), pk, call.body) as venue:
        return reference.save_venue(**call.by, venue=venue)


@routes.post(
    "venues/<id:pk>/carry-calendar/", [Role.ADMINISTRATOR], body=CarriedYear, reply=VenueSerializer
)
def carry_venue_calendar(call: Call, pk: int) -> Venue:
    """Carry on a calendar that runs out, to the end of a year.

    The venue then trades on its usual weekdays. Add its holidays as closures.
    """
    return trading_days.carry_on(**call.by, venue=get_venue(call, pk), **call.body)


@routes.post(
    "venues/<id:pk>/sessions/", [Role.ADMINISTRATOR], body=NewSpecialSession, reply=VenueSerializer
)
def add_venue_session(call: Call, pk: int) -> Venue:
    """Reopen a day that the calendar has shut, or give a day another close."""
    return trading_days.add_session(**call.by, venue=get_venue(call, pk), **call.body)


@routes.post(
    "venues/<id:pk>/sessions/remove/", [Role.ADMINISTRATOR], body=SessionDay, reply=VenueSerializer
)
def remove_venue_session(call: Call, pk: int) -> Venue:
    """Follow the calendar on that day again."""
    return trading_days.remove_session(**call.by, venue=get_venue(call, pk), **call.body)


@routes.get("closures/", STAFF, rows=Closure, filters=ClosureFilters)
def list_closures(call: Call) -> QuerySet[MarketClosure]:
    """List the closures that the venues' calendars do not have."""
    return MarketClosure.objects.select_related("venue").order_by("day", "pk")


@routes.post("closures/", [Role.ADMINISTRATOR], body=NewClosure, reply=AddedClosure, status=201)
def create_closure(call: Call) -> MarketClosure:
    """Add a closure.

    An open action that takes effect on that day will need a new date.
    """
    return reference.add_closure(**call.by, closure=MarketClosure(**call.body))


@routes.delete("closures/<id:pk>/", [Role.ADMINISTRATOR])
def delete_closure(call: Call, pk: int) -> None:
    """Remove a closure."""
    reference.remove_closure(**call.by, closure=get_object_or_404(MarketClosure, pk=pk))
