"""A firm's statements. Staff name the firm with ``?member=CODE``."""

from collections import Counter
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models.functions import Coalesce
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy

from adjustments.workflow.models import Application, Status
from common import streams
from common.refusals import Refused
from common.ui.lists import Column, Filter, Listing
from members.access import actor_of, allow
from members.models import Member
from members.roles import STAFF, Role
from notices.models import Notice
from notices.portal import indicative, statement_files, statements

LINES_A_PAGE = 100
OUTCOMES = {
    statements.MERGED: pgettext_lazy("series", "Merged away"),
    statements.MERGED_INTO: pgettext_lazy("series", "Takes in merged series"),
    statements.CLOSED_OUT: pgettext_lazy("series", "Closed out"),
}
PAYMENTS = {
    statements.EQUALISATION: gettext_lazy("Equalisation payment"),
    statements.CLOSE_OUT: gettext_lazy("Close-out payment"),
    statements.PRICE_DIFFERENCE: gettext_lazy("Price difference"),
}


@allow(Role.MEMBER, *STAFF)
def statement_list(request: HttpRequest) -> HttpResponse:
    if actor_of(request).has_role(*STAFF) and not request.GET.get("member"):
        return _choose_firm(request)
    firm, day = firm_of(request), "posting__effective_date"
    return Listing(
        request,
        statements.applications_touching(firm).annotate(
            # The sweep records the name of the day within seconds.
            security_name=Coalesce("statement_index__security_name", "action__security__name")
        ),
        title=_("Statements"),
        columns=[
            Column(
                "action__reference",
                _("Action"),
                kind="code",
                sort="action_id",
                link=lambda row: _address(request, "portal:statement", row.action_id),
            ),
            Column("action__security__symbol", _("Symbol"), kind="code", sort=True),
            Column("security_name", _("Security")),
            Column("kind", _("Event"), value=_event),
            Column(day, _("Effective date"), sort=True),
            Column("applied_at", _("Applied on"), sort=True),
        ],
        search=["action__security__symbol", "security_name"],
        filters=[
            Filter("effective_from", _("Effective from"), date=True, lookup=f"{day}__gte"),
            Filter("effective_to", _("Effective up to"), date=True, lookup=f"{day}__lte"),
        ],
        order="-applied_at",
        empty=_("No adjustment has touched this firm's positions yet."),
    ).respond(
        "portal/statements.html",
        announced=indicative.announced_to(firm),
        firm_query=firm_query(request),
        lede=_("Accounts of %(firm)s, before and after each adjustment.") % {"firm": firm.name},
    )


@allow(Role.MEMBER, *STAFF)
def page(request: HttpRequest, pk: int) -> HttpResponse:
    statement = _statement(request, pk)
    first = statement.posting.restates or statement.posting
    reversal = Application.objects.filter(posting__reverses=first)
    context = {
        **table_of(request, statement),
        "notices": Notice.objects.published().light().filter(action=statement.action),
        "reversed_by": reversal.values_list("action", flat=True).first(),
        "kinds": statement_files.MEDIA_TYPES,
    }
    return render(request, "portal/statement.html", context)


def table_of(
    request: HttpRequest, statement: statements.Statement | indicative.Indicative
) -> dict[str, Any]:
    """The page of lines or payments asked for. Classes that share a symbol show their lots."""
    account = request.GET.get("account", "").strip()
    by_account = request.GET.get("show") == "payments"
    rows: Any = statement.payments if by_account else statement.rows(account=account)
    shown = Paginator(rows, LINES_A_PAGE).get_page(request.GET.get("page"))
    lines = [] if by_account else [statement.line(row) for row in shown]
    terms = statement.terms()
    bearers = Counter(each.class_before for each in terms)
    return {
        "statement": statement,
        "firm_query": firm_query(request),
        "account": account,
        "by_account": by_account,
        "page": shown,
        "classes": terms,
        "shared_symbols": {label for label, count in bearers.items() if count > 1},
        "several_venues": len({line.venue for line in lines}) > 1,
        "lines": [(x, OUTCOMES.get(x.outcome), PAYMENTS.get(x.payment_kind)) for x in lines],
        "payment_kinds": [PAYMENTS[kind] for kind in {x.payment_kind for x in lines} if kind],
        "has_futures": any(not line.right for line in lines),
        "has_options": any(line.right for line in lines),
        "has_payments": bool(statement.totals),
    }


@allow(Role.MEMBER, *STAFF)
def download(request: HttpRequest, pk: int, kind: str) -> HttpResponseBase:
    if kind not in statement_files.MEDIA_TYPES:
        raise Http404
    statement = _statement(request, pk)
    try:
        parts = statement_files.chunks(statement, kind)
    except Refused as refusal:
        messages.error(request, refusal.message)
        return redirect(_address(request, "portal:statement", pk))
    name = statement_files.filename(statement, kind)
    return streams.streamed(parts, name, statement_files.MEDIA_TYPES[kind])


def _choose_firm(request: HttpRequest) -> HttpResponse:
    def link(firm: Member) -> str:
        return f"?{urlencode({'member': firm.code})}"

    return Listing(
        request,
        Member.objects.all(),
        title=_("Statements"),
        columns=[
            Column("code", _("Code"), kind="code", sort=True, link=link),
            Column("name", _("Firm"), sort=True),
        ],
        search=["code", "name"],
        order="code",
    ).respond(lede=_("Choose a firm to see its statements as it sees them."))


def firm_of(request: HttpRequest) -> Member:
    firm = statements.firm_for(actor=actor_of(request), code=request.GET.get("member", ""))
    if firm is None:
        raise Http404
    return firm


def _statement(request: HttpRequest, pk: int) -> statements.Statement:
    if (statement := statements.statement_for(firm_of(request), pk)) is None:
        raise Http404
    return statement


def firm_query(request: HttpRequest) -> str:
    code = request.GET.get("member")
    return f"?{urlencode({'member': code})}" if code else ""


def _address(request: HttpRequest, name: str, pk: int) -> str:
    return reverse(name, args=[pk]) + firm_query(request)


def _event(application: Application) -> str:
    kind = application.action.get_kind_display()
    if application.action.status == Status.REVERSED:
        return _("%(event)s, since reversed") % {"event": kind}
    return kind
