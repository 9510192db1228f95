"""The home page: what needs me today?"""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from adjustments.book import calendars, trading_days
from adjustments.book.models import ContractClass
from adjustments.book.sql import consistent_read
from adjustments.inbox.queue import needing_attention
from adjustments.pages.setup import checklist
from adjustments.queries.agenda import agenda, imports_needing_attention
from adjustments.queries.limits import limits_run_out
from adjustments.queries.night_steps import hand_overs_owed
from adjustments.queries.unsettled import unsettled
from adjustments.workflow.hand_overs import HANDERS, is_handed_over
from adjustments.workflow.models import Action, Kind, Status
from adjustments.workflow.todo import follow_ups_due
from members.access import actor_of
from members.models import ApproverRequest
from members.roles import STAFF, Role, require_role

_MOST = 25


@require_safe
@consistent_read()
def home(request: HttpRequest) -> HttpResponse:
    user, now = actor_of(request), timezone.now()
    if user.has_role(Role.MEMBER) and not user.has_role(*STAFF):
        return redirect("portal:list")
    require_role(user, *STAFF)
    most = None if "all" in request.GET else _MOST
    sections, follow_ups = agenda(user=user, now=now, most=most), follow_ups_due()
    queues: dict[str, Any] = {"follow_ups": follow_ups[:most], "unsettled": unsettled()}
    queues["limits"] = limits_run_out(now)
    if user.has_role(Role.OPERATOR):
        queues["announcements"] = list(needing_attention()[:_MOST])
    if user.has_role(Role.OPERATOR, Role.ADMINISTRATOR):
        queues["imports"] = list(imports_needing_attention(now)[:_MOST])
    if user.has_role(Role.APPROVER):
        queues["proposals"] = ApproverRequest.objects.count()
    own = "to_sign" if user.has_role(Role.APPROVER) else "with_approver"
    if user.has_role(*HANDERS):
        queues["hand_overs"] = hand_overs_owed(now)
    context = {
        **queues,
        "follow_up_count": len(follow_ups),
        "now": now,
        "calendar_ends": trading_days.ends(now),
        "sections": [section for section in sections.values() if section.count],
        "headlines": [sections[key] for key in (own, "tonight", "waiting", "trouble")],
        "calm": not (any(queues.values()) or any(s.count for s in sections.values())),
        "demo": _things_to_try() if user.is_demo else None,
        "steps": None if checklist.is_finished() else checklist.steps(user),
    }
    return render(request, "desk/home.html", context)


def _things_to_try() -> dict[str, Any]:
    """Each hint goes once it has been followed."""
    follow_up = Action.objects.filter(
        security__symbol="TZH", kind=Kind.CASH_IN_LIEU, status=Status.AWAITING
    )
    hou = ContractClass.objects.filter(symbol="HOU", underlying__actions=None).first()
    as_of = hou and hou.positions_as_of
    first = Action.objects.filter(security__symbol="TZH", venue__code="MAPLE").last()
    night = None
    if first and first.venue and first.effective_date:
        day = calendars.trading_day_before(first.venue, first.effective_date)
        night = None if is_handed_over(first.venue, day) else day
    return {
        "night": night,
        "follow_up": follow_up.first(),
        "hou_day": calendars.trading_day_after(hou.venue, as_of) if hou and as_of else None,
    }
