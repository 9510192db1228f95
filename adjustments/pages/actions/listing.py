"""Every action, to search, filter and export."""

from django.db.models import CharField, QuerySet, Value
from django.db.models.functions import Cast, Concat, Greatest, Length, LPad
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from adjustments.book.models import Venue
from adjustments.pages.desk.wording import TONES, name_of
from adjustments.workflow.models import CLOSED, Action, Kind, Status
from adjustments.workflow.scope import at_venue
from common.ui import formats
from common.ui.lists import Column, Filter, Listing
from members.access import actor_of, allow
from members.roles import STAFF, Role

OPEN = "open"
_SEARCHED = ("symbol", "name", "name_fr", "isin", "cusip")


@allow(*STAFF)
def action_list(request: HttpRequest) -> HttpResponse:
    rows = Action.objects.select_related("security", "venue", "created_by").annotate(
        # As Action.reference writes it, so that a search for CA-00012 finds it.
        code=Concat(
            Value("CA-"),
            LPad(Cast("pk", CharField()), Greatest(Length(Cast("pk", CharField())), 5), Value("0")),
        )
    )
    enters = actor_of(request).has_role(Role.OPERATOR)
    return Listing(
        request,
        rows,
        title=_("Corporate actions"),
        empty=_("No corporate action has been entered yet."),
        order="-reference",
        columns=[
            Column(
                "reference",
                _("Reference"),
                kind="code",
                sort="pk",
                link=lambda action: reverse("actions:detail", args=[action.pk]),
            ),
            Column("security__symbol", _("Symbol"), kind="code", sort=True),
            Column("security__name", _("Security"), lambda a: name_of(a.security), sort=True),
            Column("kind", _("Event"), Action.get_kind_display, sort=True),
            Column(
                "status",
                _("Status"),
                Action.get_status_display,
                sort=True,
                badge=lambda action: TONES.get(action.status, ""),
            ),
            Column("effective_date", _("Effective date"), sort=True),
            Column("venue__code", _("Venue"), kind="code", sort=True),
            Column("deadline_at", _("Deadline"), show=_deadline, sort=True),
            Column("created_by__username", _("Entered by"), sort=True),
        ],
        search=["code", *(f"security__{key}" for key in _SEARCHED)],
        filters=[
            Filter(
                "status", _("Status"), [(OPEN, _("All unfinished")), *Status.choices], apply=_in
            ),
            Filter("kind", _("Event"), Kind.choices),
            Filter("venue", _("Venue"), Venue.objects.values_list("code", "code"), apply=_at),
            Filter("since", _("Effective from"), date=True, lookup="effective_date__gte"),
            Filter("until", _("Effective until"), date=True, lookup="effective_date__lte"),
        ],
    ).respond(
        add_url=reverse("actions:new") if enters else "", add_label=_("Enter a corporate action")
    )


def _deadline(action: Action) -> str:
    if action.is_closed or not (action.deadline_at and action.venue):
        return ""
    return formats.moment(action.deadline_at, action.venue.time_zone)


def _in(rows: QuerySet[Action], status: str) -> QuerySet[Action]:
    return rows.exclude(status__in=CLOSED) if status == OPEN else rows.filter(status=status)


def _at(rows: QuerySet[Action], code: str) -> QuerySet[Action]:
    return rows.filter(at_venue(code))
