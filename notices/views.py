"""Staff pages: a draft's PDF, and each venue's letterhead."""

from django.http import Http404, HttpRequest, HttpResponse


def draft_pdf(request: HttpRequest, pk: int, language: str) -> HttpResponse:
    raise Http404


def letterhead(request: HttpRequest, venue_pk: int) -> HttpResponse:
    raise Http404
