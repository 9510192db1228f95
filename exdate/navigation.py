"""The menu that each role sees."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import NoReverseMatch, reverse
from django.utils.translation import gettext_lazy as _

from members.roles import STAFF, Role

_ADMINISTRATOR = (Role.ADMINISTRATOR,)
# Each group's heading, then for each page its URL name, label, icon and roles.
MENU: list[tuple[Any, list[tuple[str, Any, str, tuple[Role, ...]]]]] = [
    (
        "",
        [
            ("desk:home", _("Today"), "home", STAFF),
            ("night:list", _("Nights"), "moon", STAFF),
            ("actions:list", _("Corporate actions"), "actions", STAFF),
            ("desk:calendar", _("Calendar"), "calendar", STAFF),
            ("inbox:list", _("Inbox"), "inbox", STAFF),
            ("portal:list", _("Notices"), "notice", tuple(Role)),
            ("portal:statements", _("Statements"), "list", (Role.MEMBER,)),
        ],
    ),
    (
        _("Positions"),
        [
            ("desk:book", _("Book"), "book", STAFF),
            ("desk:lookup", _("Series look-up"), "search", STAFF),
            ("imports:list", _("Imports"), "upload", STAFF),
        ],
    ),
    (
        _("Oversight"),
        [
            ("members:audit", _("Audit trail"), "shield", STAFF),
            ("delivery:outbox", _("Outbox"), "mail", STAFF),
            ("members:approvers", _("Approvers"), "check", (Role.APPROVER,)),
            ("members:users", _("Users"), "user", _ADMINISTRATOR),
            ("members:firms", _("Clearing members"), "firm", _ADMINISTRATOR),
            ("setup:index", _("Settings"), "settings", _ADMINISTRATOR),
            ("status", _("System status"), "check", _ADMINISTRATOR),
        ],
    ),
]


def navigation(request: HttpRequest) -> dict[str, Any]:
    """Template context. It is a function, so a page fragment with no menu pays nothing."""
    return {"navigation": lambda: _menu(request)}


def _menu(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    if user is not None and user.is_authenticated:
        roles = user.roles
        allowed = {page[0] for _, pages in MENU for page in pages if roles.intersection(page[3])}
    else:
        roles, allowed = frozenset(), {"portal:list"} if settings.EXDATE_PUBLIC_NOTICES else set()
    groups = []
    for heading, pages in MENU:
        links = [
            {"href": href, "label": label, "icon": icon}
            for name, label, icon, _roles in pages
            if name in allowed and (href := _address(name))
        ]
        if links:
            groups.append((heading, links))
    above = [
        link["href"]
        for _heading, links in groups
        for link in links
        if request.path.startswith(link["href"]) and (link["href"] != "/" or request.path == "/")
    ]
    return {
        "groups": groups,
        "current": max(above, key=len, default=""),
        "search": _address("desk:search") if roles.intersection(STAFF) else "",
        "api": _address("api:docs") if roles else "",
        "roles": [role.label for role in Role if role in roles],
    }


def _address(name: str) -> str:
    try:
        return reverse(name)
    except NoReverseMatch:
        return ""
