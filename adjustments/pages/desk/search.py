"""The results of the search box."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from adjustments.book.sql import consistent_read
from adjustments.pages.desk.columns import name_in_list
from adjustments.queries import finding
from common.refusals import Refused
from members.access import allow
from members.roles import STAFF

_LONGEST = 200


@allow(*STAFF)
@require_safe
@consistent_read()
def search(request: HttpRequest) -> HttpResponse:
    query, problem = request.GET.get("q", "").strip()[:_LONGEST], ""
    try:
        found = finding.search(query)
    except Refused as refusal:
        found, problem = finding.Found(), refusal.message
    context = {
        "query": query,
        "found": found,
        "series": [(series, name_in_list(series)) for series in found.series],
        "problem": problem,
    }
    return render(request, "desk/search.html", context)
