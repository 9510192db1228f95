"""A firm's indicative statement. Staff name the firm with ``?member=CODE``."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from adjustments.book.sql import consistent_read
from common import spreadsheets, streams
from members.access import allow
from members.roles import STAFF, Role
from notices.portal import indicative, statements
from notices.portal.pages.statements import firm_of, firm_query, table_of


@allow(Role.MEMBER, *STAFF)
@consistent_read()
def page(request: HttpRequest, pk: int) -> HttpResponse:
    firm = firm_of(request)
    if (statement := indicative.indicative_for(firm, pk, timezone.now())) is None:
        if statements.statement_for(firm, pk) is None:
            raise Http404
        messages.info(request, _("The adjustment has been made. This statement is the final one."))
        return redirect(reverse("portal:statement", args=[pk]) + firm_query(request))
    notices = statement.action.notices.published().light()
    context = table_of(request, statement) | {"notices": notices}
    return render(request, "portal/indicative.html", context)


@allow(Role.MEMBER, *STAFF)
@consistent_read()
def download(request: HttpRequest, pk: int) -> HttpResponseBase:
    if (statement := indicative.indicative_for(firm_of(request), pk, timezone.now())) is None:
        raise Http404
    return streams.streamed(statement.as_csv(), statement.filename, spreadsheets.CSV)
