"""One notice: its page and its files."""

from typing import Any

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from common import spreadsheets, streams
from notices.models import Notice, Stage
from notices.portal import bundles, finding, indicative, statements
from notices.portal.pages.listing import tone_of
from notices.portal.pages.readers import readers


@readers
def page(request: HttpRequest, pk: int) -> HttpResponse:
    notice = get_object_or_404(finding.notices_for(request.user), pk=pk)
    language = notice.language_for(request.GET.get("language"))
    related = finding.related_notices(notice)
    own = {other.pk: other for other in related if other.action_id == notice.action_id}
    mending = [
        other
        for other in related
        if other.stage in (Stage.REVERSAL, Stage.CORRECTION) and other.parent_id in own
    ]
    names = dict(settings.LANGUAGES)
    context: dict[str, Any] = {
        "notice": notice,
        "tone": tone_of(notice),
        "language": language,
        "subject": notice.titles[language],
        "languages": [(code, names.get(code, code)) for code in notice.languages],
        "files": finding.files_of([notice], language=language),
        "related": related,
        "latest": own[max(own)],
        "mended_by": mending[-1] if mending else None,
        "is_staff": finding.is_staff(request.user),
    }
    if firm := finding.firm_of(request.user):
        made = notice.acknowledgements.filter(member=firm).select_related("user").first()
        statement = statements.statement_for(firm, notice.action_id)
        context |= {"firm": firm, "acknowledgement": made, "statement": statement}
        context["indicative"] = indicative.announced_to(firm).filter(pk=notice.action_id).exists()
    return render(request, "portal/notice.html", context)


@readers
def download(request: HttpRequest, pk: int, language: str, kind: str) -> HttpResponse:
    notice = get_object_or_404(Notice.objects.published().light(), pk=pk)
    if kind not in finding.DOWNLOADS:
        raise Http404
    file = get_object_or_404(notice.files.all(), language=language, format=kind)
    return spreadsheets.download(bytes(file.content), file.filename, file.media_type)


@readers
def download_zip(request: HttpRequest, pk: int) -> HttpResponseBase:
    notice = get_object_or_404(finding.notices_for(request.user), pk=pk)
    parts = bundles.bundle([notice], now=timezone.now())
    return streams.streamed(parts, f"{notice.number}.zip", streams.ZIP)
