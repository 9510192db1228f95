"""A member's button, and the desk's view of who has pressed it."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.utils.translation import pgettext
from django.views.decorators.http import require_POST

from common.ui.lists import Column, Filter, Listing
from members.access import actor_of, allow
from members.roles import STAFF, Role
from notices.models import Notice
from notices.portal import acknowledging


@allow(Role.MEMBER)
@require_POST
def acknowledge(request: HttpRequest, pk: int) -> HttpResponse:
    notice = get_object_or_404(Notice.objects.published().light(), pk=pk)
    acknowledging.acknowledge(actor=actor_of(request), notice=notice, now=timezone.now())
    messages.success(request, _("Notice %(number)s is acknowledged.") % {"number": notice.number})
    return redirect(notice)


@allow(*STAFF)
def overview(request: HttpRequest, pk: int) -> HttpResponse:
    notice = get_object_or_404(Notice.objects.published().light(), pk=pk)
    rows = acknowledging.standings(actor=actor_of(request), notice=notice)
    states = {True: pgettext("acknowledgement", "Outstanding"), False: _("Acknowledged")}
    affected = [row for row in rows if row.affected]
    return Listing(
        request,
        rows,
        title=_("Acknowledgements of %(number)s") % {"number": notice.number},
        columns=[
            Column("firm__code", _("Code"), kind="code", sort=True, link=_statements),
            Column("firm__name", _("Firm"), sort=True),
            Column("firm__email", _("E-mail")),
            Column("affected", pgettext("firm", "Affected")),
            Column(
                "outstanding",
                _("Status"),
                value=lambda row: states[row.outstanding],
                badge=lambda row: "warn" if row.outstanding else "ok",
                sort=True,
            ),
            Column("acknowledgement__user__username", _("By")),
            Column("acknowledgement__at", _("When"), sort=True),
        ],
        search=["firm__code", "firm__name"],
        filters=[Filter("outstanding", _("Status"), [(str(k), v) for k, v in states.items()])],
        empty=_("No firm holds positions that this notice touches."),
    ).respond(
        "portal/acknowledgements.html",
        notice=notice,
        affected=len(affected),
        outstanding=sum(row.outstanding for row in affected),
    )


def _statements(row: acknowledging.Standing) -> str:
    return f"{reverse('portal:statements')}?{urlencode({'member': row.firm.code})}"
