"""The desk's own views: what needs me, what is owed, the calendar and the search box."""

from datetime import date
from typing import Any

from rest_framework import serializers

from adjustments.book import calendars
from adjustments.engine.events import FOLLOW_UPS
from adjustments.queries import agenda, finding, months
from adjustments.queries.unsettled import unsettled
from adjustments.workflow.todo import FollowUpDue, follow_ups_due
from common.refusals import Refused
from exdate.api.core.operations import Call, Routes
from exdate.api.core.shapes import Shape, text_at
from exdate.api.resources.actions import ActionSummary
from exdate.api.resources.classes import Class
from exdate.api.resources.nights import UnsettledRows
from exdate.api.resources.notices import NoticeSummary, searched_notices
from exdate.api.resources.securities import SecuritySerializer
from exdate.api.resources.series import SeriesSummary
from exdate.api.resources.venues import venue_code
from members.roles import STAFF

routes = Routes("Desk")

_MOST_FOUND = 20


class AgendaItem(Shape):
    action = ActionSummary()
    due_at = serializers.DateTimeField(allow_null=True)
    deadline_at = serializers.DateTimeField(allow_null=True)
    time_zone = serializers.CharField()
    overdue = serializers.BooleanField()
    notes = serializers.ListField(child=serializers.CharField())


class AgendaSection(Shape):
    key = serializers.ChoiceField(list(agenda.SECTIONS))
    title = serializers.CharField()
    count = serializers.IntegerField()
    items = AgendaItem(many=True)
    restatements = UnsettledRows(many=True, help_text="Only in to_sign, whose count has them too.")


class Agenda(Shape):
    sections = AgendaSection(many=True)
    unsettled = UnsettledRows(many=True, help_text="Classes that are held or await a restatement.")
    next_to_sign = ActionSummary(allow_null=True)


class FollowUp(Shape):
    kind = serializers.ChoiceField(FOLLOW_UPS)
    security = text_at("security.symbol")
    parent_ = serializers.IntegerField(source="parent.pk", allow_null=True)
    concerns = serializers.SerializerMethodField(help_text="The fractions or rights, by symbol.")
    classes = serializers.SerializerMethodField()
    day = serializers.DateField(
        allow_null=True, help_text="When the rights lapse, or since when fractions have waited."
    )
    entered = serializers.IntegerField(
        source="entered.pk", allow_null=True, help_text="The open action that deals with it."
    )

    def get_concerns(self, due: FollowUpDue) -> list[str]:
        return [security.symbol for security in due.concerns]

    def get_classes(self, due: FollowUpDue) -> list[int]:
        return [each.pk for each in due.classes]


class Shut(Shape):
    venue = text_at("venue.code")
    reason = serializers.CharField(help_text="Empty for a holiday of the venue's own calendar.")


class CalendarDay(Shape):
    day = serializers.DateField()
    actions = ActionSummary(many=True)
    closures = Shut(many=True)


class Month(Shape):
    days = CalendarDay(many=True)
    undated = ActionSummary(many=True)
    gaps = serializers.ListField(
        child=serializers.CharField(), help_text="Calendars that do not reach this month."
    )


class WhichMonth(Shape):
    month = serializers.RegexField(r"^[0-9]{4}-(0[1-9]|1[0-2])$", help_text="Such as 2027-04.")
    venue = venue_code(required=False)


class Words(Shape):
    q = serializers.CharField(max_length=200)


class Found(Shape):
    securities = SecuritySerializer(many=True)
    classes = Class(many=True)
    series = SeriesSummary(many=True)
    actions = ActionSummary(many=True)
    notices = NoticeSummary(many=True)
    more = serializers.BooleanField(help_text="Some list was cut short.")


@routes.get("agenda/", STAFF, reply=Agenda)
def get_agenda(call: Call) -> dict[str, Any]:
    """Get the open actions that need the caller today, the most pressing first."""
    return {
        "sections": agenda.agenda(user=call.actor, now=call.now).values(),
        "unsettled": unsettled(),
        "next_to_sign": agenda.next_to_sign(user=call.actor, now=call.now),
    }


@routes.get("follow-ups/", STAFF, rows=FollowUp)
def list_follow_ups(call: Call) -> list[FollowUpDue]:
    """List the to-do: fractions that wait for a price, and rights that will lapse."""
    return follow_ups_due()


@routes.get("calendar/", STAFF, query=WhichMonth, reply=Month)
def get_calendar(call: Call) -> dict[str, Any]:
    """Get a month's effective dates and closures."""
    year, number = map(int, call.query["month"].split("-"))
    calendars.check_year(year, field="month")
    venue = call.query.get("venue")
    month = months.month_of(date(year, number, 1), venue=venue)
    days = [day for week in month.weeks for day in week if day.day.month == number]
    return {"days": days, "undated": months.undated(venue=venue), "gaps": month.gaps}


@routes.get("search/", STAFF, query=Words, reply=Found)
def search(call: Call) -> dict[str, Any]:
    """Search by name, symbol, old symbol, ISIN, CUSIP, reference or notice number."""
    try:
        found = finding.search(call.query["q"], most=_MOST_FOUND)
    except Refused as refusal:
        raise Refused(refusal.message, field="q") from None
    notices = list(searched_notices(call, call.query["q"])[: _MOST_FOUND + 1])
    more = found.more or len(notices) > _MOST_FOUND
    return vars(found) | {"notices": notices[:_MOST_FOUND], "more": more}
