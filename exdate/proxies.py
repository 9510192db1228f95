"""Gives a request back the port that its proxy left out of ``Host``, as nginx's ``$host`` does."""

from collections.abc import Callable
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest, HttpResponse


class PublicPortMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        public = urlsplit(settings.EXDATE_BASE_URL)
        if request.META.get("HTTP_HOST", "").lower().strip("[]") == public.hostname:
            request.META["HTTP_HOST"] = public.netloc
        return self.get_response(request)
