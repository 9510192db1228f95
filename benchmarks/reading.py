"""Pages, through Django's whole stack but without a socket, and a long notice."""

import statistics
import time
from collections.abc import Sequence
from functools import cache
from typing import Any

from django.test import Client
from django.urls import reverse

from adjustments.workflow import applying
from adjustments.workflow.models import Action
from benchmarks import book
from benchmarks.databases import Reading, measured
from members.models import User
from notices.models import Notice
from notices.tasks import publish_notice

PAGES = ("home", "search", "preview", "notices")


def make_history(actions: int) -> None:
    """The same actions and notices on both books, so that only the book's size differs."""
    for number in range(1, actions + 1):
        action = book.approved(book.usual_symbol(number), book.split(2, 1))
        if number % 2:
            applying.apply(action_id=action.pk, now=book.NOW)
    for notice in Notice.objects.pending():
        publish_notice(notice.pk)
    book.submitted(book.usual_symbol(0), book.split(3, 2))


def visit(page: str) -> float:
    """The seconds that it takes to fetch one of PAGES."""
    client, address, expected = _visits()[page]
    start = time.perf_counter()
    response: Any = client.get(address)
    seconds = time.perf_counter() - start
    if response.status_code != 200 or expected not in response.text:
        raise RuntimeError(f"{address} gave {response.status_code}, without {expected}.")
    return seconds


@cache
def _visits() -> dict[str, tuple[Client, str, str]]:
    """Each page's reader and address, and something that it has to show."""
    staff, member = Client(SERVER_NAME="localhost"), Client(SERVER_NAME="localhost")
    staff.force_login(User.objects.get(username="approver"))
    member.force_login(User.objects.get(username="member"))
    action = Action.objects.get(status="awaiting")
    symbol = action.security.symbol
    return {
        "home": (staff, reverse("desk:home"), action.reference),
        "search": (staff, f"{reverse('desk:search')}?q={symbol}", action.security.name),
        "preview": (staff, reverse("actions:detail", args=[action.pk]), f"{symbol}1"),
        "notices": (member, reverse("portal:list"), book.usual_symbol(1)),
    }


def p95(samples: Sequence[float]) -> float:
    return statistics.quantiles(samples, n=20, method="inclusive")[-1]


def long_notice(series: int) -> Reading:
    """Every format in both languages. One expiry makes the strike table as long as it can be."""
    book.build({"LONG": series}, expiries=1)
    notice = book.approved("LONG", book.split(3, 2)).notices.get()
    with measured() as reading:
        publish_notice(notice.pk)
    notice.refresh_from_db()
    if not notice.is_published or notice.languages != ["en", "fr"]:
        raise RuntimeError(f"The notice was not published: {notice.failure}")
    return reading
