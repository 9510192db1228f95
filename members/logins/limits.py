"""Rate limits, counted in the cache that all processes share, and the lock-out's page."""

import hashlib
import ipaddress
import time
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render


@dataclass(frozen=True)
class RateLimit:
    """So many events in each fixed window. Requests that race may count as one."""

    name: str
    most: int
    minutes: int

    def is_spent(self, who: object) -> bool:
        return cache.get(self._key(who), 0) >= self.most

    def count(self, who: object) -> None:
        key = self._key(who)
        cache.set(key, cache.get(key, 0) + 1, self.minutes * 60)

    def _key(self, who: object) -> str:
        window = int(time.time()) // (self.minutes * 60)
        return f"limit:{self.name}:{window}:{hashlib.sha256(repr(who).encode()).hexdigest()}"


# Only failures count, so that a whole office behind one address can arrive at nine.
FAILED_LOGINS = RateLimit("login", most=30, minutes=5)
RESETS_BY_ADDRESS = RateLimit("reset", most=10, minutes=15)
RESETS_BY_USER = RateLimit("reset-user", most=3, minutes=15)


def client_address(request: HttpRequest) -> str | None:
    """The address that our own proxies saw; a client can write anything to the left of it."""
    forwarded = request.headers.get("X-Forwarded-For", "").split(",")
    hops = [*forwarded, request.META.get("REMOTE_ADDR", "")]
    for hop in hops[-1 - settings.EXDATE_PROXIES :]:
        try:
            return str(ipaddress.ip_address(_without_port(hop.strip()).partition("%")[0]))
        except ValueError:
            continue
    return None


def _without_port(hop: str) -> str:
    """Some proxies write ``192.0.2.1:4711`` or ``[2001:db8::1]:4711``."""
    if hop.startswith("["):
        return hop[1:].partition("]")[0]
    return hop.partition(":")[0] if hop.count(":") == 1 else hop


def too_many(request: HttpRequest, minutes: int) -> HttpResponse:
    response = render(request, "429.html", {"minutes": minutes}, status=429)
    response["Retry-After"] = minutes * 60
    return response


def locked_out(request: HttpRequest, *_: Any) -> HttpResponse:
    return too_many(request, settings.AXES_COOLOFF_TIME.seconds // 60)
