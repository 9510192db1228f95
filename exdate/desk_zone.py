"""A time that belongs to no one venue, such as a login's, is shown in the first venue's zone."""

from collections.abc import Callable
from functools import cache

from django.http import HttpRequest, HttpResponse

from adjustments.book.models import Venue
from common.ui import formats


class DeskZoneMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        # Looked up once, and only by a page that shows such a time.
        token = formats.usual_zone.set(cache(_first_venues_zone))
        try:
            return self.get_response(request)
        finally:
            formats.usual_zone.reset(token)


def _first_venues_zone() -> str:
    return Venue.objects.order_by("pk").values_list("time_zone", flat=True).first() or "UTC"
