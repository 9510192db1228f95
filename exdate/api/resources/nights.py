"""A venue's close: where it stands, its rehearsal and its hand-over."""

from datetime import date

from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from adjustments.book.models import Venue
from adjustments.queries import hand_over_files, night_steps, nights, rehearsal
from adjustments.workflow import hand_overs
from adjustments.workflow.models import HandOver
from common import streams
from common.ui import addresses  # noqa: F401  registers <day:…>
from exdate.api.core import lists
from exdate.api.core.operations import Call, Routes
from exdate.api.core.shapes import Figure, Shape, text_at
from exdate.api.resources.actions import ActionSummary
from members.roles import STAFF

routes = Routes("Nights")

_NIGHT = "nights/<slug:venue>/<day:day>/"
_AGREEMENT = [nights.AGREED, nights.DIFFERS, nights.HELD, nights.AWAITED]


def _words() -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField())


class NightStep(Shape):
    code = serializers.CharField()
    text = serializers.CharField()
    action = serializers.IntegerField(source="action.pk", allow_null=True)
    import_ = serializers.IntegerField(source="job.pk", allow_null=True)


class NightFile(Shape):
    import_ = serializers.IntegerField(source="job.pk")
    name = text_at("job.name")
    kind = text_at("job.kind")
    status = text_at("job.status")
    uploaded_at = serializers.DateTimeField(source="job.uploaded_at")
    provisional = serializers.BooleanField()
    superseded = serializers.BooleanField()
    classes = serializers.DictField(
        child=serializers.IntegerField(), help_text="How many of the venue's are in each state."
    )


class UnsettledRows(Shape):
    import_ = serializers.IntegerField(source="job.pk")
    as_of = serializers.DateField(source="job.as_of")
    state = serializers.CharField(help_text="`held`, `to_restate` or `kept`.")
    classes = _words()
    reasons = _words()
    way_out = serializers.CharField()


class NightNotice(Shape):
    id = serializers.IntegerField()
    number = serializers.CharField()
    stage = serializers.CharField()
    published_at = serializers.DateTimeField(allow_null=True)


class NightAction(Shape):
    action = ActionSummary()
    notices = NightNotice(many=True)
    restated = serializers.IntegerField(help_text="How many times.")


class UnbalancedClass(Shape):
    class_ = serializers.CharField(source="label")
    long = serializers.IntegerField()
    short = serializers.IntegerField()
    series = serializers.IntegerField(source="unbalanced", help_text="How many do not balance.")


class HandOverRecord(Shape):
    venue = text_at("venue.code")
    day = serializers.DateField()
    number = serializers.IntegerField(help_text="Each after the first has the difference too.")
    at = serializers.DateTimeField()
    by = text_at("actor.username", null=True)


class NextFile(Shape):
    class_ = serializers.CharField(source="label")
    state = serializers.ChoiceField(_AGREEMENT)
    import_ = serializers.IntegerField(source="job.pk", allow_null=True)


class NightSummary(Shape):
    venue = text_at("night.venue.code")
    day = serializers.DateField(source="night.day", help_text="The business day of the close.")
    effective_date = serializers.DateField(source="night.effective_date")
    complete = serializers.BooleanField()
    to_do = NightStep(many=True, source="steps")


class NightDetail(NightSummary):
    closes_at = serializers.DateTimeField(source="night.closes_at")
    opens_at = serializers.DateTimeField(source="night.opens_at")
    files = NightFile(many=True, source="night.files")
    unsettled = UnsettledRows(many=True, source="night.unsettled")
    without_positions = serializers.ListField(
        child=serializers.CharField(), source="night.without_positions"
    )
    actions = NightAction(many=True, source="night.turns", help_text="In their order.")
    unbalanced = UnbalancedClass(many=True, source="night.unbalanced")
    hand_overs = HandOverRecord(many=True, source="night.hand_overs")
    next_file = NextFile(many=True, source="night.next_file")
    next_file_state = serializers.ChoiceField(
        _AGREEMENT, source="night.next_file_state", allow_null=True
    )


class RehearsedClass(Shape):
    before = serializers.CharField()
    after = serializers.CharField(allow_null=True)
    multiplier = Figure(allow_null=True)
    contract_factor = Figure(allow_null=True)
    positions = serializers.IntegerField(help_text="In today's book.")
    long = serializers.IntegerField(help_text="In today's book.")


class RehearsedAction(Shape):
    action = ActionSummary()
    stops = NightStep(many=True)
    awaits = NightStep(many=True, help_text="Files that are not due until the close.")
    classes = RehearsedClass(many=True)


class Rehearsal(Shape):
    clear = serializers.BooleanField(help_text="Nothing would stop the night.")
    actions = RehearsedAction(many=True)


@routes.get("nights/", STAFF, rows=NightSummary)
def list_nights(call: Call) -> list[night_steps.Standing]:
    """List the nights in hand: each venue's coming one, and recent ones that are unfinished."""
    return night_steps.nights_in_hand(call.now)


@routes.get("nights/<slug:venue>/", STAFF, rows=NightSummary)
def list_venue_nights(call: Call, venue: str) -> lists.Converted:
    """List a venue's nights that have had a file or an action, the latest first."""
    found = get_object_or_404(Venue, code=venue)
    return lists.Converted(
        nights.days_with_work(found),
        lambda day: night_steps.standing_of(nights.Night(found, day, call.now)),
    )


@routes.get(_NIGHT, STAFF, reply=NightDetail)
def get_night(call: Call, venue: str, day: date) -> night_steps.Standing:
    """Get the night that follows a day's close: files, actions, hand-overs and the next file."""
    return night_steps.standing_of(_night(call, venue, day))


@routes.get(f"{_NIGHT}rehearsal/", STAFF, reply=Rehearsal)
def rehearse_night(call: Call, venue: str, day: date) -> dict[str, object]:
    """Run the night's actions on today's book, changing nothing, and list what would stop them."""
    rehearsed = rehearsal.rehearse(_night(call, venue, day))
    return {"clear": not any(one.stops for one in rehearsed), "actions": rehearsed}


@routes.post(f"{_NIGHT}hand-overs/", hand_overs.HANDERS, reply=HandOverRecord)
def hand_over_night(call: Call, venue: str, day: date) -> HandOver:
    """Record that what is applied is handed over. If nothing is new, the last record comes back."""
    return hand_overs.hand_over(venue=get_object_or_404(Venue, code=venue), day=day, **call.by)


@routes.get(f"{_NIGHT}hand-overs/<id:number>/", STAFF, files=[streams.ZIP])
def download_hand_over(call: Call, venue: str, day: date, number: int) -> HttpResponseBase:
    """Download a hand-over: classes, each series old to new, positions and payments."""
    made = get_object_or_404(HandOver, venue__code=venue, day=day, number=number)
    return hand_over_files.download(made)


def _night(call: Call, venue: str, day: date) -> nights.Night:
    return nights.Night(get_object_or_404(Venue, code=venue), day, call.now)
