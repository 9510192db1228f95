"""Every route that the project has, with an address at which something real is to be found."""

from typing import NamedTuple

from django.urls import get_resolver, reverse

from adjustments.book.models import ContractClass, MarketClosure, Security, Venue
from adjustments.imports.models import Import, Layout
from adjustments.inbox.models import Announcement
from adjustments.workflow.models import Action
from members.models import ApproverRequest, Member, User
from notices.delivery.models import Mail
from notices.models import Notice
from tests.desk_support import LAST_CUM


class Route(NamedTuple):
    """A page with both its methods, or one operation of the API."""

    name: str
    url_name: str
    parameters: tuple[str, ...]
    methods: tuple[str, ...]


def all_routes(patterns=None, namespace=""):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        if hasattr(each, "url_patterns"):
            inner = f"{each.namespace}:" if each.namespace else ""
            yield from all_routes(each.url_patterns, namespace + inner)
            continue
        name = f"{namespace}{each.name or each.pattern}"
        parameters = tuple(each.pattern.regex.groupindex)
        operations = getattr(getattr(each.callback, "cls", None), "operations", {})
        for method, operation in operations.items():
            yield Route(namespace + operation.handler.__name__, name, parameters, (method.upper(),))
        if not operations:
            yield Route(name, name, parameters, ("GET", "POST"))


def addresses():
    """By route name, in the database that tests.api.world fills."""
    waiting = Action.objects.get(security__symbol="WTN")
    applied = Action.objects.get(security__symbol="HOU")
    listed = ContractClass.objects.get(symbol="HOU2")
    # A route's `pk` is that of the first word here that its name contains.
    objects = {
        "statement": applied,
        "follow_up": applied,
        "reverse": applied,
        "draft_notice": waiting,
        "portal:": applied.notices.first(),
        "notice ": Notice.objects.first(),
        "acknowledgements": applied.notices.first(),
        "actions:edit": Action.objects.get(security__symbol="PRE"),
        "action": waiting,
        "series": listed.series.filter(state="open").first(),
        "class": listed,
        "security": Security.objects.get(symbol="HOU"),
        "import": Import.objects.order_by("pk").first(),
        "inbox": Announcement.objects.order_by("pk").first(),
        "announcement": Announcement.objects.order_by("pk").first(),
        "_closure": MarketClosure.objects.first(),
        "mail": Mail.objects.first(),
        "delivery": Mail.objects.first(),
        "approver": ApproverRequest.objects.first(),
        "firm": Member.objects.first(),
        "_member": Member.objects.first(),
        **dict.fromkeys(["user", "password_link", "second_factor"], User.objects.last()),
        **dict.fromkeys(["venue", "closures", "letterhead", "logo"], Venue.objects.first()),
        "": waiting,
    }
    values = {
        "action_id": applied.pk,
        "venue_pk": Venue.objects.first().pk,
        **dict.fromkeys(["attachment_pk", "attachment_id"], waiting.attachments.get().pk),
        **dict.fromkeys(["figure_pk", "figure_id"], waiting.outside_figures.get().pk),
        **dict.fromkeys(["format", "extension"], "csv"),
        **dict.fromkeys(["key", "uidb64", "token"], "unknown"),
        "language": "en",
        "name": "cdcc",
        "layout": Layout.objects.get().name,
        "venue": "MAPLE",
        "day": LAST_CUM,
        "number": 1,
    }
    found = {}
    for route in all_routes():
        own = {
            "pk": next(one.pk for word, one in objects.items() if word in f"{route.name} "),
            "kind": "positions" if "template" in route.name else "csv",
        }
        arguments = {name: (values | own)[name] for name in route.parameters}
        found[route.name] = reverse(route.url_name, kwargs=arguments)
    return found
